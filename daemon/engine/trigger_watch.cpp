#include "daemon/engine/trigger_watch.hpp"

#include <algorithm>

namespace notecue {

TriggerWatch::TriggerWatch(Rules& rules, const std::string& source, const InputConfig& input)
    : rules_(rules), script_(rules.script()), source_(source), filter_(input.filter) {
  filter_.channels.with_drums = true;
  for (std::size_t cue = 0; cue < script_.cues.size(); ++cue) {
    const std::optional<PlainTrigger>& plain = script_.cues[cue].plain;
    if (!plain) continue;
    watched_.resize(cue + 1);
    if (plain->hears(input.name)) watched_[cue].channels = plain->channels_through(filter_, input.switches.channels);
  }
}

void TriggerWatch::take_over(const TriggerWatch& old, const Handover& handover) noexcept {
  for (std::size_t cue = 0; cue < watched_.size(); ++cue) {
    if (handover.cues[cue] >= old.watched_.size()) continue;
    watched_[cue].time = old.watched_[handover.cues[cue]].time;
    watched_[cue].channel = old.watched_[handover.cues[cue]].channel;
  }
}

void TriggerWatch::hear(const MidiMessage& message, PlayedIn played_in, const Moment& moment, Time since) noexcept {
  if (watched_.empty()) return;
  for (const std::uint32_t cue : cues_on(message)) {
    if (!is_for(cue, message)) continue;
    Watched& watched = watched_[cue];
    // A layered keyboard sends everything once for each layer, and a pad may bounce.
    const bool may_double = !message.is_control() || message.channel() != watched.channel;
    const bool is_same_hit = since < message.time && watched.time >= since;
    if (!is_same_hit && may_double && watched.time && message.time - *watched.time < filter_.doubling) continue;
    watched.time = message.time;
    if (is_same_hit) continue;
    watched.channel = message.channel();
    rules_.play(source_, cue, message, played_in, moment);
  }
}

bool TriggerWatch::awaits(const MidiMessage& message) const noexcept {
  return std::ranges::any_of(cues_on(message), [&](std::uint32_t cue) { return is_for(cue, message); });
}

std::span<const std::uint32_t> TriggerWatch::cues_on(const MidiMessage& message) const noexcept {
  using enum PlainTrigger::Kind;
  if (message.kind() == MidiMessage::note_on) return script_.cues_on(note, message.first);
  if (!message.is_control()) return {};
  return script_.cues_on(message.kind() == MidiMessage::controller ? controller : program, message.first);
}

bool TriggerWatch::is_for(std::uint32_t cue, const MidiMessage& message) const noexcept {
  if ((watched_[cue].channels & channel_bit(message.channel())) == 0) return false;
  const auto note = message.note();
  return !note || (filter_.admits(*note) && (note->is_drum() || !script_.cues[cue].plain->is_drum));
}

}  // namespace notecue
