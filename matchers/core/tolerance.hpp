#pragma once
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "matchers/core/pattern.hpp"

// What the tolerances of the published models come to, and when they are too loose to mean anything.
namespace notecue {

inline constexpr int max_alpha = 255;
// No two pitches differ by more under a transposition worth trying, so this `delta` is no limit.
inline constexpr int max_delta = 2 * Pitch::count;

// `delta`, with its default filled in.
int delta_of(const PatternOptions& options) noexcept;

// Whether, in one chord, `voice` takes `pitch` in place of `rival`.
constexpr bool is_outer(Voice voice, Pitch pitch, Pitch rival) noexcept {
  return voice == Voice::top ? pitch > rival : pitch < rival;
}
// The places in pattern.notes of the notes that its `voice` keeps.
std::vector<std::uint8_t> voice_of(const Pattern& pattern);

// The part of fault_of() that depends on the model.
std::optional<std::string> model_fault_of(const Pattern& pattern);

// Why any notes at all would match the pattern, with the cure; nothing if some would not. `pattern` has no fault_of().
std::optional<std::string> why_everything_matches(const Pattern& pattern);

// For each pattern, the share of the notes of an unrelated melody at which an occurrence ends; 0 under `follow`, which
// weighs chance by itself. Set-up only; the patterns have no fault_of().
std::vector<double> chance_of_matching(std::span<const Pattern> patterns);

}  // namespace notecue
