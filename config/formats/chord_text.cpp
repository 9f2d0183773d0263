#include "config/formats/chord_text.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <utility>

#include "config/formats/chord_name.hpp"
#include "config/formats/typed_signs.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

// Before those that repeat the one before are joined.
constexpr std::size_t most_chart_entries = 1024;

// A chord, or a break without one.
struct ChartEntry {
  std::string_view token;
  std::optional<ChordSymbol> chord;
  std::optional<double> beats{};
  bool free_pause = false;
};

std::string without_spaces(std::string_view text) {
  std::string joined(text);
  for (const std::string_view space : {" ", "\t", "\u00A0"}) {
    for (auto at = joined.find(space); at != std::string::npos; at = joined.find(space, at))
      joined.erase(at, space.size());
  }
  return joined;
}

class ChartReader {
 public:
  ChartReader(std::string_view text, const Locate& locate, const Warn& warn)
      : text_(text), locate_(locate), warn_(warn) {}

  std::vector<ChartEntry> read() {
    for (auto token = take_token(); !token.empty(); token = take_token()) {
      read_token(token);
      if (entries_.size() > most_chart_entries) {
        fail(token, "is past the " + count_of(most_chart_entries, "symbol") + " that chords may have",
             "Shorten it to the few bars before the cue");
      }
    }
    // Some charts write a minor chord as a small letter.
    if (!small_.empty() && has_capital_) {
      const std::string name(1, static_cast<char>(std::toupper(small_[0])));
      fail(small_, "has a small letter, which may mean major or minor",
           "Write a capital, and m for minor, as in " + name + " or " + name + "m");
    }
    warn_of_spaced_bass();
    return std::move(entries_);
  }

  [[nodiscard]] std::string place_of(std::string_view token) const { return locate_ ? locate_(token) : "chords"; }

 private:
  [[noreturn]] void fail(std::string_view token, const std::string& fault, const std::string& cure) const {
    throw InputError(place_of(token), in_quotes(token) + " " + fault, cure);
  }

  static std::size_t gap_size(std::string_view text) { return text.starts_with("→") ? 3 : separator_size(text); }

  // "G / B" is G with a beat slash and then B, or G over B. A slash that can only be a beat shows that the others are.
  void warn_of_spaced_bass() const {
    std::string_view first;
    for (std::size_t at = 1; at < entries_.size(); ++at) {
      if (!entries_[at].token.starts_with('/')) continue;
      const std::string_view before = entries_[at - 1].token;
      const std::string_view after = entries_[std::min(at + 1, entries_.size() - 1)].token;
      // The entries that % repeats lie further back in the text.
      if (after.data() <= before.data()) return;
      const std::string_view written(before.data(), after.substr(0, after.find(':')).end());
      if (!parse_chord(without_spaces(written))) return;
      if (first.empty()) first = written;
    }
    if (first.empty() || !warn_) return;
    warn_(place_of(first) + ": " + in_quotes(first) +
          " is read as two chords, with a beat slash between them. For one chord over a bass note, write " +
          without_spaces(first) + ". For two, leave out the slash.");
  }

  std::string_view take_token() {
    while (const std::size_t size = gap_size(text_)) {
      const bool is_bar_line = text_.starts_with('|') || text_.starts_with("‖");
      if (is_bar_line && bar_ < entries_.size()) bar_before_ = std::exchange(bar_, entries_.size());
      text_.remove_prefix(size);
    }
    std::size_t end = 0;
    while (end < text_.size() && gap_size(text_.substr(end)) == 0) {
      const std::size_t close = text_[end] == '(' ? text_.find_first_of("()|", end + 1) : std::string_view::npos;
      end = close != std::string_view::npos && text_[close] == ')' ? close + 1 : end + 1;
    }
    // Beat slashes may follow their chord at once, as in C///.
    if (const std::size_t last = text_.substr(0, end).find_last_not_of('/'); last < end && last + 2 < end)
      end = last + 1;
    const std::string_view token = text_.substr(0, end);
    text_.remove_prefix(end);
    return token;
  }

  void read_token(std::string_view token) {
    static constexpr auto for_the_eye = std::to_array<std::string_view>({"-", "–", "—", ">", "->"});
    static constexpr auto breaks = std::to_array<std::string_view>({"n.c.", "n.c", "nc", "n/c", "r"});
    if (std::ranges::count(for_the_eye, token) > 0) return;
    if (token.starts_with(':') && token.size() > 1 && std::isdigit(static_cast<unsigned char>(token[1])) != 0)
      fail(token, "is a duration with no chord", "Leave no space before the colon, as in C:4");
    if (token.starts_with(':') || (token.ends_with(':') && text_.starts_with('|')))
      fail(token, "is part of a repeat sign", "Write the chords once, or write out their repeat");
    const std::string_view head = token.substr(0, token.find(':'));
    const bool is_slashes = head.find_first_not_of("/.") == std::string_view::npos;
    ChartEntry entry{token, std::nullopt};
    if (head == "%" || head == "𝄎" || is_slashes) {
      if (entries_.empty()) fail(token, "repeats nothing", "Begin with a chord");
      if (!is_slashes && head == token && bar_ == entries_.size()) {
        for (std::size_t at = bar_before_; at < bar_; ++at) entries_.push_back(entries_[at]);
        return;
      }
      entry = entries_.back();
      entry.token = token;
    } else if (std::ranges::count(breaks, lower_case(head)) == 0) {
      entry.chord = read_chord(head);
    }
    if (head != token) read_duration(token, token.substr(head.size() + 1), entry);
    entries_.push_back(std::move(entry));
  }

