#include "daemon/engine/score_clocks.hpp"

#include <algorithm>

#include "config/scores/score_file.hpp"

namespace notecue {

// Says what a pulse means on the page.
class ScoreClocks::Teller final : public scores::PulseSink {
 public:
  Teller(const ScoreClocks& clocks, ScoreId score)
      : score_(clocks.rules_.script().scores[score]), sink_(clocks.sink_) {}

  void on_pulse(const scores::Pulse& pulse) noexcept override {
    const scores::Score& music = score_.file->score;
    const auto beat = scores::beat_on(music, pulse.number);
    const double position = beat.value_or(scores::position_of_tick(pulse.number));
    sink_.on_clock({&score_.name, pulse, printed_place(*score_.file, position), scores::phase_at(music, position),
                    beat && pulse.kind == scores::Pulse::tick});
  }

 private:
  const Script::Score& score_;
  ClockSink& sink_;
};

ScoreClocks::ScoreClocks(const Rules& rules, ClockSink& sink) : rules_(rules), sink_(sink) {
  const Script& script = rules.script();
  for (ScoreId score = 0; score < script.scores.size(); ++score) clocks_.push_back({{*script.set_list, score}});
}

void ScoreClocks::take_over(const ScoreClocks& old, const Handover& handover, Time now) noexcept {
  for (ScoreId before = 0; before < old.clocks_.size(); ++before) {
    ScoreClock left = old.clocks_[before];
    const auto heir = static_cast<std::size_t>(std::ranges::find(handover.scores, before) - handover.scores.begin());
    if (heir < clocks_.size() && clocks_[heir].clock.take_over(left.clock)) continue;
    Teller teller(old, before);
    left.clock.stop(now, teller);
  }
  is_idle_ = false;
}

bool ScoreClocks::may_run(ScoreId score) const noexcept {
  return (rules_.script().scores[score].has_clock || sink_.wants_every_clock()) && rules_.is_armed(score) &&
         !rules_.show_state().scores[score].muted;
}

void ScoreClocks::stop(ScoreId score, Time now) noexcept {
  Teller teller(*this, score);
  clocks_[score].clock.stop(now, teller);
}

void ScoreClocks::hear(scores::Position position, const Feed& source, Time now) noexcept {
  const auto score = static_cast<ScoreId>(position.piece);
  for (ScoreId other = 0; !is_idle_ && position.is_found && other < clocks_.size(); ++other) {
    if (other != score && clocks_[other].leader == &source) stop(other, now);
  }
  if (!may_run(score)) return;
  auto& [clock, leader] = clocks_[score];
  Teller teller(*this, score);
  clock.advance(now, teller);
  if (position.is_found && (leader == nullptr || !clock.is_running())) leader = &source;
  position.is_found = position.is_found && leader == &source;
  // A file may be played at another speed.
  const Time at = source.monotonic(position.at);
  position.bpm /= to_seconds(source.monotonic(position.at + std::chrono::seconds(1)) - at);
  position.at = at;
  clock.hear(position, teller);
  is_idle_ = false;
}

void ScoreClocks::on_command(const Command& command, Time now) noexcept {
  for (ScoreId score = 0; score < clocks_.size(); ++score) {
    if (command.verb == Verb::reset || !may_run(score)) {
      stop(score, now);
    } else if (command.verb == Verb::locate && command.score == score) {
      Teller teller(*this, score);
      clocks_[score].clock.locate(command.position.value_or(0), now, teller);
    }
  }
}

Time ScoreClocks::advance(Time now) noexcept {
  Time next = never;
  for (ScoreId score = 0; !is_idle_ && score < clocks_.size(); ++score) {
    if (!is_running(score)) continue;
    if (!may_run(score)) stop(score, now);
    Teller teller(*this, score);
    clocks_[score].clock.advance(now, teller);
    next = std::min(next, clocks_[score].clock.deadline());
  }
  is_idle_ = next == never;
  return next;
}

}  // namespace notecue
