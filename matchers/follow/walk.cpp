#include "matchers/follow/walk.hpp"

#include <cmath>

namespace notecue::follow {
namespace {

// The walk is greedy, so it asks less than the model: it charges these shares of a missed step and of the tempo.
constexpr float share_of_missed = 0.5F;
constexpr float share_of_tempo = 0.5F;
// A gap costs this times the square of the log of its error, but no more than a hesitation.
constexpr float timing_weight = 7;
constexpr float for_strangers = 0.5F;  // for each doubling of their number
// The rest are in the filter's units. It gives up so far below nothing or below its best, and it is sure so far above
// what is needed.
constexpr int hopeless = 36;
constexpr int fallen = 100;
constexpr int sure = 160;
constexpr int hesitation = 48;
// A note that costs more than the first is doubtful, and it may be taken at a loss of the second.
constexpr int doubtful = 36;
constexpr int look_ahead = 24;
constexpr int for_no_link = 20;
// Without rhythm only their order tells its notes, so other notes cost so many times as much.
constexpr int without_rhythm = 3;
constexpr int absent = 255;

// The strikes that could be a step of one note: how many semitones off, and which of that key's last two.
struct Candidate {
  int off;
  std::size_t nth;
};
constexpr std::array<Candidate, 6> candidates{{{0, 0}, {0, 1}, {-1, 0}, {1, 0}, {-2, 0}, {2, 0}}};

int units_of(float nats) noexcept { return static_cast<int>(nats * to_a_nat); }
std::uint8_t byte_of(float nats) noexcept { return static_cast<std::uint8_t>(std::min(255, units_of(nats))); }

}  // namespace

WalkCosts::WalkCosts(const Parameters& model) noexcept
    : missed(units_of(share_of_missed * model.missed(1))),
      missed_note(units_of(model.missed_note)),
      chord_note(units_of(model.chord_note)),
      free_time(units_of(model.free_time)),
      free_timing(units_of(model.free_timing)) {
  for (std::size_t at = 0; at < timing.size(); ++at) {
    const float away = static_cast<float>(at) * std::numbers::ln2_v<float> / 16;
    timing[at] = byte_of(timing_weight * away * away);
    tempo[at] = byte_of(share_of_tempo * model.tempo * away * away / (1 + away * away));
    const float between = for_strangers * rough_log2(static_cast<float>(std::max<std::size_t>(at, 1)));
    strangers[at] = at == 0 ? absent : byte_of(between);
    unlinked[0][at] = at <= 1 ? strangers[at] : strangers[at] + for_no_link;
    unlinked[1][at] = at <= 1 ? strangers[at] : byte_of(between + model.other_channel);
  }
  // A tonal answer changes its key among its first notes.
  const int bent = units_of(model.bent);
  const int shifted = units_of(model.shifted);
  tuning = {{{0, 0, bent, bent, shifted, shifted}, {0, 0, bent, bent, absent, absent}}};
}

Walk::Walk(const Voices& voices, const SeedIndex& index, std::span<const Phrase> phrases, const WalkCosts& costs,
           const Seed& seed, int span) noexcept
    : voices_(voices),
      costs_(costs),
      phrase_(phrases[seed.phrase]),
      seed_(seed),
      rung_(&index.rungs[seed.rung]),
      step_(seed.step),
      reached_(voices.end() - 1),
      key_(voices[reached_].pitch - seed.pitch),
      stretch_(seed.span > 0 ? span - seed.span : 0),
      pitch_evidence_(-costs.tempo[std::abs(stretch_)]) {}

bool Walk::run() noexcept {
  int peak = pitch_evidence_;
  int now = peak;
  while (step_ > seed_.opening && now < seed_.needed + sure) {
    const Find found = seek();
    if (reached_ - found.strike->back < voices_.begin()) break;
    if (is_worth_taking(found)) {
      take(found);
    } else if (!miss()) {
      return false;
    }
    now = evidence();
    peak = std::max(peak, now);
    if (cost_ > seed_.forgiven && now < std::max(-hopeless, peak - fallen)) return false;
  }
  return evidence() >= seed_.needed || cost_ <= seed_.forgiven;
}

// Goes one firm step back.
inline Walk::Find Walk::seek() noexcept {
  own_notes_ += (missed_ == 0 ? rung_->size - 1 : 0) + rung_[-1].size;
  --step_;
  --rung_;
  ++steps_;
  if (rung_->kind == Rung::Kind::note) return seek_note();
  return rung_->kind == Rung::Kind::chord ? seek_chord() : seek_open();
}

inline int Walk::gain_of(const Find& found) const noexcept {
  return found.strike->back > 0 ? rung_->evidence - found.cost : -absent;
}

// A doubtful note may belong to an earlier step, and taking it would lose the thread. So the next step has a say.
inline bool Walk::is_worth_taking(const Find& found) noexcept {
  const int gain = gain_of(found);
  if (found.cost <= doubtful || gain < -costs_.missed - look_ahead) return gain > -costs_.missed;
  if (step_ == seed_.opening || reached_ - found.strike->back < voices_.begin()) return gain > -costs_.missed;
  Walk taking = *this;
  Walk missing = *this;
  taking.take(found);
  if (!missing.miss()) return true;
  const auto next_gain = [&](Walk& walk) {
    const Find next = walk.seek();
    return std::max(walk.gain_of(next), -2 * costs_.missed);
  };
  steps_ += 2;
  return gain + next_gain(taking) > -costs_.missed + next_gain(missing);
}

inline bool Walk::miss() noexcept {
  pitch_evidence_ -= costs_.missed;
  cost_ += 2 * costs_.missed;
  right_in_a_row_ = 0;
  return ++missed_ < Rung::most_gaps;
}

inline int Walk::evidence() const noexcept {
  return pitch_evidence_ +
         std::max(rhythm_evidence_ - timing_, -costs_.free_time - costs_.free_timing * timing_ / to_a_nat);
}

inline void Walk::take(const Find& found) noexcept {
  pitch_evidence_ += rung_->evidence - (found.cost - found.timing);
  rhythm_evidence_ += rung_->rhythm_evidence;
  timing_ += found.timing;
  cost_ += found.cost - found.timing / 2;
  right_in_a_row_ = found.off == 0 ? right_in_a_row_ + 1 : 0;
  shift_ = std::abs(found.off) == 2 ? found.off : shift_;
  if (seed_.span > 0) stretch_ += std::clamp(found.strike->gap - rung_->gaps[missed_] - stretch_, -16, 16) / 3;
  reached_ -= found.strike->back;
  missed_ = 0;
  own_notes_ = 0;
}

inline int Walk::company_of(const Voices::Strike& strike) const noexcept {
  // A wrong note in a missed one's place is paid for once.
  const int company = seed_.has_chords
                          ? costs_.strangers[std::max(std::min<int>(strike.back, 1), strike.back - own_notes_ + 1)]
                          : strike.company >> std::min(missed_, 1);
  return seed_.span > 0 ? company : company * without_rhythm;
}

inline int Walk::timing_of(const Voices::Strike& strike, int company) const noexcept {
  const int error = strike.gap - rung_->gaps[missed_] - stretch_;
  const int timing = seed_.span > 0 ? costs_.timing[std::min(255, std::abs(error))] : 0;
  // Only a gap that is too long can be a hesitation. A branch here could not be predicted.
  return std::min(timing, hesitation + company + (error >> 8 & absent));
}

inline Walk::Find Walk::seek_note() const noexcept {
  const auto& strikes = voices_[reached_].strikes;
  const int pitch = key_ + shift_ + rung_->top;
  const auto strike_of = [&](const Candidate& one) {
    return &strikes[(pitch + one.off) & (Pitch::count - 1)][one.nth];
  };
  const auto& tuning = costs_.tuning[step_ <= 3 && shift_ == 0 ? 0 : 1];
  int best = absent << 8;  // the cost, and in the low bits which candidate has it
  const auto consider = [&](int at) {
    const Voices::Strike& strike = *strike_of(candidates[at]);
    const int company = company_of(strike);
    best = std::min(best, (company + timing_of(strike, company) + tuning[at]) << 3 | at);
  };
  consider(0);
  if (best >> 3 >= to_a_nat / 2) {
    consider(1);
    consider(2);
    consider(3);
    if (tuning[4] < absent) {
      consider(4);
      consider(5);
    }
  }
  const Candidate& chosen = candidates[best & 7];
  const Voices::Strike* strike = strike_of(chosen);
  return {best >> 3, (best >> 3) - company_of(*strike) - tuning[best & 7], strike, chosen.off};
}

Walk::Find Walk::seek_chord() noexcept {
  const auto& strikes = voices_[reached_].strikes;
  const int key = key_ - phrase_.steps.front().top;
  Find best{.cost = absent << 8};
  int present = 0;
  for (const int pitch : phrase_.pitches_of(phrase_.steps[step_])) {
    int least = absent;
    for (const Voices::Strike& strike : strikes[(pitch + key) & (Pitch::count - 1)]) {
      const int company = company_of(strike);
      const int timing = timing_of(strike, company);
      least = std::min(least, company + timing);
      // The next step back is sought from the chord's earliest note.
      const int lead = best.strike != nullptr && strike.back > best.strike->back ? to_a_nat / 4 : -to_a_nat / 4;
      if (company + timing < best.cost + lead) best = {company + timing, timing, &strike};
    }
    present += least < hesitation ? 1 : 0;
  }
  steps_ += rung_->size - 1;
  present = std::max(present, 1);
  best.cost += costs_.missed_note * (rung_->size - present) - costs_.chord_note * (present - 1);
  return best;
}

// Passes over loose steps, whose notes are no strangers, to a step that may have several keys.
Walk::Find Walk::seek_open() noexcept {
  int own_notes = 1;
  for (; rung_->kind == Rung::Kind::loose; --rung_, --step_) ++own_notes;
  const auto& strikes = voices_[reached_].strikes;
  const int key = key_ + shift_ - phrase_.steps.front().top;
  Find best{.cost = absent << 8};
  for (const int pitch : phrase_.pitches_of(phrase_.steps[step_])) {
    for (std::size_t at = 0; at < candidates.size() && costs_.tuning[1][at] < absent; ++at) {
      const auto [off, nth] = candidates[at];
      const Voices::Strike& strike = strikes[(pitch + key + off) & (Pitch::count - 1)][nth];
      const bool is_near = strike.back > 0 && !strike.is_apart;
      const int among_own = is_near ? costs_.strangers[std::max(1, strike.back - own_notes)] : absent;
      const int company = std::min(company_of(strike), among_own);
      const int timing = timing_of(strike, company);
      const int cost = company + timing + costs_.tuning[1][at];
      if (best.strike == nullptr || cost < best.cost || (cost == best.cost && strike.back < best.strike->back))
        best = {cost, timing, &strike, off};
    }
    ++steps_;
  }
  return best;
}

std::optional<Sighting> Walk::sighting() const noexcept {
  const int key = key_ - phrase_.steps.front().top;
  const TempoRange& range = phrase_.options.tempo_range;
  const float stretch = phrase_.has_rhythm ? std::exp2(static_cast<float>(stretch_) / 16) : 0;
  constexpr double leeway = 2;
  if (!allows(phrase_.options.transpose, key) || stretch * range.slowest > leeway ||
      (stretch > 0 && stretch * range.fastest * leeway < 1))
    return std::nullopt;
  const Time reached = voices_[reached_].time;
  // In seconds: the first gap, and how long before the note reached the playing may have begun, at most and at least.
  const float first_gap = phrase_.has_rhythm ? stretch * phrase_.steps[1].onset : 1;
  const auto firm_steps_on = [&](int step, int count) {
    for (; count > 0; --count) step = phrase_.firm_after(step);
    return step;
  };
  const int unseen = firm_steps_on(step_, missed_ + (step_ > seed_.opening ? 1 : 0));
  const float most = phrase_.has_rhythm ? 1.7F * stretch * phrase_.steps[unseen].onset : 2 * static_cast<float>(unseen);
  // Its first notes may be in another key than the rest, or the walk may have taken the wrong ones.
  const bool is_sure = phrase_.has_chords() || right_in_a_row_ >= 3;
  const int other_keys = is_sure ? 0 : 2;
  const float least = phrase_.has_rhythm
                          ? stretch * (phrase_.steps[step_].onset / 2 -
                                       1.3F * phrase_.steps[firm_steps_on(seed_.opening, is_sure ? 2 : 3)].onset)
                          : -3;
  return Sighting{.phrase = seed_.phrase,
                  .step = seed_.step,
                  .transpose = key,
                  .evidence = static_cast<float>(evidence()) / to_a_nat,
                  .from = reached - from_seconds(most + 0.6F * std::min(first_gap, 1.0F) + 0.1F),
                  .to = reached - from_seconds(least),
                  .lowest_key = key + std::min(shift_, -other_keys),
                  .highest_key = key + std::max(shift_, other_keys),
                  .stretch = step_ == 0 ? stretch : 0};
}

}  // namespace notecue::follow
