#pragma once
#include <span>
#include <vector>

#include "matchers/repeats/figure.hpp"

// A recording's most distinctive repeats, as patterns. The maximal pairs of its voices propose figures, a model seeks
// each in the whole recording, and those that account for most of its tune are chosen. docs/design.md has the method.
namespace notecue::repeats {

// The search takes time in the square of the recording's length.
inline constexpr std::size_t max_theme_search_notes = 50'000;
inline constexpr int min_theme_moves = 5;
inline constexpr int max_theme_moves = 63;

struct ThemeSearch {
  std::size_t most = 5;
  int min_moves = min_theme_moves;  // at most max_theme_moves
  bool has_rhythm = true;
  // Weighs the figures and finds their playings. It must tell `evidence` and `chance_triggers_an_hour`.
  const Model* model = &default_model();
};

struct Theme {
  Figure figure;
  const Model* model = &default_model();
  bool across_channels = false;
  std::vector<std::vector<Note>> playings;  // the matches of pattern() in the recording; at least two

  [[nodiscard]] Pattern pattern() const;
};

// The best first. `notes` are the whole recording, releases too, and `tones` those of it to take figures from.
std::vector<Theme> find_themes(std::span<const Note> notes, const Line& tones, const ThemeSearch& search);

}  // namespace notecue::repeats
