#pragma once
#include "daemon/cli/scan.hpp"

namespace notecue {

struct RehearseOptions : ScanOptions {
  std::string html;
};

// Prints each pattern's matches, near misses and suggested setting, and the patterns that can be mistaken for each
// other. A recording that cannot be read is reported, the rest are rehearsed, and the status is 2.
int rehearse_command(const RehearseOptions& options);

}  // namespace notecue
