#pragma once
#include <optional>
#include <span>

#include "matchers/scores/compiled_set.hpp"
#include "matchers/scores/path.hpp"

// What the paths of one note say together. Cost: linear in their number, unless many are nearly as likely as the best.
namespace notecue::scores {

struct Verdict {
  std::uint16_t path = 0;     // the likeliest at the likeliest place on the page
  float confidence = 0;       // the weight within about a bar of it
  bool is_plausible = false;  // the music is probably the score's
  bool is_sure = false;       // it has proved to be, and the place is beyond much doubt
};

// None if no path has a place.
std::optional<Verdict> verdict_of(const CompiledSet& set, std::span<const Path> paths) noexcept;

// The weight of the paths that are on their way to `position`, which lies at or shortly before `best`.
float weight_short_of(const CompiledSet& set, std::span<const Path> paths, const Path& best, double position) noexcept;
// The weight of those that have just jumped to a later bar.
float weight_jumped_past(const CompiledSet& set, std::span<const Path> paths, const Path& best) noexcept;

}  // namespace notecue::scores
