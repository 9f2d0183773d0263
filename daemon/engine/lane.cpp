#include "daemon/engine/lane.hpp"

#include <algorithm>
#include <utility>

#include "matchers/core/stream.hpp"

namespace notecue {
namespace {

// A playing that has just ended is no longer under way, but its stream may make up its mind for so long.
constexpr Time deliberation = std::chrono::milliseconds(500);

// By when a playing of `longer` that has `held` in it is over, if its model says.
Time latest_end(const Pattern& longer, const Match& held) noexcept {
  const auto& notes = longer.notes;
  if (longer.options.model->timing != Timing::fixed || std::ranges::any_of(notes, &PatternNote::after_pause))
    return never;
  return held.start() + notes.back().onset + 2 * longer.options.slack;
}

}  // namespace

// The Stream of one part. Its matches get the script's pattern ids, and the note indices of the whole source.
class Lane::PartMatcher final : public MatchSink {
 public:
  PartMatcher(Lane& lane, const Script::Part& part, const NoteFilter& filter)
      : stream(part.set, narrowed(filter, part.tie)),
        indices(part.tie == Tie() ? 0 : Window::capacity),
        lane_(lane),
        part_(part) {}

  void on_match(const Match& found) noexcept override {
    Match match = found;
    match.pattern = part_.ids[found.pattern];
    match.at = std::max(match.at, lane_.meant_at_);
    if (!indices.empty()) match.last = indices[found.last % Window::capacity];
    lane_.admit_when_held(match, lane_.scene_of(match), match.end());
  }

  // Whether more notes have come since `held` than a playing of `longer` that has it in it could take. Only a model
  // that counts every note can tell.
  [[nodiscard]] bool has_passed(const Pattern& longer, const Match& held) const noexcept {
    const PatternOptions& options = longer.options;
    if (!options.model->ignores_time() || options.voice != Voice::all || options.min_velocity > 1) return false;
    const std::int64_t left = std::max<std::int64_t>(1, std::ssize(longer.notes) - std::ssize(held.notes));
    const std::int64_t most = left * (options.alpha + 1) + options.alpha + options.k;
    const std::int64_t first = stream.notes_heard() - most;
    if (first < 0 || std::cmp_greater_equal(most, Window::capacity)) return false;
    return (indices.empty() ? first : indices[first % Window::capacity]) > held.last;
  }

  Stream stream;
  std::vector<std::int64_t> indices;  // in the source, of the notes in a tied stream's window

