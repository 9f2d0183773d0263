#pragma once
#include <string>
#include <string_view>
#include <vector>

// Prepares a tune's text so that abc2midi plays just its written notes: no ornaments, accompaniment, drones or spread
// chords, and no directive that would have it open a file.
namespace notecue {

// The controller that is sent at each of the first bar lines, to measure an upbeat.
inline constexpr int bar_line_controller = 3;

struct AbcLine {
  std::string_view text;
  std::size_t number = 0;  // in its file
};

struct AbcSource {
  std::string text;
  std::vector<std::size_t> lines;                   // for each of its lines, the number of the one that it came from
  std::vector<std::string> voice_ids, voice_names;  // in the text, the voices are numbered in this order
  bool has_key = false;
  bool opens_with_tie = false;  // then the controller comes early, unless the ties are left out
};

// The letter of a line such as "T:Title", or 0.
char abc_field_of(std::string_view line);
// What follows the colon, without a comment.
std::string_view abc_value_of(std::string_view line);

// `lines` are those after the X: line.
AbcSource abc_source_of(const std::vector<AbcLine>& lines, bool with_ties = true);

}  // namespace notecue
