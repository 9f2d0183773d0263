#include "config/formats/chord_name.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <initializer_list>

#include "config/formats/pitch_name.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

// With each sign in one spelling.
std::string in_plain_signs(std::string_view text) {
  static constexpr auto signs = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"♭", "b"}, {"♯", "#"}, {"＃", "#"},    {"Δ", "^"},    {"∆", "^"}, {"△", "^"}, {"°", "o"},
       {"º", "o"}, {"˚", "o"}, {"Ø", "ø"},     {"∅", "ø"},    {"−", "-"}, {"–", "-"}, {"⁰", "o"},
       {"¹", "1"}, {"²", "2"}, {"³", "3"},     {"⁴", "4"},    {"⁵", "5"}, {"⁶", "6"}, {"⁷", "7"},
       {"⁹", "9"}, {"⁺", "+"}, {"\uFE0E", ""}, {"\uFE0F", ""}});
  std::string plain;
  while (!text.empty()) {
    const auto* sign = std::ranges::find_if(signs, [&](const auto& one) { return text.starts_with(one.first); });
    plain += sign != signs.end() ? sign->second : text.substr(0, 1);
    text.remove_prefix(sign != signs.end() ? sign->first.size() : 1);
  }
  return plain;
}

// Takes a letter and its accidental off the front.
std::optional<int> take_root(std::string_view& text) {
  const std::size_t found = std::string_view("c d ef g a b").find(lower_case(text.substr(0, 1)));
  if (text.empty() || text[0] == ' ' || found == std::string_view::npos) return std::nullopt;
  const int accidental = text.size() < 2 ? 0 : text[1] == '#' ? 1 : text[1] == 'b' ? -1 : 0;
  text.remove_prefix(accidental != 0 ? 2 : 1);
  return pitch_class(static_cast<int>(found) + accidental);
}

// Reads what follows the root, up to the bass.
class QualityReader {
 public:
  explicit QualityReader(std::string_view text) : text_(text) {}

  bool read(ChordSymbol& chord) {
    read_triad();
    while (!text_.empty()) {
      if (!read_sign()) return false;
    }
    if (depth_ != 0) return false;
    if (implies_seventh_ && !has_number_) seventh_ = is_major_ ? 11 : 10;
    const auto bit = [](int interval) { return interval != none ? pitch_classes(interval) : PitchClasses{0}; };
    const PitchClasses core = pitch_classes(0) | bit(third_) | bit(fifth_) | bit(seventh_) | sixth_;
    chord.tones = core | tensions_;
    chord.optional = tensions_ & ~core;
    if (seventh_ != none && fifth_ == 7) chord.optional |= bit(7);
    if (is_third_optional_) chord.optional |= bit(third_);
    return std::popcount<PitchClasses>(chord.tones & ~chord.optional) >= 2;
  }

 private:
  static constexpr int none = -1;

  // The longer of two words that begin alike comes first. Only the case of a lone M matters.
  bool take(std::initializer_list<std::string_view> words) {
    return std::ranges::any_of(words, [&](std::string_view word) {
      const std::string_view head = text_.substr(0, word.size());
      if (word.size() > 1 ? lower_case(head) != word : head != word) return false;
      text_.remove_prefix(word.size());
      return true;
    });
  }
  int take_number() {
    for (const int number : {13, 11, 9, 7, 6, 5, 4, 3, 2}) {
      if (take({std::to_string(number)})) return number;
    }
    return none;
  }
  [[nodiscard]] bool comes(std::string_view word) const { return lower_case(text_).starts_with(word); }

  void read_triad() {
    if (comes("ma") && !comes("madd")) return;
    if (take({"dom"})) {
      implies_seventh_ = true;
      return;
    }
    if (take({"minor", "min", "mi", "m", "-"})) {
      third_ = 3;
    } else if (take({"ø"})) {
      third_ = 3;
      fifth_ = 6;
      implies_seventh_ = true;
    } else if (!comes("omit") && take({"dim", "o"})) {
      third_ = 3;
      fifth_ = 6;
      is_diminished_ = true;
    } else if (text_ != "+5" && take({"aug", "+"})) {
      fifth_ = 8;
    } else if (text_ == "5") {
      third_ = none;
      text_ = {};
    }
  }

