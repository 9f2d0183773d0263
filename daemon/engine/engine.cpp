#include "daemon/engine/engine.hpp"

#include <algorithm>

#include "daemon/engine/piece_feed.hpp"
#include "daemon/engine/progress_watch.hpp"

namespace notecue {

// One input, with all that the engine keeps about it.
struct Engine::Track final : Lane::Observer {
  Track(Engine& engine, const InputConfig& input, Feed& source, Reports& reports)
      : name(input.name),
        feed(source),
        sink(engine.sink_),
        instrument(input.instrument),
        lane(engine.rules_, name, input, &feed, this),
        progress(*engine.script_, name, engine.sink_),
        overloads(reports.counter("candidates", name,
                                  "too many phrases were under way at once, or notes came faster than anyone plays")),
        refused(reports.counter("commands", name,
                                "a program change or pedal came from a machine that is not in the input's senders")) {
    if (feed.lacks_releases()) lane.expect_no_releases();
  }

  void on_heard(const Note& note, bool is_taken) noexcept override {
    if (!note.is_release()) progress.mark_changed();
    const bool is_kit = instrument == Instrument::drums;
    sink.on_note({&name, note, feed.monotonic(note.time), !note.is_release() && !is_taken, is_kit && is_taken});
    if (is_taken && pieces != nullptr) pieces->push(note, lane.notes_heard() - (note.is_release() ? 0 : 1));
  }

