#include "daemon/cli/learn_trigger.hpp"

#include "config/formats/recording.hpp"
#include "config/input_error.hpp"
#include "config/show/read_triggers.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/system/log.hpp"
#include "daemon/system/machine_clock.hpp"

namespace notecue {

Gesture gesture_heard_by(NoteSource& tap, const std::string& name) {
  prompt(fmt::format("Strike the key or pad, press the pedal, or choose the program for {} now. Ctrl-C gives up.",
                     in_quotes(name)));
  GesturePicker picker;
  for (Time limit = never; !picker.is_final();) {
    if (const auto heard = tap.next_message(limit)) picker.hear(heard->source, heard->message);
    // Twice, since what a daemon hears comes here a little later.
    if (picker.gesture() && limit == never) limit = machine_clock.now() + 2 * GesturePicker::preparation;
    if (machine_clock.now() >= limit) break;
  }
  return *picker.gesture();
}

Gesture gesture_in_file(const std::filesystem::path& file) {
  GesturePicker picker;
  for (const Recording& recording : read_recordings(file, log::warn)) {
    for_each_in_order(
        recording.notes, recording.asides, [&](const Note& note) { picker.hear("", MidiMessage::of(note)); },
        [&](const Aside& aside) { picker.hear("", MidiMessage::of(aside)); });
  }
  if (picker.gesture()) return *picker.gesture();
  throw InputError(printable(file.string()), "it has no key, pedal or program change", "Record it again");
}

JsonLine trigger_request(const TriggerLesson& lesson) {
  JsonLine trigger;
  if (const auto& gesture = lesson.gesture) {
    trigger.integer(plain_trigger_keys[static_cast<std::size_t>(gesture->kind)], gesture->number);
    if (gesture->channel) trigger.integer("channel", *gesture->channel);
    if (!gesture->input.empty()) trigger.text("input", gesture->input);
  }
  JsonLine request;
  request.text("command", "learn").text("name", lesson.name).raw("trigger", trigger.object());
  return request.flag("replace", lesson.replace).flag("save", lesson.save);
}

}  // namespace notecue
