#include "matchers/follow/referee.hpp"

#include <algorithm>

namespace notecue::follow {
namespace {
using namespace std::chrono_literals;

// A closing chord of which half has come is over once no more has come for so long, or longer if it is rolled.
constexpr Time chord_silence = 45ms;
// A wrong note in the closing note's place may be corrected, or be a trill's, for so long.
constexpr Time time_to_correct = 200ms;
// So many notes after the closing note was overdue say that the player has gone on.
constexpr int notes_to_go_on = 2;
// A reading with its closing note gives way only to one that is this much cheaper, and not yet due to close.
constexpr float rival_margin = 2.5F;
// Optional notes let the same notes be read in two ways without a slip, so there a little is enough.
constexpr float rival_margin_with_choices = 0.4F;
// Two playings whose steps are so close together are one.
constexpr Time doubling = 80ms;

// From when the closing note would be in time.
Time earliest_close(const Reading& reading) noexcept {
  const Phrase& phrase = *reading.phrase;
  const int last = phrase.last();
  if (!reading.score.pace.known() || reading.latest.step == last) return reading.overdue();
  return reading.onset + (4 * reading.gap_to(last) + reading.gap_to(last - 1)) / 5;
}

// Whether all that has come of an incomplete closing chord may be the chord before, struck again.
bool is_held_over(const Reading& reading) noexcept {
  const Phrase& phrase = *reading.phrase;
  if (reading.is_complete() || phrase.last() == phrase.opening) return false;
  int before = phrase.last() - 1;
  while (phrase.steps[before].is_optional) --before;
  const auto chord = phrase.pitches_of(phrase.steps.back());
  const auto is_new = [&](int written) {
    return std::ranges::none_of(chord, [&](int key) {
      return phrase.are_alternatives(phrase.steps.back(), written, key) && phrase.has(phrase.steps[before], key);
    });
  };
  const auto is_awaited = [&](int written) { return reading.open.has(written + reading.latest.transpose); };
  return std::ranges::any_of(chord, is_new) &&
         std::ranges::all_of(chord, [&](int one) { return !is_new(one) || is_awaited(one); });
}

// Whether what has not come of the closing chord may be the other hand's.
bool awaits_hand(const Reading& reading) noexcept {
  if (reading.phrase->is_drums) return false;
  const Step& chord = reading.phrase->steps.back();
  int low = chord.top;
  int high = chord.low;
  for (const int written : reading.phrase->pitches_of(chord)) {
    if (reading.open.has(written + reading.latest.transpose)) continue;
    low = std::min(low, written);
    high = std::max(high, written);
  }
  if (reading.open.meets(PitchSet::range(low + reading.latest.transpose, high + reading.latest.transpose)))
    return false;
  constexpr int hand = 12;
  return reading.awaited > 1 || (high - low <= hand && chord.top - chord.low > hand);
}

float doubt_of(const Reading& reading, const Score& score, const Parameters& model) noexcept {
  const float time = reading.phrase->has_rhythm ? score.timing : score.cost_of_time(*reading.phrase, model);
  return score.slips + score.voice + time + reading.cost_of_spent(model);
}

// While the closing chord is still being struck, a reading must not fire ahead of the one that takes the note.
void watch_closing(Path& path, const Window& window, const Note& note) noexcept {
  if (path.over == never || path.over < note.time || !path.reading.open.has(note.pitch.number())) return;
  const Time roll = (note.time - window[path.reading.latest.index].time) * 3 / 2;
  path.over = std::max(path.over, note.time + std::max(chord_silence, roll));
  path.until = std::max(path.until, path.over);
}

}  // namespace

bool keeps_limits(const Window& window, const Reading& reading) noexcept {
  const Phrase& phrase = *reading.phrase;
  const PatternOptions& options = phrase.options;
  const bool closes = reading.latest.step == phrase.last();
  if (!closes && (options.require_last || options.max_extra)) return false;
  if (options.max_extra && reading.latest.index - reading.first_index + 1 - reading.notes > *options.max_extra)
    return false;
  // Leaving out the first or the closing note must not get a playing under `within`.
  const double heard = phrase.steps[reading.latest.step].onset - phrase.steps[reading.first_step].onset;
  const double span = to_seconds(window[reading.latest.index].time - window[reading.first_index].time);
  const float whole = phrase.steps.back().onset - phrase.steps[std::min<int>(reading.first_step, phrase.opening)].onset;
  if (span * (heard > 0 ? whole / heard : 1) > to_seconds(options.within) + 1e-5) return false;
  constexpr double leeway = 1.05;
  const double tempo = reading.score.tempo();
  return reading.score.played == 0 || !phrase.has_rhythm ||
         (tempo * leeway >= options.tempo_range.slowest && tempo <= options.tempo_range.fastest * leeway);
}

bool would_close(const Path& path, const Note& note) noexcept {
  const Reading& reading = path.reading;
  const Phrase& phrase = *reading.phrase;
  if (note.velocity < phrase.options.min_velocity || note.time > path.until) return false;
  if (reading.latest.step == phrase.last()) return reading.open.has(note.pitch.number());
  return path.notes_past >= 0 && phrase.has(phrase.steps.back(), note.pitch.number() - reading.latest.transpose) &&
         (!reading.score.pace.known() || 2 * (note.time - reading.onset) >= reading.gap_to(phrase.last()));
}

void Referee::watch(Beam& beam, const Window& window, std::int64_t index) const noexcept {
  for (Path& path : beam) {
    if (path.reading.latest.index == index) {
      watch_fresh(path, window[index].time);
    } else if (path.notes_past >= 0) {
      watch_waiting(path, window[index]);
    } else if (path.reading.latest.step == path.reading.phrase->last()) {
      watch_closing(path, window, window[index]);
    }
  }
}

void Referee::watch_fresh(Path& path, Time now) const noexcept {
  const Reading& reading = path.reading;
  const Phrase& phrase = *reading.phrase;
  if (reading.latest.step == phrase.last()) {
    const int heard = phrase.steps.back().size - reading.awaited;
    if (heard < reading.awaited || is_held_over(reading)) return;
    const Time roll = (now - reading.onset) * 3 / (2 * std::max(1, heard - 1));
    const Time silence = awaits_hand(reading) ? hands_apart + chord_silence : chord_silence;
    path.over = reading.is_complete() ? now : now + std::max(silence, roll);
    path.until = std::max(path.until, path.over);
  } else if (reading.next_due() == phrase.last() && reading.score.sensitivity_needed(phrase, tracker_.model()) <= 1) {
    const Time due = reading.onset + (reading.score.pace.known() ? reading.gap_to(phrase.last()) : 0s);
    path.notes_past = 0;
    path.over = std::max(reading.overdue(), due + phrase.options.max_pause);
    path.until = std::max(path.until, path.over);
  }
}

void Referee::watch_waiting(Path& path, const Note& note) const noexcept {
  const Reading& reading = path.reading;
  const Phrase& phrase = *reading.phrase;
  const Step& closing = phrase.steps.back();
  const int written = note.pitch.number() - reading.latest.transpose;
  if (phrase.has(phrase.steps[reading.latest.step], written)) {
    // The player dwells on the note before, or trills on it.
    if (path.notes_past == 0 && path.over > note.time + time_to_correct) return;
    return watch_fresh(path, note.time);
  }
  // An optional note on the way is neither a wrong closing note nor a sign that the player has gone on.
  for (int step = reading.latest.step + 1; step < phrase.last(); ++step) {
    if (phrase.nearest(phrase.steps[step], written) == written && note.time <= reading.overdue()) return;
  }
  const bool stands_in = closing.kind != Step::Kind::wildcard && std::abs(written - phrase.nearest(closing, written)) <=
                                                                     (closing.size > 1 || phrase.is_drums ? 0 : 2);
  if (stands_in && (!phrase.has_rhythm || note.time >= earliest_close(reading))) {
    path.over = std::min(path.over, std::max(reading.overdue(), note.time + time_to_correct));
  }
  if (note.time > reading.overdue() && !phrase.has(closing, written) && ++path.notes_past == notes_to_go_on) {
    path.notes_past = -1;
    // The closing note may be struck with these.
    path.over = note.time + chord_silence;
    path.until = std::max(note.time + time_to_correct, tracker_.lifetime(path));
  }
}

void Referee::decide(Track& track, const Window& window, Time now, std::int64_t earliest, PlayingSink& sink) noexcept {
  const Parameters& model = tracker_.model();
  while (true) {
    Path* best = nullptr;
    float best_ratio = 0;
    track.deadline = never;
    track.closing = {};
    for (Path& path : track.beam) {
      const Reading& reading = path.reading;
      if (path.notes_past >= 0 || reading.latest.step == reading.phrase->last()) track.closing |= path.wanted;
      if (path.over > now) {
        track.deadline = std::min(track.deadline, path.over);
      } else if (reading.first_index < earliest || !would_fire(track, window, path)) {
        path.over = never;
      } else if (const float ratio =
                     reading.final_score(model).log_ratio(*reading.phrase, model) - reading.cost_of_spent(model);
                 best == nullptr || ratio > best_ratio) {
        best = &path;
        best_ratio = ratio;
      }
    }
    if (best == nullptr) return;
    if (has_rival(track, window, *best, now)) {
      best->over = never;
    } else {
      fire(track, window, *best, now, sink);
    }
  }
}

bool Referee::would_fire(const Track& track, const Window& window, const Path& path) const noexcept {
  const Reading& reading = path.reading;
  const Parameters& model = tracker_.model();
  return reading.first_index >= window.begin() && 3 * reading.spent <= reading.notes && keeps_limits(window, reading) &&
         reading.final_score(model).sensitivity_needed(*reading.phrase, model) <= reading.phrase->options.sensitivity &&
         std::ranges::none_of(track.claims, [&](Trail claim) { return doubles(window, path, claim); });
}

// Whether it goes along with a match, in octaves or thirds, and so is the same playing.
bool Referee::doubles(const Window& window, const Path& path, Trail claim) const noexcept {
  if (claim == no_trail) return false;
  std::array<Time, max_pattern_notes> onsets;
  onsets.fill(never);
  tracker_.trails().for_each(claim, [&](const Pairing& pairing) {
    if (pairing.index >= window.begin()) onsets[pairing.step] = window[pairing.index].time;
  });
  int together = 0;
  tracker_.trails().for_each(path.trail, [&](const Pairing& pairing) {
    together += std::chrono::abs(onsets[pairing.step] - window[pairing.index].time) < doubling ? 1 : 0;
  });
  return 2 * together > path.reading.notes;
}

bool Referee::has_rival(const Track& track, const Window& window, const Path& path, Time now) const noexcept {
  const Reading& reading = path.reading;
  const Parameters& model = tracker_.model();
  const bool closes = reading.latest.step == reading.phrase->last();
  const bool has_company = reading.latest.index - reading.first_index >= reading.notes + reading.notes / 4;
  // One without its closing note gives way to any that is about as good so far, and may yet have that note.
  const Score score = closes ? reading.final_score(model) : reading.score;
  const float doubt = doubt_of(reading, score, model);
  const float least_margin = reading.phrase->has_choices ? rival_margin_with_choices : rival_margin;
  if (closes && (lists_all_ || doubt <= least_margin)) return false;
  Footprint notes;
  tracker_.trails().for_each(path.trail, [&](const Pairing& pairing) { notes.add(pairing.index); });
  for (const Path& rival : track.beam) {
    const Reading& other = rival.reading;
    // A phrase whose second half repeats its first must not wait for what would follow the first.
    if (&rival == &path || other.is_complete() || (closes ? 3 : 4) * other.notes < 2 * reading.notes) continue;
    // A closing note can be another voice's only where there is one, and only its time can tell.
    const bool explains = other.latest.index >= reading.latest.index || (has_company && other.score.pace.known());
    if (closes && (!explains || other.latest.step == other.phrase->last())) continue;
    const Time end = closes ? std::min(other.overdue(), earliest_close(other)) : other.overdue();
    const bool is_as_whole =
        other.latest.index == reading.latest.index && other.notes >= reading.notes && other.score.slips == 0;
    // Of two that have both waited in vain the better is the match, though the other be over first.
    const bool is_over_later = !closes && end <= now && rival.over != never && rival.over > now &&
                               other.latest.index > reading.latest.index && would_fire(track, window, rival);
    if (end <= now && !is_over_later) continue;
    const float margin = is_over_later ? 0 : !closes ? -1 : is_as_whole ? least_margin : rival_margin;
    // Passing over notes costs little, so one that has sat out more than a note or two of this playing would seem the
    // cheaper.
    const int sat_out = other.first_index == reading.first_index ? std::max(0, reading.notes - other.notes - 2) : 0;
    if (doubt_of(other, other.score, model) + model.missed(sat_out) + margin >= doubt) continue;
    if (3 * tracker_.trails().count_in(rival.trail, notes) > std::min(other.notes, reading.notes)) return true;
  }
  return false;
}

// `path` is a copy, since the beam changes.
void Referee::fire(Track& track, const Window& window, Path path, Time now, PlayingSink& sink) noexcept {
  const Reading& reading = path.reading;
  const Parameters& model = tracker_.model();
  const Trails& trails = tracker_.trails();
  const auto pairings = trails.unwind(path.trail, pairings_);
  sink.on_playing(window, {reading, pairings, reading.final_score(model), now});

  Footprint notes;
  add_notes_of(path.trail, window, notes);
  std::erase_if(track.beam, [&](Path& other) {
    const bool elides =
        other.reading.first_index == reading.latest.index && reading.phrase->may_elide && reading.notes > 1;
    const int shared = trails.count_in(other.trail, notes) - (elides ? 1 : 0);
    const bool is_the_same = 3 * shared > other.reading.phrase->notes_due();
    // One that has waited all this while may still close on a note, but not on none.
    if (other.reading.latest.step < other.reading.phrase->last()) {
      other.over = never;
      other.notes_past = -1;
    }
    if (lists_all_)
      return other.trail == path.trail || (is_the_same && other.reading.latest.step == reading.phrase->last()) ||
             (other.reading.is_complete() && other.reading.latest.index == reading.latest.index);
    other.reading.spent = static_cast<std::int16_t>(other.reading.spent + shared);
    other.worth = other.reading.worth(model);
    return is_the_same;
  });
  track.claimed_closing = reading.latest.index;
  if (lists_all_) return;
  const Time start = window[reading.first_index].time;
  std::shift_right(track.claims.begin(), track.claims.end(), 1);
  track.claims.front() = path.trail;
  track.claims_until = std::max(now + 2 * (now - start) + 4s, track.claims_until);
}

// With the keys that were struck again on the way, or those would be a second playing.
void Referee::add_notes_of(Trail match, const Window& window, Footprint& notes) const noexcept {
  std::array<Pairing, max_pattern_notes> storage;
  PitchSet sounding;
  Pairing before{.index = window.end(), .step = -1};
  for (const Pairing& pairing : tracker_.trails().unwind(match, storage)) {
    if (pairing.index < window.begin()) continue;
    for (std::int64_t index = before.index + 1; index < pairing.index; ++index) {
      if (sounding.has(window[index].pitch.number())) notes.add(index);
    }
    if (pairing.step > before.step) sounding = {};
    sounding.add(window[pairing.index].pitch.number());
    notes.add(pairing.index);
    before = pairing;
  }
}

Spent Referee::spent_by(const Track& track, const Window& window) const noexcept {
  Spent spent{.notes = {}, .closing = track.claimed_closing};
  for (const Trail claim : track.claims) add_notes_of(claim, window, spent.notes);
  return spent;
}

}  // namespace notecue::follow
