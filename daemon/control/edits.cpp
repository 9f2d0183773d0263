#include "daemon/control/edits.hpp"

namespace notecue {

void apply_trials(const Trials& trials, Show& show) {
  for (Pattern& pattern : show.patterns) {
    if (const auto tried = trials.find(pattern.name); tried != trials.end())
      pattern.options.sensitivity = tried->second;
  }
}

Edit plain_reload() {
  return {[](const std::filesystem::path& /*show*/, Trials& trials) {
    trials.clear();
    return JsonLine();
  }};
}

Edit learning_edit(Lesson lesson) {
  const bool saves = lesson.save;
  return {[lesson = std::move(lesson)](const std::filesystem::path& show, Trials& trials) {
            JsonLine fields = learn(show, lesson);
            if (lesson.save) trials.erase(lesson.name);
            return fields;
          },
          saves};
}

Edit sensitivity_edit(std::string pattern, double sensitivity, bool save) {
  return {[pattern = std::move(pattern), sensitivity, save](const std::filesystem::path& show, Trials& trials) {
    if (save) {
      save_sensitivity(show, pattern, sensitivity);
      trials.erase(pattern);
    } else {
      trials[pattern] = sensitivity;
    }
    return JsonLine().text("pattern", pattern).number("value", sensitivity).flag("saved", save);
  }};
}

}  // namespace notecue
