#include "tests/fuzz/parsers.hpp"

namespace notecue::test {

std::span<const FuzzedParser> fuzzed_parsers() {
  static const std::vector<FuzzedParser> all = [] {
    std::vector<FuzzedParser> joined;
    for (const auto& some :
         {packet_parsers(), music_parsers(), show_parsers(), command_parsers(), stored_file_parsers()})
      joined.insert(joined.end(), some.begin(), some.end());
    return joined;
  }();
  return all;
}

}  // namespace notecue::test
