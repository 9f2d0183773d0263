#pragma once
#include <cstddef>
#include <string>
#include <vector>

namespace notecue {

struct IdentifyOptions {
  std::string library;
  std::vector<std::string> queries;  // paths, or the words of one note text
  std::string method = "default";
  std::string intervals = "chromatic";
  std::size_t top = 10;
  bool json = false;
};

int identify_command(const IdentifyOptions& options);
// The methods and examples, for --help.
std::string identify_help();

}  // namespace notecue
