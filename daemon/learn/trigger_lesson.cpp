#include "daemon/learn/trigger_lesson.hpp"

#include <algorithm>

#include "config/edit/edit_show.hpp"
#include "config/files/decode.hpp"
#include "config/files/read_file.hpp"
#include "config/formats/drum_name.hpp"
#include "config/formats/pitch_name.hpp"
#include "config/input_error.hpp"
#include "config/show/advice.hpp"
#include "config/show/load_show.hpp"
#include "config/show/read_triggers.hpp"
#include "daemon/engine/pedals.hpp"

namespace notecue {
namespace {

// Not a bank, a parameter's number or data, the prefix of a fine velocity, or a mode.
bool can_be_pedal(int controller) {
  constexpr std::array others{0, 32, 6, 38, 88, 96, 97, 98, 99, 100, 101};
  return controller <= last_controller && std::ranges::count(others, controller) == 0;
}

std::string text_to_teach(const std::filesystem::path& show, const TriggerLesson& lesson) {
  std::error_code ignored;
  return std::filesystem::exists(show, ignored) ? decode_text(read_file(show)) : lesson.preamble;
}

// With a trigger that any show can take.
Show show_with_stand_in(const std::filesystem::path& file, const std::string& text, const TriggerLesson& lesson) {
  if (lesson.name.empty() || trimmed(lesson.name) != lesson.name || printable(lesson.name) != lesson.name) {
    throw InputError("learn", in_quotes(lesson.name) + " cannot be a cue's name",
                     "Give some text, on one line, with no space at either end");
  }
  if (cue_has_trigger(file, text, lesson.name) == true && !lesson.replace) {
    throw InputError(printable(file.string()), "there is already a cue named " + in_quotes(lesson.name),
                     "Choose another name, or replace what fires it (--replace)");
  }
  const KeyValue stand_in{"program", "0"};
  Show show = show_of_text(file, with_cue_trigger(file, text, lesson.name, {&stand_in, 1}));
  // An unnamed cue would give up its name, and a command would reach the pattern.
  if (!cue_has_trigger(file, text, lesson.name).has_value() &&
      std::ranges::count(show.patterns, lesson.name, &Pattern::name) > 0) {
    throw InputError(printable(file.string()), "there is already a pattern named " + in_quotes(lesson.name),
                     "Choose another name");
  }
  return show;
}

std::vector<std::string> warnings_about(const Show& show, const CueConfig& cue) {
  constexpr std::size_t most = 12;
  const PlainTrigger& own = *cue.plain;
  std::vector<std::string> warnings;
  for (const Advice& advice : advise(show)) {
    if (advice.message.starts_with("cue " + in_quotes(cue.name) + ' ')) warnings.push_back(advice.message);
  }
  for (const CueConfig& other : show.cues) {
    if (&other == &cue || !other.plain || other.plain->kind != own.kind || warnings.size() == most) continue;
    if (other.plain->numbers[own.number] && (other.plain->channels & own.channels) != 0 &&
        other.plain->hears(own.inputs.empty() ? "" : own.inputs[0]))
      warnings.push_back(fmt::format("{} also fires cue {}.", own.label, in_quotes(other.name)));
  }
  return warnings;
}

// A kit's pad sends another key for each zone, and a running show tells only which drum it was.
std::string name_of_struck(const Gesture& gesture, const Show& show) {
  const auto is_its_kit = [&](const InputConfig& input) {
    return input.instrument == Instrument::drums &&
           (gesture.input.empty() ? show.inputs.size() == 1 : input.name == gesture.input);
  };
  const Pitch key(gesture.number);
  const Pitch drum = drums::struck_by(key);
  return has_drum_name(drum) && std::ranges::any_of(show.inputs, is_its_kit) ? drum_name(drum)
                                                                             : pitch_name(key, show.middle_c);
}

// Changes `text`, and gives the report.
JsonLine teach(const std::filesystem::path& file, std::string& text, const TriggerLesson& lesson) {
  const Gesture& gesture = *lesson.gesture;
  const Show before = show_with_stand_in(file, text, lesson);
  const std::string key(plain_trigger_keys[static_cast<std::size_t>(gesture.kind)]);
  std::vector<KeyValue> keys{{key, gesture.kind == PlainTrigger::Kind::note
                                       ? toml_string(name_of_struck(gesture, before))
                                       : std::to_string(gesture.number)}};
  // So that a piano's key does not stand in for the pad with its number.
  if (gesture.channel) keys.push_back({"channels", std::to_string(*gesture.channel)});
  const bool names_input =
      !gesture.input.empty() && (before.inputs.size() != 1 || before.inputs[0].name != gesture.input);
  if (names_input) keys.push_back({"input", toml_string(gesture.input)});
  text = with_cue_trigger(file, text, lesson.name, keys);
  const Show show = show_of_text(file, text);
  const CueConfig& cue = *std::ranges::find(show.cues, lesson.name, &CueConfig::name);
  JsonLine json;
  json.text("name", lesson.name).text("trigger", cue.plain->label);
  for (const KeyValue& written : keys) json.raw(written.key, written.value);
  return json.texts("warnings", warnings_about(show, cue)).flag("saved", lesson.save).text("file", file.string());
}

}  // namespace

void GesturePicker::hear(const std::string& input, const MidiMessage& message) {
  using enum PlainTrigger::Kind;
  if (is_final() || (gesture_ && (input != gesture_->input || message.time - time_ > preparation))) return;
  const bool is_strike = message.kind() == MidiMessage::note_on && message.second > 0;
  const bool is_press =
      message.kind() == MidiMessage::controller && message.second >= Pedals::down_from && can_be_pedal(message.first);
  if (!is_strike && message.kind() != MidiMessage::program_change && (!is_press || gesture_)) return;
  gesture_ = {is_strike ? note : is_press ? controller : program, message.first, message.channel(), input};
  time_ = message.time;
}

Show check_lesson(const std::filesystem::path& show, const TriggerLesson& lesson) {
  return show_with_stand_in(show, text_to_teach(show, lesson), lesson);
}

JsonLine learn(const std::filesystem::path& show, const TriggerLesson& lesson, const Rewrite& rewrite) {
  if (!lesson.gesture) {
    if (lesson.save) throw InputError("learn", "the trigger is empty", "Give it a note, a controller or a program");
    check_lesson(show, lesson);
    return JsonLine()
        .text("name", lesson.name)
        .flag("saved", false)
        .text("file", std::filesystem::absolute(show).string());
  }
  if (!lesson.save) {
    std::string text = text_to_teach(show, lesson);
    return teach(show, text, lesson);
  }
  JsonLine report;
  rewrite(show, [&](const std::string& bytes) {
    std::string text = bytes.empty() ? lesson.preamble : decode_text(bytes);
    report = teach(show, text, lesson);
    return text;
  });
  return report;
}

}  // namespace notecue
