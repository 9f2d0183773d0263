#include "config/formats/note_text.hpp"

#include <algorithm>
#include <optional>

#include "config/formats/phrase.hpp"
#include "config/formats/pitch_name.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

// Commas and bar lines are only there for the eye.
constexpr std::string_view separators = " \t\r\n,|";
constexpr double fewest_beats = 0.001;
constexpr double most_beats = 1000;

// A note, a chord or a rest.
struct Step {
  std::string_view token;
  std::vector<Pitch> pitches;
  std::optional<double> beats;
  bool free_pause = false;
};

std::optional<double> parse_beats(std::string_view text) {
  const std::size_t slash = text.find('/');
  const auto above = parse_number<double>(text.substr(0, slash));
  const auto below = slash == std::string_view::npos ? 1.0 : parse_number<double>(text.substr(slash + 1));
  if (!above || !below || !(*below > 0)) return std::nullopt;
  const double beats = *above / *below;
  return beats >= fewest_beats && beats <= most_beats ? std::optional(beats) : std::nullopt;
}

class StepReader {
 public:
  StepReader(std::string_view text, const Locate& locate) : text_(text), locate_(locate) {}

  std::vector<Step> read() {
    std::vector<Step> steps;
    for (auto token = take_token(); !token.empty(); token = take_token()) steps.push_back(read_step(token));
    return steps;
  }

  [[nodiscard]] std::string place_of(std::string_view token) const { return locate_ ? locate_(token) : "notes"; }

 private:
  [[noreturn]] void fail(std::string_view token, const std::string& fault, const std::string& cure) const {
    throw InputError(place_of(token), in_quotes(token) + " " + fault, cure);
  }

  // A word, or a whole chord with its duration.
  std::string_view take_token() {
    text_.remove_prefix(std::min(text_.find_first_not_of(separators), text_.size()));
    if (text_.empty()) return text_;
    std::size_t from = 0;
    if (text_.starts_with('[')) {
      from = text_.find_first_of("[]", 1);
      if (from == std::string_view::npos || text_[from] == '[') {
        fail(take_word(text_, separators), "opens a chord that is not closed", "End it with ], as in [C4 E4 G4]:1");
      }
    }
    std::size_t end = text_.find_first_of(" \t\r\n,|[", from);
    // The decimal comma of "C4:1,5" must not be taken for a separator before note number 5.
    const bool comma = end < text_.size() - 1 && text_[end] == ',' && text_[end + 1] >= '0' && text_[end + 1] <= '9';
    if (comma && text_.find(':', from) < end) end = text_.find_first_of(white_space, end);
    const std::string_view token = text_.substr(0, end);
    text_.remove_prefix(token.size());
    return token;
  }

  [[nodiscard]] Pitch read_pitch(std::string_view word) const {
    if (word.ends_with(']')) fail(word, "closes a chord that was not opened", "Start it with [, as in [C4 E4 G4]:1");
    const auto pitch = parse_pitch(word);
    if (!pitch) fail(word, "is not a note", pitch_cure);
    return *pitch;
  }

  [[nodiscard]] std::vector<Pitch> read_chord(std::string_view chord) const {
    std::vector<Pitch> pitches;
    std::string_view words = chord.substr(1, chord.size() - 2);
    for (auto word = take_word(words, separators); !word.empty(); word = take_word(words, separators)) {
      if (word.find(':') != std::string_view::npos) {
        fail(word, "has a duration inside a chord", "Put it after the chord, as in [C4 E4 G4]:1");
      }
      const Pitch pitch = read_pitch(word);
      if (std::ranges::count(pitches, pitch) > 0) fail(word, "is in its chord twice", "List each key once");
      pitches.push_back(pitch);
    }
    if (pitches.empty()) fail(chord, "is a chord with no notes", "Write a rest as r:1");
    std::ranges::sort(pitches);
    return pitches;
  }

  [[nodiscard]] Step read_step(std::string_view token) const {
    const bool chord = token.starts_with('[');
    const std::string_view head = token.substr(0, chord ? token.find(']') + 1 : token.find(':'));
    const std::string_view tail = token.substr(head.size());
    if (head.empty()) fail(token, "is a duration with no note", "Leave no space before the colon, as in C4:1/2");
    Step step;
    step.token = token;
    if (chord) {
      step.pitches = read_chord(head);
    } else if (head != "r" && head != "R") {
      step.pitches = {read_pitch(head)};
    }
    if (tail == ":?") {
      if (!step.pitches.empty()) fail(token, "is a note of free length", "Write a free pause after it: C4:1 r:?");
      step.free_pause = true;
    } else if (!tail.empty()) {
      if (tail.starts_with(':')) step.beats = parse_beats(tail.substr(1));
      if (!step.beats) {
        fail(token, "has no valid duration",
             "After a colon, write beats from 0.001 to 1000, such as :2, :1/3 or :0.75");
      }
    }
    return step;
  }

  std::string_view text_;
  const Locate& locate_;
};

}  // namespace

Pattern parse_note_text(std::string_view text, double tempo, const Locate& locate, const Warn& warn) {
  StepReader reader(text, locate);
  std::vector<Step> steps = reader.read();
  const bool has_rhythm = std::ranges::any_of(steps, [](const Step& step) { return step.beats.has_value(); });
  while (!steps.empty() && steps.back().pitches.empty()) steps.pop_back();

  Pattern pattern;
  double elapsed = 0;
  double beats = 1;
  bool after_pause = false;
  bool warned = false;
  for (std::size_t index = 0; index < steps.size(); ++index) {
    const Step& step = steps[index];
    for (const Pitch pitch : step.pitches)
      pattern.notes.push_back({from_seconds(elapsed * 60 / tempo), pitch, after_pause});
    beats = step.beats.value_or(beats);
    if (pattern.notes.empty()) continue;
    after_pause = step.free_pause || (after_pause && step.pitches.empty());
    if (step.free_pause) continue;
    elapsed += beats;
    const bool length_matters = index + 1 < steps.size() && !steps[index + 1].free_pause;
    if (has_rhythm && !step.beats && length_matters && warn && !warned) {
      warned = true;
      warn(reader.place_of(step.token) + ": " + in_quotes(step.token) +
           " has no duration, though others have. Such a note lasts as long as the one before it, or at first one "
           "beat. Give every note a duration, or none.");
    }
  }
  pattern.notes.shrink_to_fit();
  if (!has_rhythm) drop_rhythm(pattern);
  return pattern;
}

std::string outline_of(const Pattern& pattern, std::size_t most_steps) {
  std::string text;
  const auto& notes = pattern.notes;
  for (std::size_t first = 0, end = 0, steps = 0; first < notes.size(); first = end, ++steps) {
    if (steps == most_steps) return text + " ...";
    std::string names = pitch_name(notes[first].pitch);
    for (end = first + 1; end < notes.size() && notes[end].onset == notes[first].onset; ++end) {
      names += ' ' + pitch_name(notes[end].pitch);
    }
    if (first > 0) text += notes[first].after_pause ? " r:? " : " ";
    text += end - first > 1 ? '[' + names + ']' : names;
  }
  return text;
}

}  // namespace notecue