  bool read_sign() {
    if (take({"("})) return ++depth_ == 1;
    if (take({")"})) return --depth_ == 0;
    if (take({",", " ", "/"})) return !text_.empty();
    if (take({"^"})) return is_major_ = implies_seventh_ = true;
    if (take({"major", "maj", "ma", "M", "j"})) {
      // Brazilian charts write 7M.
      if (seventh_ != none) seventh_ = 11;
      return is_major_ = true;
    }
    if (take({"sus"})) {
      third_ = take({"2"}) ? 2 : 5;
      if (take({"4"}) && third_ == 2) sixth_ |= pitch_classes(5);
      return true;
    }
    if (take({"alt"})) {
      seventh_ = 10;
      fifth_ = none;
      tensions_ |= pitch_classes(1, 3, 6, 8);
      return true;
    }
    if (take({"omit", "no"})) {
      const int number = take_number();
      (number == 3 ? third_ : fifth_) = none;
      return number == 3 || number == 5;
    }
    const bool adds = take({"add"});
    if (take({"aug"})) return alter(5, 1);
    if (take({"#", "+"})) return text_.empty() || comes(")") ? alter(5, 1) : alter(take_number(), 1);
    if (take({"b", "-"})) return alter(take_number(), -1);
    const int number = take_number();
    const bool is_first = !adds && !has_number_ && (depth_ == 0 || is_major_ || number == 7);
    return is_first ? stack_up_to(number) : alter(number, 0);
  }

  // The number that names the chord brings the thirds below it.
  bool stack_up_to(int number) {
    has_number_ = true;
    if (number == 6) sixth_ |= pitch_classes(9);
    if (number == 2) {
      tensions_ |= pitch_classes(2);
      is_third_optional_ = third_ == 4;
    }
    if (number < 7) return number == 6 || number == 2;
    seventh_ = is_major_ ? 11 : is_diminished_ ? 9 : 10;
    if (number >= 9) tensions_ |= pitch_classes(2);
    if (number == 11 || (number == 13 && third_ == 3)) tensions_ |= pitch_classes(5);
    if (number == 13) tensions_ |= pitch_classes(9);
    is_third_optional_ = number == 11 && third_ == 4;
    return true;
  }

  bool alter(int number, int by) {
    if (number == 5 && by != 0) {
      if (fifth_ != 7) tensions_ |= pitch_classes(7 + by);
      if (fifth_ == 7) fifth_ += by;
      return true;
    }
    if (number == 7 && by > 0) return (seventh_ = 11) != none;
    const int natural = number == 2 || number == 9 ? 2 : number == 4 || number == 11 ? 5 : 9;
    if (natural == 9 && number != 6 && number != 13) return false;
    if (by != 0) tensions_ &= ~pitch_classes(natural);
    tensions_ |= pitch_classes(natural + by);
    return true;
  }

  std::string_view text_;
  int third_ = 4;
  int fifth_ = 7;
  int seventh_ = none;
  PitchClasses sixth_ = 0;
  PitchClasses tensions_ = 0;
  int depth_ = 0;
  bool is_major_ = false;  // its seventh, if it has one
  bool is_diminished_ = false;
  bool implies_seventh_ = false;
  bool has_number_ = false;
  bool is_third_optional_ = false;
};

// A symbol in its three parts.
struct ChordParts {
  int root = 0;
  std::string quality;
  std::optional<int> bass;
};

std::optional<ChordParts> parts_of(std::string_view text) {
  const std::string plain = in_plain_signs(text);
  std::string_view rest = plain;
  const auto root = take_root(rest);
  if (!root) return std::nullopt;
  if (const std::size_t slash = rest.rfind('/'); slash != std::string_view::npos) {
    std::string_view after = rest.substr(slash + 1);
    if (const auto bass = take_root(after); bass && after.empty())
      return ChordParts{*root, std::string(rest.substr(0, slash)), bass};
  }
  return ChordParts{*root, std::string(rest), std::nullopt};
}

std::string class_name(int number, bool with_flats) {
  static constexpr std::array sharps{"C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "Bb", "B"};
  static constexpr std::array flats{"C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"};
  return (with_flats ? flats : sharps)[pitch_class(number)];
}

std::string name_with(const ChordSymbol& chord, int root, std::string_view quality, bool with_flats) {
  return class_name(root, with_flats) + std::string(quality) +
         (chord.bass != 0 ? '/' + class_name(root + chord.bass, with_flats) : "");
}

}  // namespace

