#include "daemon/cues/rules.hpp"

#include <algorithm>
#include <utility>

namespace notecue {

void Rules::take_over(const Rules& old, const Handover& handover, Time at) noexcept {
  const ShowState& before = old.show_state_;
  revision_ = old.revision_ + 1;
  show_state_.take_over(before, handover);
  just_played_ = Handover::heir(handover.cues, old.just_played_);
  for (ScoreId score = 0; old.latest_position_ && score < script_.scores.size(); ++score) {
    if (handover.scores[score] == old.latest_position_->piece)
      latest_position_.emplace(*old.latest_position_).piece = score;
  }
  const SceneId kept = std::ranges::find(handover.scenes, before.scene) - handover.scenes.begin();
  if (!before.lacks_scene) {
    show_state_.scene = kept < script_.scenes.size() ? kept : 0;
    show_state_.lacks_scene = kept == script_.scenes.size() && before.scene != 0;
  }
  take_over_playhead(before, handover, show_state_.scene == kept);
  const std::string* name = script_.scene_name(show_state_.scene);
  const std::string* previous = old.script_.scene_name(before.scene);
  if (name != nullptr && (previous == nullptr || *name != *previous))
    sink_.on_event(SceneEvent{control_source, name, previous, "reload", at});
}

// If an edit has taken its cue away, the one before it stands in until that is back.
void Rules::take_over_playhead(const ShowState& before, const Handover& handover, bool is_same_scene) noexcept {
  std::uint32_t& playhead = show_state_.playhead;
  show_state_.lacks_playhead = false;
  if (before.lacks_playhead && playhead != no_index) return;
  playhead = no_index;
  for (std::uint32_t cue = 0; is_same_scene && before.playhead != no_index && cue < script_.cues.size(); ++cue) {
    const std::uint32_t old = handover.cues[cue];
    if (old <= before.playhead && (playhead == no_index || old > handover.cues[playhead])) playhead = cue;
  }
  show_state_.lacks_playhead =
      before.lacks_playhead || before.playhead != (playhead == no_index ? no_index : handover.cues[playhead]);
}

void Rules::move_playhead(std::uint32_t cue) noexcept {
  if (std::exchange(show_state_.lacks_playhead, false) || show_state_.playhead != cue) ++revision_;
  show_state_.playhead = cue;
}

const char* Rules::objection(PatternId pattern, PlayedIn played_in) const noexcept {
  const std::vector<SceneId>& scenes = script_.roles[pattern].scenes;
  if (!covers(scenes, played_in.scene) || !(played_in.is_overtaken || covers(scenes, show_state_.scene)))
    return "unarmed";
  return show_state_.muted[pattern] != 0 ? "muted" : nullptr;
}

void Rules::play(const std::string& source, const Match& match, PlayedIn played_in, const Moment& moment,
                 std::span<const Time> by_hand) noexcept {
  const Script::Role& role = script_.roles[match.pattern];
  if (const char* reason = role.gate == no_index ? nullptr : try_gate(role.gate, moment)) {
    return skip(source, match, reason);
  }
  Trigger trigger = trigger_of(source, match);
  if (played_in.is_overtaken) trigger.scene = script_.scenes[played_in.scene].name;
  sink_.on_event(MatchEvent{trigger, match});
  fire_cues(trigger, {.cues = role.cues,
                      .scene = played_in.scene,
                      .moment = moment,
                      .match = match,
                      .by_hand = by_hand,
                      .is_overtaken = played_in.is_overtaken});
}

void Rules::skip(const std::string& source, const Match& match, const char* reason) noexcept {
  if (script_.tells_skips) sink_.on_event(SkipEvent{trigger_of(source, match), nullptr, reason, match});
}

void Rules::skip(const std::string& source, const Match& match, Time held) noexcept {
  if (!script_.tells_skips) return;
  sink_.on_event(SkipEvent{trigger_of(source, match), nullptr, "hold", match, held, script_.roles[match.pattern].hold});
}

void Rules::play(PieceEvent event, const Moment& moment) noexcept {
  event.scene = script_.scene_name(show_state_.scene);
  sink_.on_event(event);
  if (event.ended != nullptr) return;
  const Trigger trigger{.name = event.piece->name,
                        .source = *event.source,
                        .scene = scene_name(),
                        .id = event.piece->index,
                        .transpose = event.transpose,
                        .tempo = event.tempo,
                        .score = event.confidence,
                        .cause = Cause::piece,
                        .subject = Subject::piece,
                        .position = event.position,
                        .at = event.at};
  fire_cues(trigger, {script_.cues_on_piece(trigger.name), show_state_.scene, moment, show_state_.all_muted});
}

void Rules::settle() noexcept {
  // A scene's start may lead on to another. A show in which that goes round does not load.
  while (turn_.scene != no_scene) {
    const Turn turn = std::exchange(turn_, {});
    if (turn_to(turn.scene, "cue", turn.source, turn.moment.time)) enter(turn.source, turn.moment);
  }
}

std::uint32_t Rules::take_belated_go(ScoreId score, Time now) noexcept {
  const std::uint32_t cue = std::exchange(just_played_, no_index);
  if (cue == no_index || (score != no_score && score != script_.cues[cue].score)) return no_index;
  const std::optional<Moment>& fired = show_state_.gates[cue].fired;
  return fired && now - fired->monotonic < reaction_time ? cue : no_index;
}

void Rules::obey(const Command& command, const Moment& moment) noexcept {
  ++revision_;
  just_played_ = no_index;
  switch (command.verb) {
    case Verb::fire:
      return command.cue != no_index ? fire_cue_by_hand(command, moment) : fire_by_hand(command.pattern, moment);
    case Verb::scene:
      return change_scene(command.scene, "command", control_source, moment);
    case Verb::mute:
    case Verb::unmute:
      return show_state_.set_muted(script_, command);
    case Verb::reset:
      return reset(moment);
    case Verb::locate:
      return locate(command.score, command.position.value_or(0));
    case Verb::go:
      return;
  }
}

void Rules::change_scene(SceneId scene, const char* cause, std::string_view source, const Moment& moment) noexcept {
  if (turn_to(scene, cause, source, moment.time)) enter(source, moment);
  settle();
}

bool Rules::turn_to(SceneId scene, const char* cause, std::string_view source, Time at) noexcept {
  const SceneId before = show_state_.scene;
  if (scene == next_scene) scene = before + 1;
  if (scene == previous_scene) scene = before == 0 ? 0 : before - 1;
  if (scene >= script_.scenes.size()) return false;
  if (std::exchange(show_state_.lacks_scene, false) || scene != before) ++revision_;
  if (scene == before) return false;
  show_state_.scene = scene;
  move_playhead(no_index);
  sink_.on_event(SceneEvent{source, script_.scene_name(scene), script_.scene_name(before), cause, at});
  return true;
}

std::string_view Rules::scene_name() const noexcept {
  const std::string* name = script_.scene_name(show_state_.scene);
  return name != nullptr ? *name : std::string_view();
}

Trigger Rules::trigger_of(std::string_view source, const Match& match) const noexcept {
  return {.name = script_.name_of(match.pattern),
          .source = source,
          .scene = scene_name(),
          .id = match.pattern,
          .transpose = match.transpose,
          .tempo = match.tempo,
          .score = match.score,
          .velocity = match.velocity(),
          .at = match.at};
}

void Rules::fire_cues(const Trigger& trigger, const Conditions& conditions) noexcept {
  for (const std::uint32_t index : conditions.cues) {
    const Script::Cue& cue = script_.cues[index];
    const char* reason = try_cue(index, trigger.cause, conditions);
    if (reason == nullptr) {
      sink_.on_event(CueEvent{trigger, index, &cue.name});
      const bool is_of_scene = show_state_.is_of_scene(script_, index);
      if (is_of_scene) move_playhead(index);
      const bool is_for_go = cue.score != no_score || (is_of_scene && !show_state_.goes_by_score(script_));
      if (is_for_go && trigger.cause != Cause::command) just_played_ = index;
      if (cue.go_to != no_scene && !conditions.is_overtaken) turn_ = {cue.go_to, trigger.source, conditions.moment};
    } else if (script_.tells_skips && trigger.cause != Cause::command) {
      sink_.on_event(SkipEvent{trigger, &cue.name, reason, conditions.match});
    }
  }
}

const char* Rules::try_cue(std::uint32_t cue, Cause cause, const Conditions& conditions) noexcept {
  if (cause != Cause::command && show_state_.cues[cue].muted.value_or(conditions.is_muted)) return "muted";
  if (!conditions.by_hand.empty() && conditions.match.start() <= conditions.by_hand[cue]) return "cancelled";
  const bool is_of_present_scene = conditions.is_overtaken || covers(script_.cues[cue].scenes, show_state_.scene);
  const bool is_of_its_scene = covers(script_.cues[cue].scenes, conditions.scene);
  if (cause != Cause::command)
    return is_of_present_scene && is_of_its_scene ? try_gate(cue, conditions.moment) : "scene";
  // An operator overrules the gate, which still counts the firing.
  if (!is_of_present_scene && !is_of_its_scene) return "scene";
  pass_gate(cue, conditions.moment);
  return nullptr;
}

const char* Rules::try_gate(std::uint32_t gate, const Moment& moment) noexcept {
  const Gate& rule = script_.gates[gate].gate;
  ShowState::GateState& state = show_state_.gates[gate];
  if (rule.once && state.spent) return "once";
  if (rule.every > 1) {
    ++revision_;
    if (++state.playings < rule.every) return "every";
    state.playings = 0;
  }
  if (state.fired && moment.since(*state.fired) < rule.cooldown) return "cooldown";
  pass_gate(gate, moment);
  return nullptr;
}

void Rules::pass_gate(std::uint32_t gate, const Moment& moment) noexcept {
  const Gate& rule = script_.gates[gate].gate;
  show_state_.gates[gate] = {rule.once || show_state_.gates[gate].spent, 0, moment};
  if (rule.once || rule.cooldown > Time::zero()) ++revision_;
}

void Rules::fire_by_hand(PatternId pattern, const Moment& moment) noexcept {
  const Script::Role& role = script_.roles[pattern];
  const Trigger trigger{.name = script_.name_of(pattern),
                        .source = control_source,
                        .scene = scene_name(),
                        .id = pattern,
                        .cause = Cause::command,
                        .at = moment.time};
  if (role.gate != no_index) pass_gate(role.gate, moment);
  sink_.on_event(FireEvent{trigger});
  // An unarmed pattern does what it will do in the next scene that arms it, or else what it did in the last.
  SceneId home = show_state_.scene;
  if (!covers(role.scenes, home)) {
    const auto next = std::ranges::lower_bound(role.scenes, home);
    home = next != role.scenes.end() ? *next : role.scenes.back();
  }
  fire_cues(trigger, {role.cues, home, moment});
  settle();
}

void Rules::fire_cue_by_hand(const Command& command, const Moment& moment) noexcept {
  const Script::Cue& cue = script_.cues[command.cue];
  Trigger trigger{.name = cue.piece, .source = control_source, .scene = scene_name(), .subject = Subject::piece};
  if (cue.score != no_score) {
    const double position = position_meant(command);
    trigger = trigger_of(control_source, cue.score, position);
    show_state_.cues[command.cue].fired_for = position;
  } else if (cue.plain) {
    trigger = trigger_of(control_source, *cue.plain, moment.time);
  } else if (cue.pattern != no_pattern) {
    trigger.subject = Subject::pattern;
    trigger.name = script_.name_of(trigger.id = cue.pattern);
  }
  trigger.cause = Cause::command;
  trigger.at = moment.time;
  // The operator has named this very cue, so it fires in any scene.
  fire_cues(trigger, {{&command.cue, 1}, cue.scenes.empty() ? show_state_.scene : cue.scenes[0], moment});
  settle();
}

void Rules::reset(const Moment& moment) noexcept {
  std::ranges::fill(show_state_.cues, ShowState::CueState());
  std::ranges::fill(show_state_.scores, ShowState::ScoreState());
  latest_position_.reset();
  move_playhead(no_index);
  show_state_.all_muted = false;
  show_state_.set_muted(script_, {Verb::unmute});
  std::ranges::fill(show_state_.gates, ShowState::GateState());
  show_state_.lacks_scene = false;
  turn_to(0, "reset", control_source, moment.time);
  begin(moment);
}

}  // namespace notecue
