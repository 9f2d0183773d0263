#pragma once
#include <string>

namespace notecue {

struct NotesOptions {
  std::string file;
  bool json = false;
};

// Lists every onset in a file, before any filter.
int notes_command(const NotesOptions& options);

}  // namespace notecue
