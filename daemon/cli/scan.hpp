#pragma once
#include <string>
#include <vector>

namespace notecue {

struct ScanOptions {
  std::vector<std::string> patterns;  // -p
  std::string show;                   // -c
  std::string input;                  // the show's input whose note filter applies
  std::vector<std::string> settings;  // --set
  std::vector<std::string> files;
  unsigned jobs = 0;  // 0: one for each core
  std::string scene;
  bool why = false;
  bool all = false;
  bool no_filter = false;
  bool json = false;
};

// Prints the matches in recordings. One that cannot be read is reported, the rest are scanned, and the status is 2.
int scan_command(const ScanOptions& options);

}  // namespace notecue
