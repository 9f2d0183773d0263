#include "matchers/scores/beat_clock.hpp"

#include <algorithm>
#include <cmath>

#include "matchers/scores/compiled_set.hpp"
#include "matchers/scores/odds.hpp"

namespace notecue::scores {
namespace {

// It steers so as to meet the player this many seconds on.
constexpr double steering_horizon = 0.12;
// The share of a change of tempo that it makes in one tick.
constexpr double steering_gain = 0.4;
// To catch up or to give way, it goes at most so many times as fast or as slowly as the player.
constexpr double widest_steering = 3;
// It runs on past a chord that has not come for so many seconds, but at most a quarter note, and then to a sixteenth.
constexpr double overrun = 0.2;
// Nobody can foresee the end of a longer note or rest, in seconds, so there it waits as at a fermata.
constexpr double longest_foreseen = 1.5;
// The player has jumped if further from the clock than both of these.
constexpr double reach_in_quarters = 1.5, reach_in_seconds = 0.75;

}  // namespace

BeatClock::BeatClock(const SetList& set, std::size_t piece) noexcept
    : score_(&set.pieces()[piece].score), chart_(&set.compiled().charts[piece]) {}

double BeatClock::written_at(double position) const noexcept { return chart_->seconds_at(*score_, position); }

double BeatClock::time_of(Tick tick) const noexcept { return forecast_.time_of(written_at(position_of_tick(tick))); }

double BeatClock::length_of(Tick tick) const noexcept {
  return forecast_.pace() * 60 / ticks_in_quarter / score_->bars[bar_at(*score_, position_of_tick(tick))].tempo;
}

bool BeatClock::is_within_reach(double position) const noexcept {
  const double reach = std::max(reach_in_quarters, reach_in_seconds / (length_of(next_) * ticks_in_quarter));
  return std::abs(position - position_of_tick(next_)) <= reach;
}

void BeatClock::hear(const Position& position, PulseSink& sink) noexcept {
  advance(position.at, sink);
  const bool is_onward = reached_ && position.position > *reached_;
  // However far the clock has run on, the chord that it awaits is no jump, and nor is one before that.
  const bool is_near = is_within_reach(position.position) || (is_onward && tick_at(position.position) < next_);
  if (is_running() && is_near) {
    if (is_onward) go_on(position);
  } else if (position.is_found && (!is_running() || motion_ == Motion::waiting || position.confidence >= odds::sure)) {
    // Of passages that are alike, the likelier is better than silence.
    stop(now_, sink);
    start(position, sink);
  }
  advance(now_, sink);
}

void BeatClock::start(const Position& position, PulseSink& sink) noexcept {
  const double written = written_at(position.position);
  const bool goes_on = reached_ && position.position > *reached_ && tick_at(position.position) <= next_;
  if (goes_on) {
    forecast_.resume(written, position.at);
  } else {
    forecast_.begin(written, position.at, score_->bars[bar_at(*score_, position.position)].tempo / position.bpm);
  }
  // What it ran on by before it stopped is not played twice.
  next_ = sixteenth_from(goes_on && is_within_reach(position.position) ? next_ : tick_at(position.position));
  motion_ = Motion::starting;
  look_ahead(position);
  if (next_ >= end_tick(*score_)) {
    motion_ = Motion::stopped;
    return;
  }
  last_ = now_;
  tell(Pulse::start, sink);
  plan();
}

void BeatClock::go_on(const Position& position) noexcept {
  if (is_at_fermata_ && tick_at(position.position) >= awaited_) {
    forecast_.resume(written_at(position.position), position.at);
  } else {
    forecast_.hear(written_at(position.position), position.at);
  }
  look_ahead(position);
  if (motion_ == Motion::waiting && next_ < limit_) motion_ = Motion::starting;
  plan();
}

void BeatClock::look_ahead(const Position& position) noexcept {
  reached_ = position.position;
  const auto after = chart_->chords.begin() + chart_->chord_from(position.position + 2 * same_position);
  const auto next = std::find_if(after, chart_->chords.end(), [&](const Chord& chord) {
    return (chord.keys_of(position.hands) & ~chord.implied) != 0;
  });
  is_at_fermata_ = false;
  awaited_ = limit_ = end_tick(*score_);
  if (next == chart_->chords.end()) return;
  const auto fermata = std::ranges::upper_bound(score_->fermatas, position.position + same_position);
  is_at_fermata_ = fermata != score_->fermatas.end() && *fermata < next->position + same_position;
  awaited_ = tick_at(next->position);
  if (is_at_fermata_ || time_of(awaited_) - to_seconds(position.at) > longest_foreseen) {
    limit_ = awaited_;
  } else {
    const Tick beyond = std::clamp<Tick>(std::llround(overrun / length_of(awaited_)), 1, ticks_in_quarter);
    limit_ = std::min(limit_, sixteenth_from(awaited_ + beyond));
    if (fermata != score_->fermatas.end()) limit_ = std::min(limit_, tick_at(*fermata));
  }
}

void BeatClock::plan() noexcept {
  if (motion_ == Motion::waiting) {
    due_ = now_ + (is_at_fermata_ ? longest_fermata : patience);
    return;
  }
  const double usual = length_of(next_), last = to_seconds(last_);
  double due = time_of(next_);
  if (motion_ == Motion::ticking) {
    const Tick ticks = std::max<Tick>(std::llround(steering_horizon / usual), 1);
    // A chord that has not come is at least as late as it is by now.
    const double overdue = next_ > awaited_ && awaited_ < limit_ ? std::max(last - time_of(awaited_), 0.0) : 0;
    const double wanted = (time_of(next_ + ticks - 1) + overdue - last) / static_cast<double>(ticks);
    due = last + length_ * std::pow(std::clamp(wanted, usual / widest_steering, usual * widest_steering) / length_,
                                    steering_gain);
  }
  due_ = std::max({from_seconds(due), now_, last_ + shortest_tick});
}

void BeatClock::advance(Time now, PulseSink& sink) noexcept {
  while (due_ != never && due_ <= now) {
    now_ = due_;
    if (motion_ == Motion::waiting || next_ >= end_tick(*score_)) {
      stop(now_, sink);
    } else if (next_ >= limit_) {
      motion_ = Motion::waiting;
      tell(Pulse::wait, sink);
      plan();
    } else {
      tell(Pulse::tick, sink);
      length_ = motion_ == Motion::ticking ? to_seconds(now_ - last_) : length_of(next_);
      last_ = now_;
      motion_ = Motion::ticking;
      ++next_;
      plan();
    }
  }
  now_ = std::max(now_, now);
}

void BeatClock::locate(double position, Time now, PulseSink& sink) noexcept {
  stop(now, sink);
  reached_.reset();
  // It will start with the player's first note.
  const std::uint32_t chord = chart_->chord_from(with_upbeat(*score_, position));
  if (chord == chart_->chords.size()) return;
  next_ = sixteenth_from(tick_at(chart_->chords[chord].position));
  tell(Pulse::locate, sink);
}

void BeatClock::stop(Time now, PulseSink& sink) noexcept {
  now_ = std::max(now_, now);
  if (!is_running()) return;
  motion_ = Motion::stopped;
  due_ = never;
  tell(Pulse::stop, sink);
}

void BeatClock::tell(Pulse::Kind kind, PulseSink& sink) const noexcept {
  sink.on_pulse({kind, next_, now_, 60 / (length_of(next_) * ticks_in_quarter)});
}

bool BeatClock::take_over(const BeatClock& old) noexcept {
  if (chart_->fingerprint != old.chart_->fingerprint) return false;
  const BeatClock own = *this;
  *this = old;
  score_ = own.score_;
  chart_ = own.chart_;
  return true;
}

}  // namespace notecue::scores
