#include "matchers/follow/reading.hpp"

#include <algorithm>

namespace notecue::follow {
namespace {
using namespace std::chrono_literals;

// A chord may be rolled so slowly.
constexpr Time slowest_roll = 500ms;
// How far beyond `tempo_range` a single gap may lie.
constexpr float gap_leeway = 1.6F;

std::uint16_t class_bit(int pitch) noexcept { return static_cast<std::uint16_t>(1U << ((pitch + 240) % 12)); }

// A slip and a gap far out of time, both at once, are taken to be another note.
bool is_plausible(const Reading& reading, const Move& move, bool slips) noexcept {
  const float played = move.played + 0.03F;
  const Pace& pace = reading.score.pace;
  if (pace.known()) {
    const float expected = pace.stretch * move.written;
    return slips ? played * 1.5F > expected && move.played < 1.7F * expected + 0.03F : played * 3 > expected;
  }
  if (reading.expected_stretch > 0) return played * gap_leeway * 1.3F > reading.expected_stretch * move.written;
  return played * static_cast<float>(reading.phrase->options.tempo_range.fastest) * gap_leeway > move.written;
}

// Takes in the gap since the step before, if the pattern allows it.
bool time_move(const Reading& reading, int step, Time gap, bool slips, Move& move) noexcept {
  const Phrase& phrase = *reading.phrase;
  const Step& from = phrase.steps[reading.latest.step];
  const int steps = step - reading.latest.step;
  const Time pause = phrase.pause_between(reading.latest.step, step);
  move.played = std::max(seconds_of(gap), 0.001F);
  if (pause == 0s) move.written = phrase.steps[step].onset - from.onset;
  move.has_rhythm = phrase.has_rhythm;
  if (!phrase.has_rhythm) {
    const bool may_be_fermata =
        step == phrase.last() && move.missed_steps == 0 && phrase.length >= phrase.fewest_notes_to_slip();
    return gap > Window::together && (may_be_fermata || gap <= std::max(pause, steps * longest_free_gap));
  }
  if (pause > 0s)
    return gap <= reading.gap_to(step) * 11 / 10 + pause &&
           (!reading.score.pace.known() || 2 * gap >= reading.gap_to(step));
  return is_plausible(reading, move, slips);
}

Move::Tuning tuning_of(const Reading& reading, const Window& window, const Pairing& next, int bend) noexcept {
  if (bend == 0) return next.transpose == reading.latest.transpose ? Move::Tuning::right : Move::Tuning::shifted;
  const int written = window[next.index].pitch.number() - next.transpose - bend;
  const bool as_before = ((bend > 0 ? reading.sharpened : reading.flattened) & class_bit(written)) != 0;
  const bool is_foreign = (window.entry(next.index).key & class_bit(written + next.transpose)) == 0;
  return as_before || is_foreign ? Move::Tuning::bent_to_key : Move::Tuning::bent;
}

// Whether the key before the latest was let go only well after that was struck, as another voice's would be.
bool is_overheld(const Reading& reading, const Window& window, const Pairing& next) noexcept {
  const bool is_alone = next.index - reading.previous_index == 2;
  if (reading.previous_index < window.begin() || is_alone || reading.phrase->has_chords()) return false;
  const Time release = window.entry(reading.previous_index).release;
  const Time now = window[next.index].time;
  return release < now && release - reading.onset > std::max<Time>(120ms, (now - reading.onset) / 2);
}

// Any note would close such a phrase at once, so among other voices only one near the tune does, and not too soon.
bool may_close_as_wildcard(const Reading& reading, const Pairing& next, int written, const Move& move) noexcept {
  const bool has_company = next.index - reading.first_index > reading.notes;
  if (!has_company) return true;
  constexpr int fifth = 7;
  const Phrase& phrase = *reading.phrase;
  const Pace& pace = reading.score.pace;
  return written >= phrase.lowest - fifth && written <= phrase.highest + 12 &&
         (!pace.known() || (move.played + 0.03F) * 1.5F > pace.stretch * move.written);
}

// Whether a note that would close the phrase is better in time as an optional one before that.
bool is_optional_note(const Reading& reading, int written, const Move& move) noexcept {
  const Phrase& phrase = *reading.phrase;
  const Pace& pace = reading.score.pace;
  for (int at = phrase.last() - 1; at > reading.latest.step && phrase.steps[at].is_optional && pace.known(); --at) {
    if (phrase.nearest(phrase.steps[at], written) != written) continue;
    const float own = phrase.steps[at].onset - phrase.steps[reading.latest.step].onset;
    return move.played < pace.stretch * (own + move.written) / 2;
  }
  return false;
}

// To a later step.
std::optional<Move> move_on(const Reading& reading, const Window& window, const Pairing& next, int bend) noexcept {
  const Phrase& phrase = *reading.phrase;
  const Step& following = phrase.steps[reading.latest.step + 1];
  const Step& to = phrase.steps[next.step];
  if (next.transpose != reading.latest.transpose &&
      !(bend == 0 && to.is_plain_note() && phrase.has_rhythm && phrase.options.transpose == Transpose::any))
    return std::nullopt;
  Move move{.tuning = tuning_of(reading, window, next, bend),
            .missed_notes = static_cast<std::int16_t>(reading.awaited + to.notes_due - following.notes_due),
            .missed_steps = static_cast<std::int16_t>(to.steps_due - following.steps_due),
            .interval_surprise = to.interval_surprise,
            .rhythm_surprise = to.rhythm_surprise};
  const bool is_in_tune = move.tuning == Move::Tuning::right;
  // A wrong closing note may yet be corrected, so it closes nothing. One that only follows another mode does.
  const bool may_close = is_in_tune || (move.tuning == Move::Tuning::bent_to_key && !phrase.options.require_last);
  if (next.step == phrase.last() && !may_close) return std::nullopt;
  if (!time_move(reading, next.step, window[next.index].time - reading.onset, !is_in_tune || move.missed_steps > 0,
                 move))
    return std::nullopt;
  if (next.step == phrase.last() && phrase.has_choices) {
    const int written = window[next.index].pitch.number() - next.transpose;
    if (is_optional_note(reading, written, move)) return std::nullopt;
    if (to.kind == Step::Kind::wildcard && !may_close_as_wildcard(reading, next, written, move)) return std::nullopt;
  }
  move.company = company_between(window, phrase, reading.latest, next, move.missed_notes);
  // An optional note that is left out is a rest.
  if (following.is_optional && &following != &to) move.company.detached = false;
  move.company.overheld = is_overheld(reading, window, next);
  return move;
}

// To a further note of the step, or to one that it passed over.
std::optional<Move> move_within(const Reading& reading, const Window& window, const Pairing& next) noexcept {
  const Phrase& phrase = *reading.phrase;
  const Pairing& latest = reading.latest;
  const Note& note = window[next.index];
  const Time gap = note.time - reading.onset;
  const bool is_own = next.step == latest.step;
  if (next.transpose != latest.transpose || !(is_own ? reading.open : reading.passed).has(note.pitch.number()))
    return std::nullopt;
  if (gap >
      (is_own ? std::max(phrase.options.spread, phrase.last() > phrase.opening ? slowest_roll : 0ms) : hands_apart))
    return std::nullopt;
  // The notes of one melody change places only if they are about as close as a chord's.
  const float apart = (phrase.steps[latest.step].onset - phrase.steps[next.step].onset) * reading.score.pace.stretch;
  if (!phrase.has_chords() && apart > seconds_of(hands_apart) / 2) return std::nullopt;
  return Move{.kind = is_own && gap <= phrase.options.spread ? Move::Kind::chord_note : Move::Kind::straggler,
              .missed_notes = static_cast<std::int16_t>(is_own ? 0 : -1),
              .missed_steps = static_cast<std::int16_t>(!is_own && reading.skipped_steps > 0 ? -1 : 0),
              .company = company_between(window, phrase, latest, {next.index, latest.step, next.transpose}, 0)};
}

// Takes that key of the step out of the set, with the others of its choice.
void strike_off(PitchSet& keys, const Phrase& phrase, const Pairing& pairing, int pitch) noexcept {
  keys.remove(pitch);
  const Step& step = phrase.steps[pairing.step];
  if (step.keys == step.size) return;
  for (const int other : phrase.pitches_of(step)) {
    if (phrase.are_alternatives(step, pitch - pairing.transpose, other)) keys.remove(other + pairing.transpose);
  }
}

}  // namespace

std::optional<Move> Reading::move_to(const Window& window, const Pairing& next) const noexcept {
  const Step& to = phrase->steps[next.step];
  const int written = window[next.index].pitch.number() - next.transpose;
  const int bend = to.size == 1 ? written - phrase->nearest(to, written) : 0;
  // Another note in an optional one's place is simply another note.
  if (to.size == 1 ? std::abs(bend) > (to.is_optional || phrase->is_drums ? 0 : 1) : !phrase->has(to, written))
    return std::nullopt;
  if (has_begun() && next.step > latest.step) return move_on(*this, window, next, bend);
  if (bend != 0 || to.kind == Step::Kind::wildcard) return std::nullopt;
  if (has_begun()) return move_within(*this, window, next);
  return Move{.kind = Move::Kind::first,
              .missed_notes = to.notes_due,
              .missed_steps = to.steps_due,
              .company = company_before(window, *phrase, next)};
}

void Reading::take(const Window& window, const Pairing& next, const Move& move, const Parameters& model) noexcept {
  const Note& note = window[next.index];
  const int pitch = note.pitch.number();
  score.add(move, model);
  ++notes;
  if (move.kind != Move::Kind::first && move.kind != Move::Kind::next) {
    latest.index = next.index;
    strike_off(next.step == latest.step ? open : passed, *phrase, next, pitch);
    awaited -= next.step == latest.step ? 1 : 0;
    skipped_steps += move.missed_steps;
    return;
  }
  if (move.kind == Move::Kind::first) {
    first_index = next.index;
    first_step = next.step;
  }
  passed = open;
  for (int step = next.step - 1, left = move.missed_steps; left > 0; --step) {
    if (phrase->steps[step].is_optional) continue;
    --left;
    for (const int written : phrase->pitches_of(phrase->steps[step])) passed.add(written + next.transpose);
  }
  skipped_steps = static_cast<std::uint8_t>(move.missed_steps);
  const Step& step = phrase->steps[next.step];
  open = {};
  awaited = step.size - 1;
  if (awaited > 0) {
    for (const int written : phrase->pitches_of(step)) open.add(written + next.transpose);
    strike_off(open, *phrase, next, pitch);
  } else if (const int played = pitch - next.transpose, written = phrase->nearest(step, played); played != written) {
    (played > written ? sharpened : flattened) |= class_bit(written);
  }
  previous_index = move.kind == Move::Kind::first ? -1 : latest.index;
  latest = next;
  onset = note.time;
}

Move Reading::stop() const noexcept {
  if (latest.step == phrase->last()) return {.kind = Move::Kind::stop, .missed_notes = awaited};
  const Step& following = phrase->steps[latest.step + 1];
  return {.kind = Move::Kind::stop,
          .missed_notes = static_cast<std::int16_t>(awaited + phrase->notes_due() - following.notes_due),
          .missed_steps = static_cast<std::int16_t>(phrase->steps.back().steps_due + 1 - following.steps_due)};
}

Time Reading::gap_to(int later) const noexcept {
  if (!phrase->has_rhythm) return (later - latest.step) * longest_free_gap;
  const float stretch = score.pace.known()     ? score.pace.stretch
                        : expected_stretch > 0 ? gap_leeway * expected_stretch
                                               : 1 / static_cast<float>(phrase->options.tempo_range.slowest);
  return time_of(stretch * (phrase->steps[later].onset - phrase->steps[latest.step].onset));
}

Time Reading::overdue() const noexcept {
  if (latest.step == phrase->last()) return onset + std::max(phrase->options.spread, slowest_roll);
  const Time gap = gap_to(next_due());
  const Time pause = phrase->pause_between(latest.step, next_due());
  if (!phrase->has_rhythm) return onset + std::max(gap, pause);
  return onset + gap + std::min<Time>(gap * 2 / 5, 600ms) + 50ms + pause;
}

}  // namespace notecue::follow
