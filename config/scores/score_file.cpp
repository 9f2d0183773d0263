#include "config/scores/score_file.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <tuple>

#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

// A MIDI file may be a playing, whose chords are not quite together.
constexpr Time spread_of_played_chord = std::chrono::milliseconds(30);

// Times are whole microseconds, which leaves a position a hair off. This grid holds the usual tuplets.
double on_grid(double position) {
  constexpr double grid = 64 * 9 * 5 * 7;
  return std::round(position * grid) / grid;
}

double position_at(const Layout& layout, Time time) {
  const TempoSpan& span =
      *std::prev(std::ranges::upper_bound(layout.tempos.begin() + 1, layout.tempos.end(), time, {}, &TempoSpan::time));
  return on_grid(span.position + to_seconds(time - span.time) * span.tempo / 60);
}

double mean_tempo(const Layout& layout, double from, double to) {
  const auto span_at = [&](double position) -> const TempoSpan& {
    return *std::prev(
        std::ranges::upper_bound(layout.tempos.begin() + 1, layout.tempos.end(), position, {}, &TempoSpan::position));
  };
  const auto minutes_at = [&](double position) {
    const TempoSpan& span = span_at(position);
    return to_seconds(span.time - layout.tempos[0].time) / 60 + (position - span.position) / span.tempo;
  };
  const double minutes = minutes_at(to) - minutes_at(from);
  return std::clamp(minutes > 1e-5 ? (to - from) / minutes : span_at(from).tempo, 4.0, 10'000.0);
}

scores::Ornament ornament_of(Decoration decoration) {
  using enum scores::Ornament;
  static constexpr std::array ornaments{none, grace, implied, turn, trill, tremolo, rolled};
  return ornaments[static_cast<std::size_t>(decoration)];
}

class ScoreMaker {
 public:
  ScoreMaker(const Recording& recording, const std::string& place) : recording_(recording), place_(place) {
    file_.name = recording.is_row() ? recording.name : std::filesystem::path(recording.name).filename().string();
  }

  ScoreFile make(const std::vector<Selection>& parts) {
    if (recording_.layout.bars.empty() || recording_.layout.tempos.empty())
      fail("has no bars", "Give a MusicXML score, an ABC tune, or a MIDI file that is timed in beats");
    const std::vector<std::size_t> chosen = notes_of(parts);
    if (chosen.size() > scores::most_notes) fail_too_long();
    assign_hands(chosen);
    add_notes(chosen);
    if (hands_.size() == 1 && recording_.format == NoteFormat::midi) split_hands();
    add_ornaments(parts[0].voice);
    if (file_.score.notes.size() > scores::most_notes) fail_too_long();
    add_bars();
    file_.score.fermatas = recording_.layout.fermatas;
    std::ranges::sort(file_.score.fermatas);
    file_.labels = recording_.layout.labels;
    file_.marks = recording_.layout.marks;
    std::ranges::stable_sort(file_.marks, {}, &RehearsalMark::position);
    const scores::Bar& last = file_.score.bars.back();
    std::erase_if(file_.marks, [&](const RehearsalMark& mark) { return mark.position > last.start + last.length; });
    return std::move(file_);
  }

 private:
  using Staff = std::pair<std::uint32_t, std::uint8_t>;  // a track, and a staff of it or else a channel

  [[noreturn]] void fail(const std::string& fault, const std::string& cure) const {
    throw InputError(place_, in_quotes(file_.name) + ' ' + fault, cure);
  }

  [[noreturn]] void fail_too_long() const {
    fail("is too long to follow: with its repeats it has over 20,000 bars or 200,000 notes",
         "Choose only the part that is played, or make a score of each movement");
  }

  [[nodiscard]] std::vector<std::size_t> notes_of(const std::vector<Selection>& parts) const {
    std::vector<std::size_t> chosen;
    for (Selection part : parts) {
      part.bars.reset();
      std::vector<std::size_t> with_part;
      std::ranges::set_union(chosen, selected_notes(recording_, part, place_), std::back_inserter(with_part));
      chosen = std::move(with_part);
    }
    return chosen;
  }

  [[nodiscard]] Staff staff_of(std::size_t index) const {
    const std::uint8_t staff = recording_.spots[index].staff;
    return {recording_.tracks[index], staff != 0 ? staff : recording_.notes[index].channel};
  }

  // The highest staff is the right hand's, and the rest the left's.
  void assign_hands(const std::vector<std::size_t>& chosen) {
    std::map<Staff, std::pair<double, double>> sums;  // of pitches and of notes
    for (const std::size_t index : chosen) {
      auto& [pitches, notes] = sums[staff_of(index)];
      pitches += recording_.notes[index].pitch.number();
      ++notes;
    }
    const auto mean = [](const auto& entry) { return entry.second.first / entry.second.second; };
    const Staff highest = std::ranges::max_element(sums, {}, mean)->first;
    for (const auto& entry : sums)
      hands_[entry.first] = entry.first == highest ? scores::Hands::right : scores::Hands::left;
  }

  // A piano piece on one track does not say which hand plays what. Middle C is near enough to follow one alone.
  void split_hands() {
    std::vector<scores::ScoreNote>& notes = file_.score.notes;
    std::size_t in_chords = 0;
    for (std::size_t at = 1; at < notes.size(); ++at) in_chords += notes[at].start == notes[at - 1].start ? 1 : 0;
    if (in_chords < notes.size() / 10) return;
    for (scores::ScoreNote& note : notes)
      note.hand = note.pitch < Pitch(60) ? scores::Hands::left : scores::Hands::right;
  }

  // For each strike, when its key is let go.
  [[nodiscard]] std::vector<Time> releases() const {
    std::vector<Time> ends(recording_.notes.size());
    std::map<std::tuple<std::uint32_t, std::uint8_t, Pitch>, Time> next_release;
    for (std::size_t index = ends.size(); index-- > 0;) {
      const Note& note = recording_.notes[index];
      const std::tuple key(recording_.tracks[index], note.channel, note.pitch);
      if (note.is_release()) next_release[key] = note.time;
      const auto found = next_release.find(key);
      ends[index] = found == next_release.end() ? note.time : found->second;
    }
    return ends;
  }

  void add_notes(const std::vector<std::size_t>& chosen) {
    const std::vector<Time> ends = releases();
    const Time spread = recording_.format == NoteFormat::midi ? spread_of_played_chord : Time::zero();
    Time onset = recording_.notes[chosen[0]].time;
    for (const std::size_t index : chosen) {
      const Note& note = recording_.notes[index];
      if (note.time - onset > spread) onset = note.time;
      const double start = position_at(recording_.layout, onset);
      file_.score.notes.push_back(
          {start, position_at(recording_.layout, ends[index]) - start, note.pitch, hands_[staff_of(index)]});
    }
  }

  void add_ornaments(std::uint8_t voice) {
    std::vector<scores::ScoreNote>& notes = file_.score.notes;
    std::vector<scores::ScoreNote> graces;
    for (const DecoratedNote& each : recording_.layout.decorated) {
      const auto hand = hands_.find({each.track, each.staff});
      if (hand == hands_.end() || (voice != 0 && voice != each.voice)) continue;
      if (each.decoration == Decoration::grace || each.decoration == Decoration::implied) {
        graces.push_back({on_grid(each.position), 0, each.pitch, hand->second, ornament_of(each.decoration)});
        continue;
      }
      // The sign may stand on the second half of a tie, so the note can have begun a while before.
      auto note = std::ranges::upper_bound(notes, each.position + scores::same_position, {}, &scores::ScoreNote::start);
      for (int left = 64; left > 0 && note != notes.begin(); --left) {
        if ((--note)->pitch != each.pitch || note->start + note->length < each.position) continue;
        note->ornament = ornament_of(each.decoration);
        break;
      }
    }
    notes.insert(notes.end(), graces.begin(), graces.end());
    std::ranges::stable_sort(notes, {}, &scores::ScoreNote::start);
  }

  void add_bars() {
    const Layout& layout = recording_.layout;
    const double end = position_at(layout, recording_.notes.back().time);
    const double last_onset = file_.score.notes.back().start;
    std::map<std::pair<std::uint32_t, std::int32_t>, int> passes;
    std::vector<scores::Bar>& bars = file_.score.bars;
    for (const BarRun& run : layout.bars) {
      for (std::uint32_t count = 0; count < run.count; ++count) {
        const double start = on_grid(run.start + count * run.length);
        if (run.count > 1 && start > last_onset && start > end - scores::same_position) return;
        if (bars.size() == scores::most_bars || start + run.length > 1e6) fail_too_long();
        // A change of meter may cut a bar short.
        if (!bars.empty()) bars.back().length = start - bars.back().start;
        const std::int32_t number = run.number + static_cast<std::int32_t>(count);
        bars.push_back({start, run.length, run.measure + count, run.offset, number, run.first_beat, run.beat,
                        ++passes[{run.measure + count, number}], mean_tempo(layout, start, start + run.length)});
      }
    }
  }

  const Recording& recording_;
  const std::string& place_;
  std::map<Staff, scores::Hands> hands_;
  ScoreFile file_;
};

}  // namespace

