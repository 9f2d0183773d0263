#pragma once
#include <string>

namespace notecue {

struct WatchOptions {
  std::string address = "tcp://127.0.0.1:7400";
  std::string show;  // if given, its `listen` is the address
  bool json = false;
};

// Prints a running daemon's events until it ends.
int watch_command(const WatchOptions& options);

}  // namespace notecue
