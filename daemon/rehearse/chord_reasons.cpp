#include "daemon/rehearse/chord_reasons.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "config/formats/chord_name.hpp"
#include "config/text.hpp"
#include "daemon/rehearse/changes.hpp"
#include "daemon/rehearse/closing.hpp"
#include "daemon/rehearse/time_reasons.hpp"
#include "matchers/follow/harmony/tree.hpp"

namespace notecue {
namespace {

class ChordDiagnoser {
 public:
  ChordDiagnoser(const Pattern& pattern, const Changes& changes)
      : pattern_(pattern), options_(pattern.options), changes_(changes), heard_(pattern.chords.size()) {
    PitchClasses all = 0;
    for (const ChordSymbol& chord : pattern.chords) all |= transposed(chord.sounding(), changes.transpose);
    with_flats_ = is_flat_key(all);
    for (const Changes::Pair& pair : changes.pairs) {
      if (pair.written) heard_[*pair.written] = pair.heard;
    }
  }

  Diagnosis diagnose(const NoteFilter& filter) {
    found_.notes = changes_.notes();
    found_.transpose = changes_.transpose;
    if (!allows(options_.transpose, changes_.transpose)) {
      say("key", fmt::format("wrong key: from {}, not {}", written_name(0), pattern_.chords[0].text));
    }
    check_hearing(filter);
    check_chords();
    if (changes_.faults == 0) check_time();
    check_limits();
    if (found_.reasons.empty()) say("unclear", "the right chords, but too brief or among too many other notes");
    return std::move(found_);
  }

 private:
  void say(const char* kind, std::string text, Cure cure = {}) {
    found_.reasons.push_back({kind, std::move(text), std::move(cure)});
  }
  [[nodiscard]] std::string written_name(std::size_t chord) const {
    return transposed_name(pattern_.chords[chord], changes_.transpose, with_flats_);
  }
  static std::string place_name(std::size_t chord) { return ordinal_of(chord) + " chord"; }

  void check_hearing(const NoteFilter& filter) {
    const int least = std::max(filter.min_velocity, options_.min_velocity);
    const auto count = [&](auto test) { return static_cast<std::size_t>(std::ranges::count_if(found_.notes, test)); };
    if (const auto soft = count([&](const Note& note) { return note.velocity < least; }))
      say("soft", fmt::format("{} too soft: min_velocity is {}", count_of(soft, "note"), least));
    if (const auto far =
            count([&](const Note& note) { return note.pitch < filter.lowest || note.pitch > filter.highest; }))
      say("range", count_of(far, "note") + " outside its range");
    if (const auto other = count([&](const Note& note) { return !filter.channels.admits(note); }))
      say("channel", count_of(other, "note") + " on a channel that it does not hear");
  }

  void check_chords() {
    std::size_t chord = 0;
    for (const Changes::Pair& pair : changes_.pairs) {
      chord = pair.written.value_or(chord);
      const std::string played = pair.heard != nullptr ? chord_name(pair.heard->chord, with_flats_) : "";
      if (!pair.written) {
        say("extra", fmt::format("extra {} after the {}", played, place_name(chord)));
      } else if (pair.heard == nullptr) {
        say("missing", fmt::format("{} missing: {}", place_name(chord), written_name(chord)));
      } else if (!pair.is_right) {
        say("wrong", fmt::format("{} was {}, not {}", place_name(chord), played, written_name(chord)));
        mark_mistake(pair);
      } else if (pair.heard->chord.tones == pitch_classes(0, 7) &&
                 pattern_.chords[chord].tones != pitch_classes(0, 7)) {
        say("missing", fmt::format("{} was {}: too little of {}", place_name(chord), played, written_name(chord)));
      }
    }
  }