 private:
  Lane& lane_;
  const Script::Part& part_;
};

Lane::Lane(Rules& rules, const std::string& source, const InputConfig& input, const void* clock, Observer* observer)
    : rules_(rules),
      script_(rules.script()),
      source_(source),
      filter_(input.filter),
      switches_(input.switches),
      moment_{clock},
      scores_(rules, source, input.name, moment_),
      groups_(script_, *this),
      holds_(script_, input.filter, *this),
      triggers_(rules, source, input),
      cancelled_(script_.roles.size(), Time::min()),
      decided_(cancelled_),
      by_hand_(script_.cues.size(), Time::min()),
      observer_(observer),
      interpreter_(std::make_unique<Interpreter>(input, static_cast<Interpreter::Listener&>(*this))),
      scene_(rules.show_state().scene),
      earlier_scene_(scene_) {
  switches_.channels = switches_.channels.value_or(input.filter.channels.usual());
  for (const Script::Part& part : script_.parts) {
    const bool hears = input.name.empty() || part.tie.hears(input.name);
    matchers_.push_back(hears ? std::make_unique<PartMatcher>(*this, part, input.filter) : nullptr);
  }
}

Lane::~Lane() = default;

void Lane::foresee(std::span<const Note> notes) {
  for (const auto& matcher : matchers_) {
    if (matcher && !interpreter_->interprets()) matcher->stream.foresee(notes);
  }
}

void Lane::take_over(const Lane& old, const Handover& handover) noexcept {
  for (std::size_t part = 0; part < matchers_.size(); ++part) {
    const PartMatcher* before = handover.parts[part] == no_index ? nullptr : old.matchers_[handover.parts[part]].get();
    if (!matchers_[part] || before == nullptr) continue;
    matchers_[part]->stream.take_over(before->stream, handover.new_ids[part]);
    std::ranges::copy(before->indices, matchers_[part]->indices.begin());
  }
  for (PatternId id = 0; id < cancelled_.size(); ++id) {
    const PatternId before = handover.patterns[id];
    if (before == no_pattern) {
      // A pattern that the reload adds does not fire on notes from before it was there.
      cancelled_[id] = old.last_onset_;
      continue;
    }
    decided_[id] = old.decided_[before];
    // To its stream an edited pattern is a new one, which would hear the last playing a second time.
    cancelled_[id] = std::max(old.cancelled_[before], handover.edited[id] ? decided_[id] : Time::min());
  }
  for (std::size_t cue = 0; cue < by_hand_.size(); ++cue) {
    if (handover.cues[cue] != no_index) by_hand_[cue] = old.by_hand_[handover.cues[cue]];
  }
  interpreter_->take_over(*old.interpreter_);
  meant_at_ = old.meant_at_;
  pedals_ = old.pedals_;
  triggers_.take_over(old.triggers_, handover);
  now_ = old.now_;
  moment_.monotonic = old.moment_.monotonic;
  scores_.take_over(old.scores_, handover, now_);
  last_onset_ = old.last_onset_;
  last_message_ = old.last_message_;
  const auto renumbered = [&](SceneId scene) -> SceneId {
    const std::uint32_t heir = Handover::heir(handover.scenes, scene);
    return heir == no_index ? rules_.show_state().scene : heir;
  };
  scene_ = renumbered(old.scene_);
  earlier_scene_ = renumbered(old.earlier_scene_);
  scene_from_ = old.scene_from_;
  left_scene_ = renumbered(old.left_scene_);
  left_at_ = old.left_at_;
  notice_scene();
  groups_.take_over(old.groups_, handover);
  for (const std::uint32_t group : old.groups_.holding()) {
    Match match = old.groups_.held_by(group);
    match.pattern = Handover::heir(handover.patterns, match.pattern);
    if (match.pattern != no_pattern) admit(match);
  }
  holds_.take_over(old.holds_);
  for (const Holds::Pending& pending : old.holds_.pending()) {
    if (pending.rests()) continue;
    const Time since = pending.due - old.script_.roles[pending.match.pattern].hold;
    Match match = pending.match;
    match.pattern = Handover::heir(handover.patterns, match.pattern);
    match.at = now_;
    if (match.pattern != no_pattern) admit_when_held(match, renumbered(pending.scene), since);
  }
  settle(now_);
}

Time Lane::hear(MidiMessage message) noexcept {
  reach(message.time);
  message.time = now_;
  notice_scene();
  last_message_ = now_;
  const bool is_press = message.kind() == MidiMessage::controller && pedals_.hear(message);
  const bool selects = is_press || message.kind() == MidiMessage::program_change;
  if (!message.note() && holds_.hear(message, pedals_, is_press)) settle(now_);
  if (selects) triggers_.hear(message, {rules_.show_state().scene}, moment_at(now_), now_);
  interpreter_->hear(message);
  rules_.settle();
  if (selects && (*switches_.channels & channel_bit(message.channel())) != 0) hear_switch(message);
  return now_;
}

bool Lane::is_switch(const MidiMessage& message) const noexcept {
  if (message.is_control() && triggers_.awaits(message)) return true;
  if ((*switches_.channels & channel_bit(message.channel())) == 0) return false;
  const std::optional<int> number = message.first;
  const auto selects = [&](auto key) { return std::ranges::count(script_.scenes, number, key) > 0; };
  if (message.kind() == MidiMessage::program_change) return selects(&SceneConfig::program);
  return message.kind() == MidiMessage::controller &&
         (switches_.next == number || switches_.previous == number || selects(&SceneConfig::pedal));
}

void Lane::hear(PieceEvent event) noexcept {
  event.source = &source_;
  rules_.play(event, {moment_.clock, event.at, moment_.monotonic});
  rules_.settle();
}

void Lane::advance(Time now) noexcept {
  for (Time due = deadline(); due < now; due = deadline()) {
    notice_scene();
    // As in a Stream, a note stamped at the deadline would have come before the decision.
    now_ = std::max(now_, due + Time(1));
    interpreter_->advance(due + Time(1));
    for (const auto& matcher : matchers_) {
      if (matcher) matcher->stream.advance(due + Time(1), *matcher);
    }
    scores_.advance(due);
    holds_.advance(due);
    settle(due);
  }
}

void Lane::reach(Time now) noexcept {
  now = std::max(now, now_);
  advance(now);
  now_ = now;
}

Time Lane::deadline() const noexcept {
  Time first = std::min({groups_.deadline(), scores_.deadline(), holds_.deadline(), interpreter_->deadline()});
  for (const auto& matcher : matchers_) {
    if (matcher) first = std::min(first, matcher->stream.deadline());
  }
  return std::max(first, meant_at_);
}

void Lane::on_command(const Command& command) noexcept {
  scores_.on_command(command, now_);
  if (command.verb == Verb::reset) {
    std::ranges::fill(cancelled_, last_onset_);
    for (std::uint32_t group = 0; group < script_.groups.size(); ++group) groups_.close(group, last_onset_);
  } else if (command.verb == Verb::fire && command.pattern != no_pattern) {
    const Script::Role& role = script_.roles[command.pattern];
    cancelled_[command.pattern] = last_onset_;
    if (matchers_[role.part]) matchers_[role.part]->stream.cancel(role.id_in_part);
    if (role.group != no_index) groups_.close(role.group, last_onset_);
  } else if (command.verb == Verb::fire && command.cue != no_index) {
    by_hand_[command.cue] = last_onset_;
  }
}

Progress Lane::progress(PatternId pattern, Time now) noexcept {
  const Script::Role& role = script_.roles[pattern];
  if (!matchers_[role.part] || rules_.objection(pattern, {rules_.show_state().scene}) != nullptr) return {};
  const Progress found = matchers_[role.part]->stream.progress(role.id_in_part, now);
  return found.overdue > now && found.start > cancelled_[pattern] ? found : Progress();
}

std::int64_t Lane::notes_heard() const noexcept { return matchers_[0]->stream.notes_heard(); }

std::uint64_t Lane::overloads() const noexcept {
  std::uint64_t count = holds_.overloads();
  for (const auto& matcher : matchers_) count += matcher ? matcher->stream.overloads() : 0;
  return count;
}

void Lane::on_meant(const Note& note, Time now) noexcept {
  meant_at_ = now;
  is_overtaken_ = !note.is_release() && played_in(note.time, now).is_overtaken;
  const SceneId before = rules_.show_state().scene;
  hear_note(note, now);
  // What was struck after the note that changed the scene is of the new one.
  if (rules_.show_state().scene != before) last_message_ = std::min(last_message_, note.time);
  if (!std::exchange(is_overtaken_, false)) return;
  earlier_scene_ = left_scene_;
  scene_from_ = notes_heard();
}

void Lane::on_struck(const Note& key, Time since) noexcept {
  triggers_.hear(MidiMessage::of(key), played_in(since, key.time), moment_at(key.time), since);
}

bool Lane::is_awaited(const Note& note) const noexcept {
  return std::ranges::any_of(matchers_, [&](const auto& matcher) { return matcher && matcher->stream.awaits(note); });
}

void Lane::hear_note(const Note& note, Time now) noexcept {
  if (holds_.hear(MidiMessage::of(note), pedals_, false) && note.is_release()) settle(now);
  const std::int64_t before = notes_heard();
  for (const auto& matcher : matchers_) {
    if (!matcher) continue;
    if (!matcher->indices.empty())
      matcher->indices[matcher->stream.notes_heard() % Window::capacity] = notes_heard() - 1;
    matcher->stream.push(note, *matcher);
  }
  const bool is_taken = note.is_release() ? filter_.admits(note) : notes_heard() != before;
  if (note.is_release()) {
    rules_.settle();
  } else {
    if (is_taken) {
      last_onset_ = now;
      scores_.hear({now, note.pitch, note.velocity, note.channel, note.sound});
    }
    settle(now);
  }
  if (observer_ != nullptr) observer_->on_heard(note, is_taken);
}

void Lane::hear_switch(const MidiMessage& message) noexcept {
  const auto go_to = [&](std::optional<int> SceneConfig::*number, const char* cause) {
    const auto found = std::ranges::find(script_.scenes, std::optional<int>(message.first), number);
    rules_.change_scene(found - script_.scenes.begin(), cause, source_, moment_at(now_));
  };
  if (message.kind() == MidiMessage::program_change) return go_to(&SceneConfig::program, "program");
  // A layered keyboard sends its pedal once for each layer.
  if ((pedals_.down(message.first) & *switches_.channels) != channel_bit(message.channel())) return;
  if (switches_.next == message.first) return rules_.change_scene(next_scene, "pedal", source_, moment_at(now_));
  if (switches_.previous == message.first)
    return rules_.change_scene(previous_scene, "pedal", source_, moment_at(now_));
  go_to(&SceneConfig::pedal, "pedal");
}

void Lane::notice_scene() noexcept {
  if (scene_ == rules_.show_state().scene) return;
  if (scene_from_ != notes_heard()) earlier_scene_ = scene_;
  left_scene_ = std::exchange(scene_, rules_.show_state().scene);
  left_at_ = last_message_;
  scene_from_ = notes_heard();
}

void Lane::settle(Time now) noexcept {
  groups_.settle(now);
  rules_.settle();
}

PlayedIn Lane::played_in(Time onset, Time now) const noexcept {
  const SceneId present = rules_.show_state().scene;
  return onset < now && onset <= left_at_ && left_scene_ != present ? PlayedIn{left_scene_, true} : PlayedIn{present};
}

SceneId Lane::scene_of(const Match& match) const noexcept {
  if (is_overtaken_) return left_scene_;
  return match.last < scene_from_ ? earlier_scene_ : scene_;
}

const char* Lane::objection(const Match& match, SceneId scene) const noexcept {
  return match.start() <= cancelled_[match.pattern] ? "cancelled"
                                                    : rules_.objection(match.pattern, {scene, is_overtaken_});
}

bool Lane::counts(const Match& match, SceneId scene) noexcept {
  const char* reason = objection(match, scene);
  if (reason == nullptr) return true;
  mark_decided(match);
  rules_.skip(source_, match, reason);
  return false;
}

void Lane::admit_when_held(const Match& match, SceneId scene, Time since) noexcept {
  if (script_.roles[match.pattern].hold == Time::zero()) return admit(match);
  holds_.start(match, scene, since);
}

void Lane::on_held(const Match& match, SceneId scene) noexcept {
  if (counts(match, scene)) admit(match);
}

void Lane::on_let_go(const Match& match, SceneId scene, Time held) noexcept {
  mark_decided(match);
  if (objection(match, scene) == nullptr) rules_.skip(source_, match, held);
}

Time Lane::awaits_hold(const Match& held) noexcept {
  Time last = Time::min();
  for (const Holds::Pending& pending : holds_.pending()) {
    if (pending.rests()) continue;
    const Match& rival = pending.match;
    if (script_.roles[rival.pattern].group == script_.roles[held.pattern].group && rival.start() <= held.end() &&
        held.start() <= rival.end() && groups_.is_better(rival, held) && stands(pending))
      last = std::max({last, pending.due, pending.deadline()});
  }
  return last;
}

void Lane::admit(const Match& match) noexcept {
  if (script_.roles[match.pattern].group == no_index) return on_won(match);
  if (counts(match, scene_of(match))) groups_.offer(match);
}

void Lane::mark_decided(const Match& match) noexcept {
  decided_[match.pattern] = std::max(decided_[match.pattern], match.end());
}

void Lane::on_won(const Match& match) noexcept {
  if (!counts(match, scene_of(match))) return;
  mark_decided(match);
  rules_.play(source_, match, {scene_of(match), is_overtaken_}, moment_at(match.at), by_hand_);
}

void Lane::on_lost(const Match& match) noexcept {
  mark_decided(match);
  rules_.skip(source_, match, "group");
}

Groups::Wait Lane::awaits(const Script::Rival& rival, const Match& held, Time now) noexcept {
  const Script::Role& role = script_.roles[rival.pattern];
  if (!matchers_[role.part] || rules_.objection(rival.pattern, {scene_}) != nullptr) return {now};
  if (!role.pattern->options.model->tells_progress) {
    const PartMatcher& matcher = *matchers_[role.part];
    const bool has_failed = matcher.has_passed(*role.pattern, held) && matcher.stream.deadline() == never;
    return {has_failed ? now : latest_end(*role.pattern, held)};
  }
  const Progress found = progress(rival.pattern, now);
  // Progress is counted in chords for a progression.
  const Pattern& shorter = *script_.roles[held.pattern].pattern;
  const auto length = shorter.is_progression() ? std::ssize(shorter.chords) : std::ssize(held.notes);
  const bool covers = rival.contains
                          ? found.notes >= std::max<std::ptrdiff_t>(2, length - 1) && found.start <= held.end()
                          : found.notes >= length && found.start <= held.start() + Window::together;
  if (covers) {
    // While the player goes on, one wrong or missed note is not yet a failure, so the note after it is awaited too.
    const bool goes_on = role.pattern->has_rhythm && last_onset_ > held.end() + Window::together;
    const Time until = found.overdue + (goes_on ? (found.overdue - found.start) / found.notes : Time{});
    const int key = role.pattern->notes.back().pitch.number() + found.transpose;
    if (!rival.nearly_whole || found.notes < *rival.nearly_whole || key < 0 || key >= Pitch::count) return {until};
    const Note& like = held.notes.back();
    return {until, Groups::Closing{rival.pattern, {found.overdue, Pitch(key), 127, like.channel, like.sound}}};
  }
  const Time pending = matchers_[role.part]->stream.deadline();
  return {rival.contains && now > held.at && pending <= now + deliberation ? std::max(pending, now + Time(1)) : now};
}

// For as long as the pattern itself waits for that note, or makes up its mind without it.
Groups::Wait Lane::awaits(const Groups::Closing& closing, Time now) noexcept {
  const auto& matcher = matchers_[script_.roles[closing.pattern].part];
  if (!matcher || rules_.objection(closing.pattern, {scene_}) != nullptr) return {now};
  const Time pending = std::max(matcher->stream.deadline(), now + Time(1));
  Note note = closing.note;
  note.time = std::max(note.time, now + Time(1));
  if (pending != never && matcher->stream.awaits(note)) return {pending, closing};
  return {pending <= now + deliberation ? pending : now};
}

}  // namespace notecue
