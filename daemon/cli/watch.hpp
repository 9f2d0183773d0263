#pragma once
#include <vector>

#include "daemon/cli/connection.hpp"

namespace notecue {

struct WatchOptions {
  DaemonAddress daemon;
  // What to print; an empty list stands for all.
  std::vector<std::string> kinds, patterns, sources;
  bool json = false;
};

// Prints a running daemon's events until it ends.
int watch_command(const WatchOptions& options);

}  // namespace notecue
