// The part of the Rules for cues on a key, a controller, a program change or the start of a scene.
#include "daemon/cues/rules.hpp"

namespace notecue {

void Rules::play(const std::string& source, std::uint32_t cue, const MidiMessage& message, PlayedIn played_in,
                 const Moment& moment) noexcept {
  Trigger trigger = trigger_of(source, *script_.cues[cue].plain, moment.time);
  trigger.id = message.first;
  trigger.channel = message.channel();
  if (!message.has_one_data_byte()) trigger.velocity = message.second;
  if (played_in.is_overtaken) trigger.scene = script_.scenes[played_in.scene].name;
  fire_cues(trigger, {.cues = {&cue, 1},
                      .scene = played_in.scene,
                      .moment = moment,
                      .is_muted = show_state_.all_muted,
                      .is_overtaken = played_in.is_overtaken});
}

void Rules::begin(const Moment& moment) noexcept {
  enter(control_source, moment);
  settle();
}

void Rules::enter(std::string_view source, const Moment& moment) noexcept {
  const auto cues = script_.cues_on(PlainTrigger::Kind::enter, show_state_.scene);
  if (cues.empty()) return;
  fire_cues(trigger_of(source, *script_.cues[cues[0]].plain, moment.time),
            {cues, show_state_.scene, moment, show_state_.all_muted});
}

Trigger Rules::trigger_of(std::string_view source, const PlainTrigger& plain, Time at) const noexcept {
  constexpr std::array subjects{Subject::note, Subject::controller, Subject::program, Subject::scene};
  const Subject subject = subjects[static_cast<std::size_t>(plain.kind)];
  return {.name = plain.label,
          .source = source,
          .scene = scene_name(),
          .id = static_cast<std::uint32_t>(plain.number),
          .velocity = subject == Subject::controller ? 127 : Trigger().velocity,
          .cause = subject == Subject::scene ? Cause::scene : Cause::message,
          .subject = subject,
          .at = at};
}

}  // namespace notecue
