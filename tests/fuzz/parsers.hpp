#pragma once
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace notecue::test {

// One of our parsers, with what uses its result. Any bytes must give a result or an InputError.
struct FuzzedParser {
  std::string_view name;
  void (*read)(std::string_view bytes);
  std::vector<std::string> samples;  // good input, for a fuzzer to start from
};

std::vector<FuzzedParser> packet_parsers();
std::vector<FuzzedParser> music_parsers();
std::vector<FuzzedParser> show_parsers();
std::vector<FuzzedParser> command_parsers();
std::vector<FuzzedParser> stored_file_parsers();

// All of those.
std::span<const FuzzedParser> fuzzed_parsers();

}  // namespace notecue::test
