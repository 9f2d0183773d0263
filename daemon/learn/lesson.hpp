#pragma once
#include <filesystem>
#include <optional>
#include <string>

#include "config/show/show.hpp"
#include "daemon/events/json_line.hpp"
#include "daemon/playings/playings.hpp"
#include "daemon/system/rewrite_file.hpp"

// What `learn` and the control commands do to a show file. Each call blocks, and throws InputError, or
// std::runtime_error if the disk fails; the file is then as it was.
namespace notecue {

// As rewrite_file(), for a caller that must know what is written.
using Rewrite = std::function<decltype(rewrite_file)>;

struct Lesson {
  std::string name;
  std::vector<Playing> playings;
  bool rhythm = true;
  bool replace = false;  // the notes of a pattern that has the name
  bool save = true;
  std::string preamble{};  // what a new show file starts with
  bool chords = false;     // write a progression, and not the notes
};

// Whether it was played on an input whose instrument is drums.
bool is_of_drums(const Lesson& lesson);

// The show, also if all that it lacks is the pattern of this name.
Show show_to_learn_into(const std::filesystem::path& show, const std::string& name);
// Throws unless the show can take a pattern of that name, so that nobody plays in vain.
void check_lesson(const std::filesystem::path& show, const Lesson& lesson);
// Makes a pattern of the playings and adds it to the show. Gives the fields that docs/reference/commands.md lists. With
// no playings and nothing to save, it is check_lesson().
JsonLine learn(const std::filesystem::path& show, const Lesson& lesson, const Rewrite& rewrite = rewrite_file);

void save_sensitivity(const std::filesystem::path& show, const std::string& pattern, double sensitivity,
                      const Rewrite& rewrite = rewrite_file);

}  // namespace notecue
