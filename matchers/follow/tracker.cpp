#include "matchers/follow/tracker.hpp"

#include <algorithm>

namespace notecue::follow {
namespace {
using namespace std::chrono_literals;

constexpr std::int64_t most_notes_between = 512;
constexpr Time longest_hesitation = 2200ms;
// A reading that is so many nats behind another of the same playing is given up; sooner if its next note is overdue.
constexpr float left_behind = 10;
constexpr float left_behind_if_overdue = 3;
// So is one that does not recover from a bad start by this much a note, up to this.
constexpr float recovery = 1;
constexpr float least_worth_later = -2;
// So is one that has slipped by more than this, and this much more for each note that lies behind it, played or
// missed. That is about what a whole playing may slip at the default sensitivity.
constexpr float slips_at_first = 8;
constexpr float slips_for_a_note = 0.9F;
constexpr int widest_shift = 2;
// However well a playing has gone, no more steps than this may be missed in a row.
constexpr int longest_lapse = 5;

// A long melody can make up for a bad patch, so its readings may fall so many nats further before they are given up.
// A shorter one would gain little, and cost a tenth more time.
float credit_of(const Phrase& phrase) noexcept {
  constexpr float short_melody = 16;
  constexpr float most = 8;
  return phrase.has_rhythm && !phrase.has_chords() ? std::clamp(2 * (phrase.length - short_melody), 0.0F, most) : 0;
}

// Whether all that follows would cost the two about the same.
bool are_alike(const Reading& a, const Reading& b) noexcept {
  if (a.latest != b.latest || a.phrase != b.phrase) return false;
  const Pace& one = a.score.pace;
  const Pace& other = b.score.pace;
  constexpr float apart = 1.4F;
  return one.known() == other.known() && one.stretch < apart * other.stretch && other.stretch < apart * one.stretch;
}

// Of two that are as likely, the one that began later keeps more of a pattern's limits.
template <typename A, typename B>
bool is_likelier(const A& a, const B& b) noexcept {
  return a.worth != b.worth ? a.worth > b.worth : a.reading.first_index > b.reading.first_index;
}

// If there is no room, the one of least `promise` goes.
template <typename T, typename Promise>
void keep_likeliest(std::vector<T>& kept, std::size_t most, const T& one, Promise promise) noexcept {
  const auto like = std::ranges::find_if(kept, [&](const T& other) { return are_alike(other.reading, one.reading); });
  if (like != kept.end()) {
    if (is_likelier(one, *like)) *like = one;
  } else if (kept.size() < most) {
    kept.push_back(one);
  } else if (T& least = *std::ranges::min_element(kept, {}, promise); promise(least) <= promise(one)) {
    least = one;
  }
}

}  // namespace

Tracker::Tracker(const Parameters& model, Breadth breadth, std::size_t pairings)
    : model_(model), breadth_(breadth), trails_(pairings) {
  proposals_.reserve(breadth.paths);
}

void Tracker::hear(Beam& beam, const Window& window, std::int64_t index, const Starts& starts,
                   const Spent* spent) noexcept {
  const Note& note = window[index];
  window_ = &window;
  spent_ = spent;
  index_ = index;
  pitch_ = note.pitch.number();
  proposals_.clear();
  tests_ += beam.size() + 1;
  for (std::size_t at = 0; at < beam.size();) {
    const Path& path = beam[at];
    const bool is_gone = path.until < note.time || index - path.reading.latest.index > most_notes_between ||
                         path.reading.first_index < window.begin();
    if (is_gone || (path.wanted.has(pitch_) && carry_on(path))) {
      beam[at] = beam.back();
      beam.pop_back();
    } else {
      ++at;
    }
  }
  for (const Phrase& phrase : starts.phrases) begin(phrase, starts);

  if (proposals_.empty()) return;

  // A playing that goes well leaves its other readings behind.
  const Proposal& best = *std::ranges::min_element(proposals_, is_likelier<Proposal, Proposal>);
  const auto is_left_behind = [&](const auto& other) {
    const Reading& reading = other.reading;
    const float behind = best.worth - other.worth;
    if (behind <= left_behind_if_overdue || reading.first_index != best.reading.first_index ||
        reading.latest.step == best.reading.latest.step - 1)
      return false;
    // One that has just missed steps has paid for them, and the others have yet to.
    if (reading.latest.index == index) return behind > left_behind + model_.missed(reading.skipped_steps);
    return behind > left_behind || reading.overdue() < note.time;
  };
  std::erase_if(beam, is_left_behind);
  for (const Proposal& proposal : proposals_) {
    if (is_left_behind(proposal)) continue;
    if (trails_.room() == 0) {
      ++overloads_;
      return;
    }
    Path path{.wanted = wanted_by(proposal.reading),
              .trail = trails_.extend(proposal.trail, proposal.pairing),
              .worth = proposal.worth,
              .reading = proposal.reading};
    path.until = lifetime(path);
    if (beam.size() < breadth_.paths) {
      beam.push_back(path);
    } else {
      merge(beam, path);
    }
  }
}

// A clean beginning is worth little yet, and must not be crowded out by poor readings that are further on.
void Tracker::merge(Beam& beam, const Path& path) const noexcept {
  keep_likeliest(beam, breadth_.paths, path, [&](const Path& one) {
    const bool is_struck = path.reading.onset - one.reading.onset <= one.reading.phrase->options.spread;
    const float lacking = model_.missed_note * static_cast<float>(one.reading.awaited);
    return one.worth - std::min(one.reading.score.slips, model_.missed(1)) + (is_struck ? lacking : -2 * lacking);
  });
}

bool Tracker::carry_on(const Path& path) noexcept {
  const Reading& reading = path.reading;
  const Phrase& phrase = *reading.phrase;
  const int key = reading.latest.transpose;
  const int reached = reading.latest.step;
  const bool is_own = reading.open.has(pitch_) && propose(reading, path.trail, reached, key) == Move::Kind::chord_note;
  if (reading.passed.has(pitch_)) {
    int step = reached - 1;
    const auto lacks_it = [&](const Step& one) {
      return (!one.is_optional || one.size > 1) && phrase.has(one, pitch_ - key);
    };
    while (step > 0 && !lacks_it(phrase.steps[step])) --step;
    propose(reading, path.trail, step, key);
  }
  for (int step = reached + 1, furthest = reach(reading); step <= furthest; ++step) {
    const Step& next = phrase.steps[step];
    // After a longer lapse, one note is too little to fire on.
    if (step == phrase.last() && next.steps_due - phrase.steps[reached + 1].steps_due > breadth_.most_skipped) break;
    if (next.size > 1) {
      if (phrase.has(next, pitch_ - key)) propose(reading, path.trail, step, key);
      continue;
    }
    const int off = pitch_ - key - phrase.nearest(next, pitch_ - key);
    if (std::abs(off) <= 1) propose(reading, path.trail, step, key);
    if (off != 0 && std::abs(off) <= widest_shift && step == reading.next_due())
      propose(reading, path.trail, step, key + off);
  }
  return is_own;
}

void Tracker::begin(const Phrase& phrase, const Starts& starts) noexcept {
  // Leaving out the first notes must not get a playing under `max_extra`.
  const bool may_skip = may_slip(phrase) && !(breadth_.keeps_limits && phrase.options.max_extra);
  const int most_missed = may_skip ? std::clamp(phrase.steps.back().steps_due - 1, 0, breadth_.most_skipped) : 0;
  for (int step = 0, last = phrase.last(); step <= last && phrase.steps[step].steps_due <= most_missed; ++step) {
    const Step& first = phrase.steps[step];
    const float missed = model_.missed_step * static_cast<float>(first.steps_due) +
                         model_.missed_note * static_cast<float>(first.notes_due);
    if (-missed < breadth_.least_worth) break;
    for (const int written : phrase.pitches_of(first)) {
      const int key = pitch_ - written;
      if (key < starts.lowest_key || key > starts.highest_key) continue;
      if (!breadth_.keeps_limits || allows(phrase.options.transpose, key))
        propose(Reading(phrase, starts.stretch), no_trail, step, key);
    }
  }
}

std::optional<Move::Kind> Tracker::propose(const Reading& from, Trail trail, int step, int transpose) noexcept {
  const Phrase& phrase = *from.phrase;
  if (breadth_.keeps_limits && (*window_)[index_].velocity < phrase.options.min_velocity) return std::nullopt;
  ++moves_;
  const Pairing pairing{index_, static_cast<std::int16_t>(step), static_cast<std::int16_t>(transpose)};
  auto move = from.move_to(*window_, pairing);
  if (!move) return std::nullopt;
  Proposal proposal{from, pairing, trail, 0};
  proposal.reading.take(*window_, pairing, *move, model_);
  const Score& score = proposal.reading.score;
  if (spent_ != nullptr && spent_->bars(from, index_)) ++proposal.reading.spent;
  proposal.worth = proposal.reading.worth(model_);
  const float credit = credit_of(phrase);
  // A tempo that the pattern allows is no reason to give up.
  const bool is_hopeless =
      proposal.worth + credit <
          std::min(least_worth_later, breadth_.least_worth + recovery * static_cast<float>(from.notes)) &&
      score.cost(phrase, model_) + proposal.reading.cost_of_spent(model_) > -breadth_.least_worth / 2;
  const int behind = std::max<int>(proposal.reading.notes, phrase.steps[step].notes_due + 1);
  const bool is_unlike =
      score.slips > most_slips(phrase, model_) + 0.01F ||
      score.unlikeness() > slips_at_first + credit / 2 + slips_for_a_note * static_cast<float>(behind);
  if (is_hopeless || (breadth_.keeps_limits && is_unlike)) return std::nullopt;
  keep_likeliest(proposals_, breadth_.paths, proposal, [](const Proposal& one) { return one.worth; });
  return move->kind;
}

bool Tracker::may_slip(const Phrase& phrase) const noexcept {
  return !breadth_.keeps_limits || most_slips(phrase, model_) > 0;
}

// The furthest step that the reading's next note may be.
int Tracker::reach(const Reading& reading) const noexcept {
  const Score& score = reading.score;
  const bool has_pace = score.pace.known() || !breadth_.keeps_limits;
  int skipped = !may_slip(*reading.phrase) ? 0 : has_pace ? breadth_.most_skipped : 1;
  // Its tempo tells where it comes in again, so it may miss as many steps as it can pay for.
  if (const float credit = credit_of(*reading.phrase); credit > 0 && score.pace.known()) {
    const float means = credit + score.evidence + score.rhythm_evidence - score.slips - score.voice - score.timing;
    skipped = std::max(skipped, std::min(longest_lapse, static_cast<int>(means / model_.missed(1))));
  }
  if (!reading.phrase->has_choices) return std::min(reading.phrase->last(), reading.latest.step + 1 + skipped);
  int furthest = reading.next_due();
  for (int left = skipped; left > 0; --left) furthest = reading.phrase->steps[furthest].next_due;
  return furthest;
}

PitchSet Tracker::wanted_by(const Reading& reading) const noexcept {
  const Phrase& phrase = *reading.phrase;
  PitchSet wanted = reading.open;
  wanted |= reading.passed;
  int leeway = may_slip(phrase) ? widest_shift : 0;
  for (int step = reading.latest.step + 1, furthest = reach(reading); step <= furthest; ++step) {
    const Step& next = phrase.steps[step];
    if (next.kind == Step::Kind::wildcard) return PitchSet::range(0, Pitch::count - 1);
    for (const int written : phrase.pitches_of(next)) {
      const int key = written + reading.latest.transpose;
      if (next.size == 1 && leeway > 0) {
        wanted |= PitchSet::range(key - leeway, key + leeway);
      } else {
        wanted.add(key);
      }
    }
    if (!next.is_optional) leeway /= 2;
  }
  return wanted;
}

Time Tracker::lifetime(const Path& path) const noexcept {
  const Reading& reading = path.reading;
  const Phrase& phrase = *reading.phrase;
  if (reading.latest.step == phrase.last()) return reading.is_complete() ? reading.onset : reading.overdue();
  const int furthest = reach(reading);
  const Time end = reading.onset + reading.gap_to(furthest) + phrase.pause_between(reading.latest.step, furthest);
  if (!reading.score.pace.known()) return std::max(end, reading.overdue());
  const bool may_hesitate = path.worth - model_.hesitation > breadth_.least_worth / 2;
  return std::max(end + (end - reading.onset) / 2, reading.overdue() + (may_hesitate ? longest_hesitation : 0s));
}

}  // namespace notecue::follow