std::optional<ChordSymbol> parse_chord(std::string_view text) {
  constexpr std::size_t longest = 48;
  const auto parts = text.size() <= longest ? parts_of(text) : std::nullopt;
  if (!parts) return std::nullopt;
  ChordSymbol chord{std::string(text), parts->root, pitch_class(parts->bass.value_or(parts->root) - parts->root)};
  return QualityReader(parts->quality).read(chord) ? std::optional(chord) : std::nullopt;
}

std::string chord_cure(std::string_view text) {
  if (parse_pitch(text) && !parse_number<int>(text)) {
    return std::string(text.ends_with('4') ? "Write a suspended fourth as Csus4, and a" : "Write a") +
           " length after a colon, as in C:4. Single notes belong in notes = \"C4 E4 G4\"";
  }
  if (text.starts_with('H')) return "Write H as B, and B as Bb";
  if (text.starts_with('[')) return "Write its name, such as C or Am7, or put these keys in notes = \"[C4 E4 G4]\"";
  if (text.starts_with('(')) return "Write it without the brackets if it is always played, or else leave it out";
  if (text.starts_with('x') || text.starts_with("×")) return "Write the chords once, or write out their repeat";
  if (text.find_first_of("IViv1234567") == 0) return "Write it by its letter, in any one key: I V vi IV is C G Am F";
  const auto parts = parts_of(text);
  if (!parts) return "Begin it with a letter from A to G, as in C, F#m, Bb7 or G/B";
  if (text.ends_with('/')) return "Leave no space before a bass note, as in G/B, and put one before a beat slash";
  if (parts->quality.find_first_of("ABCDEFG") != std::string::npos) return "Put a space between chords, as in C G Am F";
  return "After its root write signs such as m, 7, maj7, m7b5, dim, aug, sus4, add9, 6/9 or 7(b9), and then any /bass";
}

std::string chord_name(const ChordSymbol& chord, bool with_flats) {
  static constexpr auto qualities =
      std::to_array<std::pair<PitchClasses, std::string_view>>({{pitch_classes(0, 4, 7), ""},
                                                                {pitch_classes(0, 3, 7), "m"},
                                                                {pitch_classes(0, 7), "5"},
                                                                {pitch_classes(0, 5, 7), "sus4"},
                                                                {pitch_classes(0, 2, 7), "sus2"},
                                                                {pitch_classes(0, 3, 6), "dim"},
                                                                {pitch_classes(0, 4, 8), "aug"},
                                                                {pitch_classes(0, 4, 7, 10), "7"},
                                                                {pitch_classes(0, 4, 7, 11), "maj7"},
                                                                {pitch_classes(0, 3, 7, 10), "m7"},
                                                                {pitch_classes(0, 3, 7, 11), "m(maj7)"},
                                                                {pitch_classes(0, 5, 7, 10), "7sus4"},
                                                                {pitch_classes(0, 3, 6, 10), "m7b5"},
                                                                {pitch_classes(0, 3, 6, 9), "dim7"},
                                                                {pitch_classes(0, 4, 8, 10), "7#5"},
                                                                {pitch_classes(0, 4, 7, 9), "6"},
                                                                {pitch_classes(0, 3, 7, 9), "m6"}});
  const auto distance = [&](const auto& quality) { return std::popcount<PitchClasses>(quality.first ^ chord.tones); };
  return name_with(chord, chord.root, std::ranges::min(qualities, {}, distance).second, with_flats);
}

std::string transposed_name(const ChordSymbol& chord, int semitones, bool with_flats) {
  const auto parts = parts_of(chord.text);
  if (!parts) return chord_name({"", chord.root + semitones, chord.bass, chord.tones}, with_flats);
  return pitch_class(semitones) == 0 ? chord.text
                                     : name_with(chord, chord.root + semitones, parts->quality, with_flats);
}

bool is_flat_key(PitchClasses notes) {
  constexpr PitchClasses major = pitch_classes(0, 2, 4, 5, 7, 9, 11);
  // In fifths from C, the plainer keys first.
  constexpr std::array keys{0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, 6};
  const auto foreign = [&](int fifths) { return std::popcount<PitchClasses>(notes & ~transposed(major, 7 * fifths)); };
  const int key = std::ranges::min(keys, {}, foreign);
  // In C, black keys that are borrowed chords' are flats, and leading notes are sharps.
  return key < 0 || (key == 0 && (notes & pitch_classes(3, 10)) != 0);
}

}  // namespace notecue
