#pragma once
#include <optional>
#include <string>

namespace notecue {

struct RepeatsOptions {
  std::string file;
  std::optional<std::string> symbols;
  int min_length = 1;
  std::string voice = "all";
  int channel = 0;  // 0: all but the drums
  bool suggest = false;
  int top = 5;
  bool json = false;
};

// Lists the maximal pairs and repetitions with a hole, or suggests patterns.
int repeats_command(const RepeatsOptions& options);

}  // namespace notecue
