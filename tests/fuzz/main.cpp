// libFuzzer's entry. NOTECUE_PARSER names the parser; without it, every parser's samples are written to a folder of its
// name, and the names are printed.
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "config/input_error.hpp"
#include "tests/fuzz/parsers.hpp"

namespace {
const notecue::test::FuzzedParser* chosen = nullptr;
}

// NOLINTBEGIN(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*words*/) {
  const char* name = std::getenv("NOTECUE_PARSER");
  for (const auto& parser : notecue::test::fuzzed_parsers()) {
    if (name != nullptr && parser.name == name) chosen = &parser;
    if (name != nullptr) continue;
    const std::filesystem::path folder = parser.name;
    create_directory(folder);
    int number = 0;
    for (const std::string& sample : parser.samples) std::ofstream(folder / std::to_string(++number)) << sample;
    std::cout << parser.name << '\n';
  }
  if (chosen == nullptr) std::exit(name == nullptr ? 0 : 2);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  try {
    chosen->read({bytes, size});
  } catch (const notecue::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
// NOLINTEND(readability-identifier-naming)
