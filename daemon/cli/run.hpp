#pragma once
#include <string>

namespace notecue {

struct RunOptions {
  std::string show;
  bool json = false;
  bool fresh = false;
};

// The daemon. Ends on SIGTERM or SIGINT, or when every input is a finished file.
int run_command(const RunOptions& options);

}  // namespace notecue