  // The first note that makes it another chord, against the nearest that would not.
  void mark_mistake(const Changes::Pair& pair) {
    const PitchClasses tones = transposed(pattern_.chords[*pair.written].sounding(), changes_.transpose);
    const PitchClasses played = pair.heard->chord.sounding();
    const auto stray = std::ranges::find_if(
        pair.heard->onsets, [&](const Note& note) { return has_class(played & ~tones, note.pitch.number()); });
    if (stray == pair.heard->onsets.end()) return;
    for (const int step : {-1, 1, -2, 2, -3, 3}) {
      const int pitch = std::clamp(stray->pitch.number() + step, 0, Pitch::count - 1);
      if (has_class(tones & ~played, pitch)) return found_.mistakes.push_back({stray->time, Pitch(pitch), *stray});
    }
  }

  void check_time() {
    std::vector<std::pair<double, std::size_t>> paces;
    double played = 0;
    double written = 0;
    for (std::size_t chord = 0; chord + 1 < heard_.size(); ++chord) {
      const Time wait = heard_[chord + 1]->start() - heard_[chord]->onsets.back().time;
      if (wait > harmony::longest_wait(pattern_, chord)) {
        say("tempo",
            fmt::format("too slow: {:.1f} s before the {}, and max_pause is {:g}", to_seconds(wait),
                        place_name(chord + 1), to_seconds(options_.max_pause)),
            longer_max_pause(to_seconds(wait)));
      }
      const double length = to_seconds(heard_[chord + 1]->start() - heard_[chord]->start());
      const double due = to_seconds(pattern_.notes[chord + 1].onset - pattern_.notes[chord].onset);
      if (!pattern_.has_rhythm || length == 0 || pattern_.notes[chord + 1].after_pause) continue;
      paces.emplace_back(length / due, chord);
      played += length;
      written += due;
    }
    if (paces.empty()) return;
    if (auto reason = tempo_outside(options_.tempo_range, written / played))
      found_.reasons.push_back(std::move(*reason));
    auto sorted = paces;
    std::ranges::sort(sorted);
    const double usual = sorted[(sorted.size() - 1) / 2].first;
    for (const auto& [pace, chord] : paces) {
      // The first may have been sounding before the progression began.
      constexpr double noticed = 1.4;
      if (pace < usual / noticed || (pace > usual * noticed && chord > 0))
        say("rhythm", fmt::format("{} lasted {:.0f}% of its time", place_name(chord), 100 * pace / usual));
    }
  }

  void check_limits() {
    const double length = to_seconds(found_.notes.back().time - found_.notes.front().time);
    if (length > to_seconds(options_.within))
      say("tempo", fmt::format("too slow: {:.2f} s, and within is {:g}", length, to_seconds(options_.within)));
    std::size_t others = 0;
    for (const Changes::Pair& pair : changes_.pairs) {
      if (!pair.is_right) continue;
      const PitchClasses tones = transposed(pattern_.chords[*pair.written].sounding(), changes_.transpose);
      others += std::ranges::count_if(pair.heard->onsets, [&](const Note& note) {
        return note.time <= found_.notes.back().time && !has_class(tones, note.pitch.number());
      });
    }
    if (options_.max_extra && std::cmp_greater(others, *options_.max_extra)) {
      say("extra",
          fmt::format("{} in between, and max_extra is {}", count_of(others, "other note"), *options_.max_extra));
    }
  }

  const Pattern& pattern_;
  const PatternOptions& options_;
  const Changes& changes_;
  std::vector<const harmony::HeardChord*> heard_;  // for each written chord
  bool with_flats_ = false;
  Diagnosis found_;
};

}  // namespace

std::optional<Diagnosis> diagnose_chords(const Pattern& pattern, const Excerpt& excerpt, int transpose, bool fired) {
  const NoteFilter wide{.channels = ChannelChoice().set, .doubling = excerpt.filter.doubling};
  for (const NoteFilter& filter : {excerpt.filter, wide}) {
    const auto heard = harmony::transcribe(excerpt.notes, filter);
    for (const Changes& changes : changes_like(pattern, heard)) {
      // Where the matcher has heard the right chords, the transcript is not held against it.
      if (changes.transpose != transpose || (fired && changes.faults > 0)) continue;
      if (share_most_notes(changes.notes(), excerpt.playing))
        return ChordDiagnoser(pattern, changes).diagnose(excerpt.filter);
    }
    if (fired) break;
  }
  return std::nullopt;
}

}  // namespace notecue
