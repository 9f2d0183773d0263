#pragma once
#include <optional>
#include <span>
#include <string>

#include "config/formats/recording.hpp"
#include "config/show/show.hpp"

// Which of a show's patterns are of drums, and which inputs hear them.
namespace notecue {

// The inputs that a pattern is tied to.
struct Audience {
  Audience(std::span<const InputConfig> inputs, const Tie& tie);

  [[nodiscard]] bool has_kit() const { return !kits.empty(); }
  [[nodiscard]] bool is_only_kits() const { return has_kit() && others.empty(); }
  // Nobody can tell before a show has inputs.
  [[nodiscard]] bool is_deaf_to_drums() const { return drummed.empty() && !others.empty(); }

  // Their names, sorted.
  std::vector<std::string> kits;     // with instrument = "drums"
  std::vector<std::string> others;   // the rest
  std::vector<std::string> drummed;  // the kits, and those that list channel 10
  std::vector<std::string> guitars;  // among the others
};

// Whether note text is key numbers that a drummer would write, and hardly anyone else.
bool looks_like_drums(std::string_view text, const Pattern& pattern, Transpose transpose);
// The channels to take from a file for which none are named, if its drums are what is meant.
std::optional<ChannelSet> drum_channels_for(const Audience& audience, const Recording& recording);
// With each key as the drum that it strikes, and a flam as one stroke.
Pattern as_drums(Pattern pattern);

// Ties drum patterns to the inputs that hear drums, and the other patterns, the scores and the library to those that
// are no kits, where the show has both.
void part_drums_from_pitches(Show& show);

// What `check` should warn of, as the rest of a sentence that begins with the pattern's name.
std::optional<std::string> advice_on_drums(const Pattern& pattern, const Show& show);
inline constexpr std::string_view deaf_to_drums =
    R"(but none of its inputs hears drums. Set instrument = "drums" on the kit's [[input]])";

}  // namespace notecue
