#include "config/formats/pitch_name.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <initializer_list>

#include "config/text.hpp"

namespace notecue {
namespace {

bool take_any(std::string_view& text, std::initializer_list<std::string_view> prefixes) {
  const auto* found = std::ranges::find_if(prefixes, [&](std::string_view prefix) { return text.starts_with(prefix); });
  if (found != prefixes.end()) text.remove_prefix(found->size());
  return found != prefixes.end();
}

// In semitones.
int take_accidentals(std::string_view& text) {
  int shift = 0;
  for (int count = 0; count < 2; ++count) {
    if (take_any(text, {"#", "♯", "＃"})) {
      ++shift;
    } else if (take_any(text, {"b", "B", "♭"})) {
      --shift;
    } else if (take_any(text, {"𝄪"})) {
      shift += 2;
    } else if (take_any(text, {"𝄫"})) {
      shift -= 2;
    } else {
      take_any(text, {"♮"});
    }
    take_any(text, {"\uFE0E", "\uFE0F"});  // which phones put after a sign
  }
  return shift;
}

// Semitones above C, of a letter and its accidentals.
std::optional<int> take_step(std::string_view& text) {
  const std::size_t letter = std::string_view("C D EF G A Bc d ef g a b").find(text.substr(0, 1));
  if (text.empty() || text[0] == ' ' || letter == std::string_view::npos) return std::nullopt;
  text.remove_prefix(1);
  return static_cast<int>(letter % 12) + take_accidentals(text);
}

// It may lie beyond MIDI's keys.
std::optional<int> key_number(std::string_view text, int middle_c) {
  if (const auto number = parse_number<int>(text)) return number;
  const auto step = take_step(text);
  const int sign = take_any(text, {"-", "−", "–"}) ? -1 : 1;
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  const auto octave = parse_number<std::int16_t>(digits);
  text.remove_prefix(digits.size());
  const int late_accidentals = take_accidentals(text);
  if (!step || !octave || !text.empty()) return std::nullopt;
  return 60 + *step + late_accidentals + 12 * (sign * *octave - middle_c);
}

}  // namespace

std::optional<Pitch> parse_pitch(std::string_view text, int middle_c) {
  const auto number = key_number(text, middle_c);
  if (!number || *number < 0 || *number >= Pitch::count) return std::nullopt;
  return Pitch(*number);
}

std::string pitch_name(Pitch pitch, int middle_c) {
  static constexpr std::array names{"C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"};
  return names[pitch.number() % 12] + std::to_string(pitch.number() / 12 - 5 + middle_c);
}

std::string pitch_cure(std::string_view text, int middle_c) {
  const std::string middle = pitch_name(Pitch(60), middle_c);
  const std::string keys = pitch_name(Pitch(0), middle_c) + " to " + pitch_name(Pitch(Pitch::count - 1), middle_c);
  if (key_number(text, middle_c))
    return "It lies beyond MIDI's keys, 0 to 127 or " + keys + ", where middle C is " + middle;
  if (std::string_view rest = text; take_step(rest) && rest.empty()) {
    return "Write a name with its octave, such as " + printable(text) + std::to_string(middle_c) +
           ", where middle C is " + middle;
  }
  const std::string word = lower_case(text.substr(0, text.find_first_of("-0123456789#")));
  if (word == "h" || (word.size() <= 5 && (word.ends_with("is") || word.ends_with("es") || word == "as"))) {
    return "German names are not read, as their B is our Bb: write B for H, Bb for B, F# for Fis and Eb for Es";
  }
  static constexpr auto syllables =
      std::to_array<std::string_view>({"do", "ut", "re", "ré", "mi", "fa", "sol", "so", "la", "si", "ti"});
  if (std::ranges::count(syllables, word) > 0) {
    return "Syllables are not read, as do may be fixed or movable: write letters, with " + middle + " for middle C";
  }
  for (std::size_t split = 1; split < std::min<std::size_t>(text.size(), 12); ++split) {
    std::string_view rest = text.substr(split);
    if (!parse_pitch(text.substr(0, split), middle_c) || (rest[0] >= '0' && rest[0] <= '9')) continue;
    if (take_any(rest, {"/", "*", ".", "("})) return "A duration follows a colon, in beats, as in C4:1/2 or C4:1.5";
    return "Put spaces between notes, and a colon before a duration, as in C4:1/2 E4:1";
  }
  return "Write a name with its octave, such as C4, F#3 or Bb5 (" + keys + "), or a MIDI number from 0 to 127";
}

}  // namespace notecue
