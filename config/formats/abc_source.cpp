#include "config/formats/abc_source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "config/text.hpp"

namespace notecue {
namespace {

constexpr std::size_t most_abc_voices = 255;
// The first may stand before any note, and an empty bar may follow it.
constexpr int marked_bar_lines = 3;

// Of "%%MIDI transpose 2" or "I:octave=-1": whether it decides which notes are written.
bool is_kept_directive(std::string_view words) {
  static constexpr auto kept = std::to_array<std::string_view>(
      {"transpose", "rtranspose", "channel", "barlines", "nobarlines", "ratio", "octave", "propagate-accidentals"});
  std::string_view word = take_word(words, " \t=");
  if (word == "MIDI") word = take_word(words, " \t=");
  return std::ranges::count(kept, word) > 0 && words.find("MIDI") == std::string_view::npos;
}

// A decoration's one-letter name, such as T for a trill and ~ for a roll.
bool is_decoration_letter(char c) { return c == '~' || (c >= 'H' && c <= 'W') || (c >= 'h' && c <= 'w'); }

class SourceWriter {
 public:
  explicit SourceWriter(bool with_ties) : with_ties_(with_ties) {}

  AbcSource write(const std::vector<AbcLine>& lines) {
    add_line("X:1", lines.empty() ? 0 : lines[0].number);
    for (const auto& [text, number] : lines) {
      if (text.starts_with("%%")) {
        if (is_kept_directive(text.substr(2))) add_line(text, number);
      } else if (const char letter = abc_field_of(text)) {
        if (letter == 'K' && !source_.has_key) add_line("%%MIDI chordattack 0", number);
        add_line(field(letter, abc_value_of(text)), number);
        source_.has_key |= letter == 'K';
      } else if (source_.has_key) {
        add_line(music(text), number);
      }
    }
    return std::move(source_);
  }

 private:
  // An empty line would end the tune.
  void add_line(std::string_view text, std::size_t number) {
    if (trimmed(text).empty()) return;
    source_.text.append(text) += '\n';
    source_.lines.push_back(number);
  }

  std::string field(char letter, std::string_view value) {
    if (letter == 'V') return voice_field(value);
    const bool kept =
        letter == 'I' ? is_kept_directive(value) : std::string_view("KLMPQR").find(letter) != std::string_view::npos;
    return kept ? fmt::format("{}:{}", letter, value) : "";
  }

  std::string voice_field(std::string_view value) {
    const std::string_view id = take_word(value);
    auto& ids = source_.voice_ids;
    const std::size_t index = std::ranges::find(ids, id) - ids.begin();
    if (index == ids.size() && index < most_abc_voices) {
      ids.emplace_back(id);
      source_.voice_names.emplace_back(id);
    }
    const std::size_t name = std::min(value.find(" name="), value.find(" nm="));
    if (name != std::string_view::npos && index < ids.size()) {
      std::string_view rest = value.substr(value.find('=', name) + 1);
      source_.voice_names[index] = take_word(rest, rest.starts_with('"') ? "\"" : " ");
    }
    return fmt::format("V:{}{}", index + 1, value);
  }

  std::string music(std::string_view line) {
    std::string out;
    while (!line.empty() && line[0] != '%') {
      const char first = line[0];
      std::size_t size = 1;
      if (first == '"') {  // a guitar chord or a remark
        size = std::min(line.find('"', 1), line.size() - 1) + 1;
        if (size == 1 || line[size - 1] != '"') out += first;  // not closed, which abc2midi then reports
      } else if (first == '!' || first == '+') {
        size = decoration(line, out);
      } else if (first == '[' && abc_field_of(line.substr(1)) != 0) {
        size = std::min(line.find(']'), line.size() - 1) + 1;
        const std::string kept = field(line[1], trimmed(line.substr(3, size - std::min<std::size_t>(size, 4))));
        if (!kept.empty()) out += '[' + kept + ']';
      } else if (const std::size_t bar_line = bar_line_size(line)) {
        size = bar_line;
        if (bar_lines_++ < marked_bar_lines) out += fmt::format("[I:MIDI=control {} 0]", bar_line_controller);
        out += line.substr(0, size);
      } else if (first == ':') {  // too many or too few for a bar line
        size = std::min(line.find_first_not_of(':'), line.size());
        out += line.substr(0, size);
      } else if (first == '-' && !is_ending_range(line)) {
        source_.opens_with_tie |= bar_lines_ < marked_bar_lines;
        if (with_ties_) out += first;
      } else if (!is_decoration_letter(first)) {
        out += first;
      }
      line.remove_prefix(size);
    }
    return out;
  }

  // The dash in "[1-3".
  static bool is_ending_range(std::string_view text) { return text.size() > 1 && text[1] >= '1' && text[1] <= '9'; }

  static std::size_t bar_line_size(std::string_view text) {
    const std::size_t start = text.starts_with("[|") || text.starts_with(".|") ? 1 : 0;
    const std::string_view sign = text.substr(0, text.find_first_not_of("|:", start));
    return sign.find('|') != std::string_view::npos || sign == "::" ? sign.size() : 0;
  }

  // Returns the size of the decoration that `text` starts with. A lone ! is an old line break.
  static std::size_t decoration(std::string_view text, std::string& out) {
    static constexpr auto ornaments =
        std::to_array<std::string_view>({"trill", "roll", "turn", "mordent", "arpeggio", "slide"});
    const std::size_t end = text.find_first_of("!+| \t", 1);
    if (end == std::string_view::npos || text[end] != text[0]) {
      if (text[0] == '+') out += '+';
      return 1;
    }
    const std::string_view name = text.substr(1, end - 1);
    if (std::ranges::none_of(ornaments,
                             [&](std::string_view word) { return name.find(word) != std::string_view::npos; })) {
      out += text.substr(0, end + 1);
    }
    return end + 1;
  }

  bool with_ties_;
  int bar_lines_ = 0;
  AbcSource source_;
};

}  // namespace

char abc_field_of(std::string_view line) {
  if (line.size() < 2 || line[1] != ':') return 0;
  const char letter = line[0];
  const bool is_note = std::string_view("ABCDEFGabcdefgxz").find(letter) != std::string_view::npos;
  if (is_note && line.size() > 2 && (line[2] == '|' || line[2] == ':')) return 0;
  return (letter >= 'A' && letter <= 'Z') || (letter >= 'a' && letter <= 'z') || letter == '+' ? letter : '\0';
}

std::string_view abc_value_of(std::string_view line) {
  std::size_t comment = line.find('%');
  while (comment != std::string_view::npos && line[comment - 1] == '\\') comment = line.find('%', comment + 1);
  return trimmed(line.substr(0, comment).substr(2));
}

AbcSource abc_source_of(const std::vector<AbcLine>& lines, bool with_ties) {
  return SourceWriter(with_ties).write(lines);
}

}  // namespace notecue