  [[nodiscard]] std::string cure_for(std::string_view word) const {
    if (!entries_.empty() && entries_.back().chord) {
      const std::string joined = entries_.back().chord->text + std::string(word);
      if (parse_chord(joined)) return "Leave no space inside a chord, as in " + joined;
    }
    if (word == "*" || (word.starts_with('(') && word.find_first_of(" |") != std::string_view::npos))
      return "Chords have no choices. Write a pattern for each way to play it, and give them one group";
    return chord_cure(word);
  }

  ChordSymbol read_chord(std::string_view word) {
    auto chord = parse_chord(word);
    const bool is_alteration = has_capital_ && (word == "b5" || word == "b9" || word == "b13");
    if (!chord || is_alteration) fail(word, "is not a chord", cure_for(word));
    const bool is_small = word[0] >= 'a';
    has_capital_ = has_capital_ || !is_small;
    if (is_small && !has_class(chord->tones, 3) && small_.empty()) small_ = word;
    if (word.ends_with('M') && chord->tones == pitch_classes(0, 4, 7) && warn_) {
      const std::string root(word.substr(0, word.size() - 1));
      warn_(place_of(word) + ": " + in_quotes(word) + " is read as " + root + " major. Write " + root +
            " for that, or " + root + "m for minor.");
    }
    return std::move(*chord);
  }

  void read_duration(std::string_view token, std::string_view text, ChartEntry& entry) const {
    entry.free_pause = text == "?";
    if (entry.free_pause && entry.chord)
      fail(token, "is a chord of free length", "Write a free pause after it: C:4 r:?");
    entry.beats = parse_beats(text);
    if (entry.free_pause || (entry.beats && !text.ends_with('.'))) return;
    fail(token, "has no valid duration", "After a colon, write beats from 0.001 to 1000, such as :4, :3/2 or :0.5");
  }

  std::string_view text_;
  const Locate& locate_;
  const Warn& warn_;
  std::vector<ChartEntry> entries_;
  std::size_t bar_ = 0;  // the first entry of this bar
  std::size_t bar_before_ = 0;
  std::string_view small_;  // the first major chord with a small letter
  bool has_capital_ = false;
};

}  // namespace

Pattern parse_chord_text(std::string_view text, double tempo, const Locate& locate, const Warn& warn) {
  constexpr double bar = 4;
  constexpr int lowest_root = 48;
  ChartReader reader(text, locate, warn);
  std::vector<ChartEntry> entries = reader.read();
  while (!entries.empty() && !entries.back().chord) entries.pop_back();

  Pattern pattern;
  pattern.has_rhythm = std::ranges::any_of(entries, [](const ChartEntry& entry) { return entry.beats.has_value(); });
  double elapsed = 0;
  double beats = bar;
  bool after_pause = false;
  bool warned = false;
  for (const ChartEntry& entry : entries) {
    const bool is_new = entry.chord && (pattern.chords.empty() || !entry.chord->sounds_like(pattern.chords.back()));
    if (is_new) {
      const Time onset =
          pattern.has_rhythm ? from_seconds(elapsed * 60 / tempo) : untimed_chord * std::ssize(pattern.chords);
      pattern.notes.push_back({onset, Pitch(lowest_root + entry.chord->root), std::exchange(after_pause, false)});
      pattern.chords.push_back(*entry.chord);
    }
    beats = entry.beats.value_or(beats);
    if (pattern.chords.empty()) continue;
    if (!entry.chord) pattern.chords.back().then_break = true;
    after_pause = after_pause || entry.free_pause;
    if (entry.free_pause) continue;
    elapsed += beats;
    if (pattern.has_rhythm && !entry.beats && &entry != &entries.back() && warn && !std::exchange(warned, true)) {
      warn(reader.place_of(entry.token) + ": " + in_quotes(entry.token) +
           " has no duration, though others have. Such a chord lasts as long as the one before it, or at first four "
           "beats. Give every chord a duration, or none.");
    }
  }
  if (pattern.chords.empty())
    throw InputError(reader.place_of(text), "there is no chord", "Write chord symbols, such as \"C G Am F\"");
  pattern.chords.back().then_break = false;
  pattern.has_rhythm = pattern.has_rhythm && pattern.chords.size() > 1;
  return pattern;
}

bool is_chord_text(std::string_view text) {
  try {
    return parse_chord_text(text).is_progression();
  } catch (const InputError&) {
    return false;
  }
}

std::string chords_of(const Pattern& pattern, std::size_t most_chords) {
  std::string text;
  for (std::size_t at = 0; at < pattern.chords.size(); ++at) {
    if (at == most_chords) return text + " ...";
    text += (at > 0 ? " " : "") + pattern.chords[at].text + (pattern.chords[at].then_break ? " N.C." : "");
  }
  return text;
}

}  // namespace notecue
