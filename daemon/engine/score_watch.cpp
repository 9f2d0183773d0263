#include "daemon/engine/score_watch.hpp"

#include <algorithm>

namespace notecue {

ScoreWatch::ScoreWatch(Rules& rules, const std::string& source, const std::string& input, const Moment& moment)
    : rules_(rules), script_(rules.script()), source_(source), moment_(moment), held_(script_.cues.size()) {
  for (const Script::Score& score : script_.scores) hears_.push_back(score.hears(input));
  if (std::ranges::count(hears_, true) > 0) follower_.emplace(script_.set_list);
}

void ScoreWatch::resume(Time now) noexcept {
  if (!follower_) return;
  arm();
  const ShowState& show_state = rules_.show_state();
  for (ScoreId score = 0; score < script_.scores.size(); ++score) {
    if (!hears_[score]) continue;
    if (const auto position = show_state.scores[score].position; position && current_ == no_score) {
      follower_->locate(current_ = score, *position, now);
    }
    for (const std::uint32_t cue : script_.scores[score].cues) spare_if_fired_ahead(cue, now);
  }
}

void ScoreWatch::take_over(const ScoreWatch& old, const Handover& handover, Time now) noexcept {
  if (!follower_ || !old.follower_) return resume(now);
  arm();
  follower_->take_over(*old.follower_, handover.scores);
  for (ScoreId score = 0; score < script_.scores.size(); ++score) {
    const ScoreId before = handover.scores[score];
    if (before != no_score && before == old.current_) current_ = score;
    if (before != no_score && before == old.played_) played_ = score;
    for (const std::uint32_t cue : script_.scores[score].cues) {
      const std::uint32_t old_cue = handover.cues[cue];
      if (old_cue != no_index) held_[cue] = old.held_[old_cue];
      // A follower knows a cue by its name, so not one that is renamed, or was missing from a half-saved file.
      if (old_cue == no_index || old.script_.cues[old_cue].name != script_.cues[cue].name)
        spare_if_fired_ahead(cue, now);
    }
  }
}

void ScoreWatch::spare_if_fired_ahead(std::uint32_t cue, Time now) noexcept {
  const ShowState& show_state = rules_.show_state();
  if (!show_state.has_fired_ahead(script_, cue)) return;
  follower_->pass_by_hand(script_.cues[cue].score, script_.cues[cue].mark, now,
                          show_state.cues[cue].fired_for.value_or(0));
}

void ScoreWatch::hear(const Note& note) noexcept {
  if (!follower_) return;
  arm();
  follower_->push(note, *this);
}

void ScoreWatch::advance(Time now) noexcept {
  if (!follower_) return;
  arm();
  follower_->advance(now, *this);
}

void ScoreWatch::on_command(const Command& command, Time now) noexcept {
  if (!follower_) return;
  arm();
  if (command.verb == Verb::reset) {
    follower_->reset();
    armed_for_ = no_scene;
    current_ = played_ = no_score;
    std::ranges::fill(held_, std::nullopt);
  } else if (command.verb == Verb::locate && hears_[command.score] && rules_.is_armed(command.score)) {
    enter(command.score);
    std::ranges::fill(held_, std::nullopt);
    follower_->locate(command.score, command.position.value_or(0), now);
  } else if (command.verb == Verb::fire && command.cue != no_index) {
    held_[command.cue].reset();
    pass_by_hand(command, now);
  }
}

// A cue that the music has left behind has no arrival to be spared, and is to fire again on the next pass.
void ScoreWatch::pass_by_hand(const Command& fire, Time now) noexcept {
  const Script::Cue& cue = script_.cues[fire.cue];
  if (cue.score == no_score || !hears_[cue.score]) return;
  const double position = rules_.position_meant(fire);
  // The follower may yet make up for one that it passed while it was unsure.
  const auto next = follower_->next_mark(cue.score);
  if (rules_.show_state().scores[cue.score].lies_ahead(position) || (next && next->where.position <= position))
    follower_->pass_by_hand(cue.score, cue.mark, now, position);
}

// Only those of the latest place are kept, so that an operator who lets a cue go by is not one behind ever after.
void ScoreWatch::hold_back(const scores::Passing& passing) noexcept {
  const std::vector<std::uint32_t>& cues = script_.scores[passing.where.piece].cues;
  const std::uint32_t cue = cues[passing.mark];
  if (!rules_.is_in_cue_list(cue)) return;
  for (const std::uint32_t other : cues) {
    if (held_[other] != passing.where.position) held_[other].reset();
  }
  if (is_muted(cue)) held_[cue] = passing.where.position;
}

std::optional<Command> ScoreWatch::held_cue(ScoreId score) const noexcept {
  if (!rules_.show_state().scores[score].muted) return std::nullopt;
  for (const std::uint32_t cue : script_.scores[score].cues) {
    const std::optional<double>& position = held_[cue];
    if (position && rules_.is_in_cue_list(cue) &&
        std::ranges::count(script_.positions_of(script_.cues[cue]), *position) > 0)
      return Command{.verb = Verb::fire, .cue = cue, .position = position};
  }
  return std::nullopt;
}

std::optional<Command> ScoreWatch::next_cue(ScoreId score) const noexcept {
  if (const auto held = held_cue(score)) return held;
  const auto next = follower_ && hears_[score] ? follower_->next_mark(score) : std::nullopt;
  if (!next) return std::nullopt;
  const ShowState& show_state = rules_.show_state();
  std::optional<Command> first;
  // The follower's own next may be one that `go` passes over.
  for (const std::uint32_t cue : script_.scores[score].cues) {
    if (!rules_.is_in_cue_list(cue)) continue;
    const std::optional<double>& fired_for = show_state.cues[cue].fired_for;
    for (const double position : script_.positions_of(script_.cues[cue])) {
      if (position < next->where.position || (first && position >= first->position)) continue;
      const bool is_the_followers = script_.cues[cue].mark == next->mark && position == next->where.position;
      const bool has_fired =
          fired_for == position || (fired_for > position && show_state.has_fired_ahead(script_, cue));
      if (is_the_followers || !has_fired) first = Command{.verb = Verb::fire, .cue = cue, .position = position};
    }
  }
  return first;
}

void ScoreWatch::on_passing(const scores::Passing& passing) noexcept {
  enter(played_ = passing.where.piece);
  hold_back(passing);
  rules_.play(source_, passing, {moment_.clock, passing.where.at, moment_.monotonic});
}

void ScoreWatch::on_position(const scores::Position& position) noexcept {
  enter(played_ = position.piece);
  // Whoever goes back by a bar has the cues before them again. Less may be the follower's own correction.
  const scores::Score& music = script_.set_list->pieces()[position.piece].score;
  const std::optional<double>& before = rules_.show_state().scores[position.piece].position;
  if (before && position.position <= *before - music.bars[scores::bar_at(music, *before)].length)
    std::ranges::fill(held_, std::nullopt);
  rules_.play(source_, position);
}

// A cue that is muted or out of scene now may not be by the time that its bar comes.
bool ScoreWatch::takes_early(std::size_t piece, std::size_t mark) const noexcept {
  const std::uint32_t cue = script_.scores[piece].cues[mark];
  return rules_.is_in_cue_list(cue) && !is_muted(cue);
}

bool ScoreWatch::is_muted(std::uint32_t cue) const noexcept {
  const ShowState& show_state = rules_.show_state();
  return show_state.cues[cue].muted.value_or(show_state.scores[script_.cues[cue].score].muted);
}

void ScoreWatch::arm() noexcept {
  if (!follower_ || armed_for_ == rules_.show_state().scene) return;
  armed_for_ = rules_.show_state().scene;
  for (ScoreId score = 0; score < script_.scores.size(); ++score)
    follower_->set_enabled(score, hears_[score] && rules_.is_armed(score));
}

void ScoreWatch::enter(ScoreId score) noexcept {
  if (current_ != score && current_ != no_score) {
    rules_.leave(current_);
    std::ranges::fill(held_, std::nullopt);
  }
  current_ = score;
}

}  // namespace notecue
