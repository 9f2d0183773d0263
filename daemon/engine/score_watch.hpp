#pragma once
#include "daemon/cues/rules.hpp"

namespace notecue {

// Follows one source through the show's armed scores, and tells the rules where it is and which cues it passes.
// Constructing allocates; every other call is real-time safe. Times are on the source's clock.
class ScoreWatch final : scores::FollowerSink {
 public:
  // An `input` without a name hears every score. `moment` is kept up to date by the caller, but for its time.
  ScoreWatch(Rules& rules, const std::string& source, const std::string& input, const Moment& moment);

  // Goes on from where the show's state has the player. Called on a fresh watch, as is the next.
  void resume(Time now) noexcept;
  void take_over(const ScoreWatch& old, const Handover& handover, Time now) noexcept;

  void hear(const Note& note) noexcept;
  // Passes the cues that are due by the tempo, up to and with `now`.
  void advance(Time now) noexcept;
  [[nodiscard]] Time deadline() const noexcept { return follower_ ? follower_->deadline() : never; }
  // The rules are about to obey this.
  void on_command(const Command& command, Time now) noexcept;

  // The command that fires the cue just held back, or else the first ahead, if this source hears the score and there is
  // one.
  [[nodiscard]] std::optional<Command> next_cue(ScoreId score) const noexcept;
  // The latest that this source was heard to play, or no_score.
  [[nodiscard]] ScoreId played() const noexcept { return played_; }
  [[nodiscard]] bool hears(ScoreId score) const noexcept { return hears_[score]; }

 private:
  void on_passing(const scores::Passing& passing) noexcept override;
  void on_position(const scores::Position& position) noexcept override;
  [[nodiscard]] bool takes_early(std::size_t piece, std::size_t mark) const noexcept override;
  [[nodiscard]] bool is_muted(std::uint32_t cue) const noexcept;
  void arm() noexcept;
  void enter(ScoreId score) noexcept;
  void pass_by_hand(const Command& fire, Time now) noexcept;
  void spare_if_fired_ahead(std::uint32_t cue, Time now) noexcept;
  void hold_back(const scores::Passing& passing) noexcept;
  [[nodiscard]] std::optional<Command> held_cue(ScoreId score) const noexcept;

  Rules& rules_;
  const Script& script_;
  const std::string& source_;
  const Moment& moment_;
  std::vector<bool> hears_;
  std::optional<scores::Follower> follower_;  // none if it hears no score
  // For each cue, the position at which its score's mute has just held it back. The operator still owes it.
  std::vector<std::optional<double>> held_;
  SceneId armed_for_ = no_scene;
  ScoreId current_ = no_score;  // played or located
  ScoreId played_ = no_score;
};

}  // namespace notecue
