#pragma once
#include <functional>
#include <map>

#include "config/show/show.hpp"
#include "daemon/learn/lesson.hpp"

// Changes to a running show. Each is made on the reload's thread, just before the show file is read again.
namespace notecue {

// Sensitivities that are being tried and are not in the file, by pattern.
using Trials = std::map<std::string, double>;
void apply_trials(const Trials& trials, Show& show);

struct Edit {
  // Gives the fields of the reply, or throws.
  std::function<JsonLine(const std::filesystem::path& show, Trials& trials)> make;
  bool needs_reload = true;
};

// Back to what the file says.
Edit plain_reload();
Edit learning_edit(Lesson lesson);
Edit sensitivity_edit(std::string pattern, double sensitivity, bool save);

}  // namespace notecue
