#include "config/formats/pitch_name.hpp"

#include <array>
#include <cstdint>

#include "config/text.hpp"

namespace notecue {
namespace {

bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::optional<int> number_of_name(std::string_view text) {
  const std::size_t letter = std::string_view("C D EF G A Bc d ef g a b").find(text.substr(0, 1));
  if (text.empty() || text[0] == ' ' || letter == std::string_view::npos) return std::nullopt;
  text.remove_prefix(1);
  int number = static_cast<int>(letter % 12);
  for (int accidentals = 0; accidentals < 2; ++accidentals) {
    if (take(text, "#") || take(text, "♯")) {
      ++number;
    } else if (take(text, "b") || take(text, "♭")) {
      --number;
    }
  }
  const auto octave = parse_number<std::int16_t>(text);
  if (!octave) return std::nullopt;
  return number + 12 * (*octave + 1);
}

}  // namespace

std::optional<Pitch> parse_pitch(std::string_view text) {
  auto number = parse_number<int>(text);
  if (!number) number = number_of_name(text);
  if (!number || *number < 0 || *number >= Pitch::count) return std::nullopt;
  return Pitch(*number);
}

std::string pitch_name(Pitch pitch) {
  static constexpr std::array names{"C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"};
  return names[pitch.number() % 12] + std::to_string(pitch.number() / 12 - 1);
}

}  // namespace notecue