  const std::string& name;
  Feed& feed;
  EngineSink& sink;
  Instrument instrument;
  Lane lane;
  ProgressWatch progress;
  PieceFeed* pieces = nullptr;
  Time silence_due = never;  // for the pieces, on the source's clock
  std::shared_ptr<LossCounter> overloads;
  std::shared_ptr<LossCounter> refused;
  std::uint64_t overloads_counted = 0;
  Time now{};  // of its latest step, on the monotonic clock
  bool drained = true;
  bool finished = false;
};

Engine::Engine(std::shared_ptr<const Script> script, std::span<Feed* const> feeds, EngineSink& sink, Reports& reports)
    : script_(std::move(script)),
      sink_(sink),
      rules_(*script_, *this),
      traced_gates_(script_->is_recorded ? script_->gates.size() : 0) {
  for (const InputConfig& input : script_->inputs) {
    tracks_.push_back(std::make_unique<Track>(*this, input, *feeds[tracks_.size()], reports));
  }
}

Engine::~Engine() = default;

void Engine::attach(std::size_t input, PieceFeed& pieces) noexcept { tracks_[input]->pieces = &pieces; }

void Engine::start(const ShowState& show_state) noexcept {
  rules_.resume(show_state);
  for (const auto& track : tracks_) track->lane.resume();
  trace_state();
}

void Engine::begin(Time now) noexcept {
  if (!script_->has_cues_on(PlainTrigger::Kind::enter)) return;
  // To a scan of the take, a fresh start is a reset.
  trace({Verb::reset});
  rules_.begin({nullptr, Time::zero(), now});
  first_turn_ = nullptr;
  notice_changes(nullptr);
}

void Engine::take_over(const Engine& old, const Handover& handover, Time now) noexcept {
  rules_.take_over(old.rules_, handover, old.show_time(now));
  clocks_.take_over(old.clocks_, handover, now);
  for (std::size_t index = 0; index < tracks_.size(); ++index) {
    Track& track = *tracks_[index];
    if (handover.inputs[index] == no_index) {
      track.lane.resume();
      continue;
    }
    const Track& before = *old.tracks_[handover.inputs[index]];
    track.lane.take_over(before.lane, handover);
    track.progress.take_over(before.progress, handover);
    track.overloads_counted = track.lane.overloads();
    track.finished = before.finished;
  }
  trace_state();
}

Time Engine::step(Time now) noexcept {
  bool has_heard = true;
  for (int round = 0; round < rounds && std::exchange(has_heard, false); ++round) {
    for (const auto& track : tracks_) has_heard |= take_turn(*track, now);
  }
  Time next = never;
  for (const auto& track : tracks_) next = std::min(next, decide(*track, now));
  next = std::min(next, clocks_.advance(now));
  // Progress is the least urgent, so it waits for every input's notes.
  for (const auto& track : tracks_) {
    if (track->pieces != nullptr) track->pieces->flush();
    if (script_->watched.empty() || track->finished || !track->drained) continue;
    next = std::min(next, track->progress.look(track->lane, track->feed.clock(now), now));
    next = std::min(next, track->feed.wake_for(track->progress.lapse()));
  }
  return next;
}

std::optional<Command> Engine::obey(const Command& command, Time now) noexcept {
  catch_up(now);
  for (const auto& track : tracks_) {
    if (track->drained) track->lane.reach(track->feed.clock(now));
  }
  if (command.verb == Verb::go && command.cue == no_index) {
    if (const std::uint32_t cue = rules_.take_belated_go(command.score, now); cue != no_index)
      return Command{.verb = Verb::go, .cue = cue};
  }
  const std::optional<Command> done = command.verb == Verb::go ? next_cue(command.score) : command;
  if (!done || (done->verb == Verb::locate && !rules_.is_armed(done->score))) return std::nullopt;
  const bool is_another = done->cue != command.cue || (command.position && done->position != command.position);
  if (command.cue != no_index && is_another) return std::nullopt;
  if (command.keeps_singles && !rules_.show_state().all_muted) return done;
  for (const auto& track : tracks_) {
    track->lane.on_command(*done);
    track->progress.mark_changed();
  }
  if (done->verb != Verb::scene) trace(*done);
  rules_.obey(*done, {nullptr, show_time(now), now});
  clocks_.on_command(*done, now);
  // A scan that obeys the same command takes the same turns.
  if (done->verb != Verb::scene) first_turn_ = nullptr;
  notice_changes(nullptr);
  return done;
}

std::optional<Command> Engine::next_cue(ScoreId score) const noexcept {
  if (score != no_score) return next_cue_in(score);
  if (const ShowState& show_state = rules_.show_state(); !show_state.goes_by_score(*script_)) {
    const std::uint32_t cue = show_state.listed_after(*script_, show_state.playhead);
    return cue == no_index ? std::nullopt : std::optional(Command{.verb = Verb::fire, .cue = cue});
  }
  const ScoreId current = rules_.current_score();
  for (score = current != no_score && rules_.is_armed(current) ? current : 0; score < script_->scores.size(); ++score) {
    if (const auto next = rules_.is_armed(score) ? next_cue_in(score) : std::nullopt) return next;
  }
  return std::nullopt;
}

// Of the inputs that hear a score, some may carry only a desk's commands.
std::optional<Command> Engine::next_cue_in(ScoreId score) const noexcept {
  const ScoreWatch* asked = nullptr;
  for (const auto& track : tracks_) {
    const ScoreWatch& watch = track->lane.score_watch();
    if (watch.played() == score) return watch.next_cue(score);
    if (asked == nullptr && watch.hears(score)) asked = &watch;
  }
  return asked != nullptr ? asked->next_cue(score) : std::nullopt;
}

void Engine::play(std::size_t input, Note note, Time now) noexcept {
  catch_up(now);
  Track& track = *tracks_[input];
  note.time = track.feed.clock(std::min(note.time, now));
  if (!track.finished) hear(track, MidiMessage::of(note));
}

bool Engine::finished() const noexcept {
  return !tracks_.empty() && std::ranges::all_of(tracks_, [](const auto& track) { return track->finished; });
}

std::int64_t Engine::notes_heard(std::size_t input) const noexcept { return tracks_[input]->lane.notes_heard(); }

void Engine::on_event(const ShowEvent& event) noexcept {
  matched_ = matched_ || std::holds_alternative<MatchEvent>(event) || std::holds_alternative<CueEvent>(event);
  if (const auto* moved = std::get_if<PositionEvent>(&event)) moved_ = *moved;
  if (const auto* turn = std::get_if<SceneEvent>(&event); turn != nullptr && first_turn_ == nullptr)
    first_turn_ = turn->scene;
  ShowEvent dated = event;
  auto* cue = std::get_if<CueEvent>(&dated);
  auto* found = std::get_if<MatchEvent>(&dated);
  if (Trigger* trigger = cue != nullptr ? &cue->trigger : found != nullptr ? &found->trigger : nullptr) {
    for (const auto& track : tracks_) {
      // By identity, since an input may have the name that commands go by.
      if (trigger->source.data() == track->name.data()) trigger->late = track->feed.lateness(trigger->at, track->now);
    }
  }
  sink_.on_event(dated);
}

Time Engine::decide(Track& track, Time now) noexcept {
  if (track.finished) return never;
  // A queued note may be the very one that a pending decision awaits, so time stands still until all are heard.
  if (track.drained) track.lane.advance(track.feed.clock(now));
  const bool pieces_are_done = tend_pieces(track, now);
  notice_changes(&track);
  const std::uint64_t overloads = track.lane.overloads();
  track.overloads->add(overloads - std::exchange(track.overloads_counted, overloads));
  if (!track.drained) return now;
  const Time deadline = track.lane.deadline();
  track.finished = deadline == never && track.feed.exhausted() && pieces_are_done;
  if (track.finished) sink_.on_event(FinishedEvent{&track.name});
  return track.feed.wake_for(std::min(deadline, track.silence_due));
}

bool Engine::take_turn(Track& track, Time now) noexcept {
  if (track.finished) return false;
  track.now = now;
  track.lane.set_monotonic_time(now);
  const auto message = track.feed.take(now);
  track.drained = !message;
  if (message) hear(track, *message);
  return message.has_value();
}

void Engine::catch_up(Time now) noexcept {
  constexpr int most_messages = 64;
  for (int taken = rounds; step(now) <= now && taken < most_messages;) taken += rounds;
}

void Engine::hear(Track& track, MidiMessage message) noexcept {
  // Nor is it recorded, or a scan of the take would obey it.
  if (message.is_from_stranger && track.lane.is_switch(message)) return track.refused->add();
  const Time stamp = message.time;
  matched_ = false;
  message.time = track.lane.hear(message);
  if (const auto note = message.note(); note && !note->is_release())
    sink_.on_answered(track.feed.monotonic(stamp), matched_);
  if (message.is_control() && !message.is_from_stranger) sink_.on_control({&track.name, message});
  if (script_->is_recorded) sink_.on_trace({&track.name, message});
  notice_changes(&track);
}

bool Engine::tend_pieces(Track& track, Time now) noexcept {
  if (track.pieces == nullptr || !script_->library) return true;
  if (track.drained) {
    const Time heard_until = track.feed.exhausted() ? never : track.feed.clock(now);
    track.silence_due = track.pieces->await_silence(heard_until, script_->library->silence);
  }
  const bool is_idle = track.pieces->is_idle();
  for (PieceEvent event; track.pieces->pop(event);) track.lane.hear(event);
  return is_idle;
}

Time Engine::show_time(Time now) const noexcept { return tracks_.empty() ? Time{} : tracks_[0]->feed.clock(now); }

void Engine::trace(const Command& command) noexcept {
  if (!script_->is_recorded) return;
  const std::string* name =
      command.verb == Verb::scene ? script_->scene_name(command.scene) : script_->name_in(command);
  const bool fires = command.verb == Verb::reset && script_->has_cues_on(PlainTrigger::Kind::enter);
  for (const auto& track : tracks_) {
    sink_.on_trace({&track->name,
                    {track->lane.now()},
                    command.verb,
                    name,
                    false,
                    command.position.value_or(0),
                    fires,
                    script_->kind_in(command)});
  }
}

void Engine::trace_scene(const std::string* scene, const Track* cause) noexcept {
  if (!script_->is_recorded) return;
  const bool fires = script_->has_cues_on(PlainTrigger::Kind::enter);
  for (const auto& track : tracks_)
    sink_.on_trace({&track->name, {track->lane.now()}, Verb::scene, scene, track.get() == cause, 0, fires});
}

void Engine::trace_state() noexcept {
  const ShowState& show_state = rules_.show_state();
  scene_ = show_state.scene;
  first_turn_ = nullptr;
  if (!script_->scenes.empty()) trace({.verb = Verb::scene, .scene = scene_});
  const auto verb_for = [](bool muted) { return muted ? Verb::mute : Verb::unmute; };
  trace({verb_for(show_state.all_muted)});
  for (PatternId id = 0; id < show_state.muted.size(); ++id) {
    const bool muted = show_state.muted[id] != 0;
    if (muted != show_state.all_muted || (show_state.muted[id] & ShowState::by_name) != 0)
      trace({.verb = verb_for(muted), .pattern = id});
  }
  for (ScoreId id = 0; id < show_state.scores.size(); ++id) {
    const bool muted = show_state.scores[id].muted;
    if (muted != show_state.all_muted || show_state.scores[id].muted_by_name)
      trace({.verb = verb_for(muted), .score = id});
  }
  for (std::uint32_t cue = 0; cue < show_state.cues.size(); ++cue) {
    if (const auto muted = show_state.cues[cue].muted) trace({.verb = verb_for(*muted), .cue = cue});
  }
  trace_gates(nullptr, false);
}

void Engine::trace_gates(const Track* cause, bool by_command) noexcept {
  traced_revision_ = rules_.revision();
  for (std::size_t gate = 0; gate < traced_gates_.size(); ++gate) {
    ShowState::GateState state = rules_.show_state().gates[gate];
    if (script_->gates[gate].gate.cooldown == Time::zero()) state.fired.reset();
    if (std::exchange(traced_gates_[gate], state) == state) continue;
    const std::optional<Moment> fired = state.fired;
    for (const auto& track : tracks_) {
      const Feed& feed = track->feed;
      if (fired) state.fired = Moment{.time = fired->clock == &feed ? fired->time : feed.clock(fired->monotonic)};
      sink_.on_trace({.source = &track->name,
                      .message = {track->lane.now()},
                      .name = &script_->gates[gate].name,
                      .follows = by_command || track.get() == cause,
                      .gate = state});
    }
  }
}

void Engine::notice_changes(const Track* cause) noexcept {
  if (moved_ && cause != nullptr && moved_->source == &cause->name) {
    clocks_.hear(moved_->where, cause->feed, cause->now);
    moved_.reset();
  }
  notice_scene(cause);
  if (traced_revision_ != rules_.revision()) trace_gates(cause, cause == nullptr);
}

void Engine::notice_scene(const Track* cause) noexcept {
  if (first_turn_ == nullptr && scene_ == rules_.show_state().scene) return;
  scene_ = rules_.show_state().scene;
  // The cues on that one's start have led on to the present scene, and will in a scan.
  if (first_turn_ != nullptr && first_turn_ != script_->scene_name(scene_)) trace_scene(first_turn_, cause);
  first_turn_ = nullptr;
  trace_scene(script_->scene_name(scene_), cause);
  for (const auto& track : tracks_) track->progress.mark_changed();
}

}  // namespace notecue