ScoreFile score_file_of(const Recording& recording, const Selection& selection, const std::string& place) {
  return ScoreMaker(recording, place).make({selection});
}

ScoreFile score_file_of(const Recording& recording, const std::vector<Selection>& parts, const std::string& place) {
  return ScoreMaker(recording, place).make(parts);
}

void transpose_score(ScoreFile& file, int semitones, const std::string& place) {
  for (scores::ScoreNote& note : file.score.notes) {
    const int key = note.pitch.number() + semitones;
    if (key < 0 || key >= Pitch::count) {
      throw InputError(place, "this moves a note of " + in_quotes(file.name) + " beyond MIDI's keys",
                       "Give the semitones from the file's key up to the played one, such as 2 or -12");
    }
    note.pitch = Pitch(key);
  }
  file.transpose += semitones;
}

std::vector<scores::ScoreNote> chord_from(const scores::Score& score, double position) {
  std::vector<scores::ScoreNote> chord;
  for (auto note =
           std::ranges::lower_bound(score.notes, position - scores::same_position, {}, &scores::ScoreNote::start);
       note != score.notes.end() && (chord.empty() || note->start < chord[0].start + scores::same_position); ++note) {
    if (note->is_principal()) chord.push_back(*note);
  }
  std::ranges::stable_sort(chord, {}, &scores::ScoreNote::pitch);
  const auto is_same = [](const auto& a, const auto& b) { return a.pitch == b.pitch; };
  chord.erase(std::unique(chord.begin(), chord.end(), is_same), chord.end());
  return chord;
}

}  // namespace notecue
