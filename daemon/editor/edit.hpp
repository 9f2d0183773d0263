#pragma once
#include <filesystem>
#include <functional>
#include <map>

#include "config/show/show.hpp"
#include "daemon/editor/edit_history.hpp"
#include "daemon/events/json_line.hpp"
#include "daemon/system/clock.hpp"

// Changes to a running show, and questions about its files. Each is dealt with on the reload's thread, just before the
// show file is read again.
namespace notecue {

// Sensitivities that are being tried and are not in the file, by pattern.
using Trials = std::map<std::string, double>;
void apply_trials(const Trials& trials, Show& show);

// What one Edit works on.
struct Workbench {
  const std::filesystem::path& show;
  Trials& trials;
  EditHistory& history;
  const Clock& clock;
  std::string deed{};  // what it has done to the file, if anything

  // Those of the show file; none of a pipe.
  [[nodiscard]] std::string bytes() const;
  // Throws InputError if editing is locked.
  void require_unlocked() const;
  // As rewrite_file() on the show, but the lock refuses it and it can be undone. The deed must be set once `change` has
  // run, and is cleared if that has changed nothing.
  void rewrite(const std::function<std::string(const std::string&)>& change);
};

struct Edit {
  // Gives the fields of the reply, or throws.
  std::function<JsonLine(Workbench& bench)> make;
  bool needs_reload = true;
  bool is_taken_back_if_unloadable = false;
};

// Back to what the file says.
Edit plain_reload();
Edit stepping(EditHistory::Way way);
// Undoes the edit for good, since the show could not be started with it. Refused if another has come after it.
Edit taking_back(std::string deed);
Edit locking(bool locked);

}  // namespace notecue
