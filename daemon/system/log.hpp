#pragma once
#include <string_view>

// Lines for people, on standard error. Any thread may call these, but they lock and write: never on the note path.
namespace notecue::log {

void info(std::string_view message);
void warn(std::string_view message);
void error(std::string_view message);

// From now on lines carry the time of day, unless they go to the journal, which adds its own.
void show_times();

}  // namespace notecue::log
