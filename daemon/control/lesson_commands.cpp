#include "daemon/control/lesson_commands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "config/show/read_triggers.hpp"
#include "config/text.hpp"
#include "daemon/learn/lesson.hpp"
#include "daemon/learn/trigger_lesson.hpp"

namespace notecue {
namespace {

std::vector<Playing> playings_in(const Json& list, Sound sound) {
  const auto require = [](bool condition) {
    if (condition) return;
    throw Refusal("\"playings\" must be lists of notes, each [seconds, pitch] or [seconds, pitch, velocity, channel]",
                  "Write it like [[[0,67],[0.25,67],[0.5,67],[0.75,63]]]");
  };
  require(list.is_array());
  std::vector<Playing> playings;
  for (const Json& notes : list) {
    require(notes.is_array());
    Playing& playing = playings.emplace_back();
    for (const Json& note : notes) {
      require(note.is_array() && note.size() >= 2 && note.size() <= 4);
      const auto field = [&](std::size_t index, double least, double most, double usual) {
        if (index >= note.size()) return usual;
        require(note[index].is_number() && (index == 0 || note[index].is_number_integer()));
        const double value = note[index].get<double>();
        require(value >= least && value <= most);
        return value;
      };
      playing.push_back({from_seconds(field(0, 0, 1e10, 0)), Pitch(static_cast<int>(field(1, 0, 127, 0))),
                         static_cast<std::uint8_t>(field(2, 1, 127, 100)),
                         static_cast<std::uint8_t>(field(3, 1, 16, 1)), sound});
    }
    std::ranges::stable_sort(playing, {}, &Note::time);
  }
  return playings;
}

std::optional<Gesture> gesture_in(const Json& trigger) {
  const char* example_trigger = R"(Write it like {"note":36,"channel":10}, {"controller":64} or {"program":5})";
  if (!trigger.is_object()) throw Refusal("\"trigger\" must be an object", example_trigger);
  if (trigger.empty()) return std::nullopt;
  Gesture gesture;
  int kinds = 0;
  for (const auto& [key, value] : trigger.items()) {
    const auto* kind = std::ranges::find(plain_trigger_keys, key);
    if (key == "channel") {
      gesture.channel = whole_number_in(trigger, "channel", 1, 16, std::nullopt);
    } else if (key == "input") {
      gesture.input = text_in(value, key);
    } else if (kind != plain_trigger_keys.end() && key != "enter") {
      gesture.kind = static_cast<PlainTrigger::Kind>(kind - plain_trigger_keys.begin());
      gesture.number =
          whole_number_in(trigger, key.c_str(), 0, key == "controller" ? last_controller : 127, std::nullopt);
      ++kinds;
    } else {
      throw Refusal("unknown key " + in_quotes(key) + " in the trigger", example_trigger);
    }
  }
  if (kinds != 1) throw Refusal("the trigger must have one note, controller or program", example_trigger);
  return gesture;
}

Rewrite rewrite_on(Workbench& bench, std::string deed) {
  return [&bench, deed = std::move(deed)](const std::filesystem::path& /*show*/, const auto& change) {
    bench.deed = deed;
    bench.rewrite(change);
  };
}

template <class AnyLesson>
Edit learning_edit(AnyLesson lesson) {
  const bool saves = lesson.save;
  const auto make = [lesson = std::move(lesson)](Workbench& bench) {
    JsonLine fields = learn(bench.show, lesson, rewrite_on(bench, "learn " + in_quotes(lesson.name)));
    if (lesson.save && std::is_same_v<AnyLesson, Lesson>) bench.trials.erase(lesson.name);
    return fields;
  };
  return {make, saves};
}

Edit sensitivity_edit(std::string pattern, double sensitivity, bool save) {
  return {[pattern = std::move(pattern), sensitivity, save](Workbench& bench) {
    if (save) {
      save_sensitivity(bench.show, pattern, sensitivity, rewrite_on(bench, "tune " + in_quotes(pattern)));
      bench.trials.erase(pattern);
    } else {
      bench.require_unlocked();
      bench.trials[pattern] = sensitivity;
    }
    return JsonLine().text("pattern", pattern).number("value", sensitivity).flag("saved", save);
  }};
}

}  // namespace

Edit lesson_in(const Json& json, const Request& request, const Script& script) {
  if (request.verb == "learn") {
    if (!request.name) throw Refusal("learn needs a name", "Give it as \"name\"");
    if (json.contains("trigger")) {
      if (json.contains("playings")) throw Refusal("learn has both playings and a trigger", "Keep one of them");
      return learning_edit(TriggerLesson{*request.name, gesture_in(json["trigger"]), flag_in(json, "replace", false),
                                         flag_in(json, "save", true)});
    }
    const Sound sound = flag_in(json, "drums", false) ? Sound::drum : Sound::pitched;
    return learning_edit(
        Lesson{*request.name, json.contains("playings") ? playings_in(json["playings"], sound) : std::vector<Playing>(),
               flag_in(json, "rhythm", true), flag_in(json, "replace", false), flag_in(json, "save", true), "",
               flag_in(json, "chords", false)});
  }
  const Pattern& pattern = *script.roles[pattern_of(request, script)].pattern;
  if (!pattern.options.model->has_sensitivity()) {
    throw Refusal(fmt::format("pattern {} has no sensitivity, since its model is {}", in_quotes(pattern.name),
                              pattern.options.model->name),
                  "Change its tolerances in the show file");
  }
  const double value = json.contains("value") && json["value"].is_number() ? json["value"].get<double>() : -1;
  if (value < 0 || value > 1) throw Refusal("the sensitivity must be a number from 0 to 1", "Give it as \"value\"");
  return sensitivity_edit(pattern.name, value, flag_in(json, "save", false));
}

}  // namespace notecue
