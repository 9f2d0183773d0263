#include "tests/bench/hyperscan.hpp"

#if NOTECUE_HYPERSCAN
#include <fmt/core.h>
#include <hs.h>

#include <memory>
#include <numeric>
#include <stdexcept>

namespace notecue::bench {
namespace {

void expect_hs_success(hs_error_t result) {
  if (result != HS_SUCCESS) throw std::runtime_error(fmt::format("Hyperscan failed with code {}", result));
}

std::shared_ptr<hs_database_t> hs_database_of(std::span<const std::string> patterns, int k) {
  std::vector<std::string> escaped(patterns.size());
  std::vector<const char*> expressions(patterns.size());
  for (std::size_t i = 0; i < patterns.size(); ++i) {
    for (const char pitch : patterns[i]) escaped[i] += fmt::format("\\x{:02x}", static_cast<int>(pitch));
    expressions[i] = escaped[i].c_str();
  }
  std::vector<unsigned> ids(patterns.size());
  std::iota(ids.begin(), ids.end(), 0);
  hs_expr_ext_t distance{};
  distance.flags = HS_EXT_FLAG_EDIT_DISTANCE;
  distance.edit_distance = k;
  const std::vector<const hs_expr_ext_t*> extensions(patterns.size(), k > 0 ? &distance : nullptr);
  hs_database_t* database = nullptr;
  hs_compile_error_t* error = nullptr;
  if (hs_compile_ext_multi(expressions.data(), nullptr, ids.data(), extensions.data(), patterns.size(), HS_MODE_STREAM,
                           nullptr, &database, &error) != HS_SUCCESS) {
    const std::string message = error->message;
    hs_free_compile_error(error);
    throw std::runtime_error("Hyperscan: " + message);
  }
  return {database, hs_free_database};
}

int add_hs_ending(unsigned id, unsigned long long /*from*/, unsigned long long to, unsigned /*flags*/, void* endings) {
  static_cast<std::vector<Ending>*>(endings)->emplace_back(to - 1, id);
  return 0;
}

}  // namespace

StreamScanner compile_hyperscan(std::span<const std::string> patterns, int k) {
  const auto database = hs_database_of(patterns, k);
  hs_scratch_t* space = nullptr;
  expect_hs_success(hs_alloc_scratch(database.get(), &space));
  const std::shared_ptr<hs_scratch_t> scratch(space, hs_free_scratch);
  return [database, scratch](const std::string& text, std::vector<Ending>& endings) {
    hs_stream_t* stream = nullptr;
    expect_hs_success(hs_open_stream(database.get(), 0, &stream));
    for (const char& pitch : text)
      expect_hs_success(hs_scan_stream(stream, &pitch, 1, 0, scratch.get(), add_hs_ending, &endings));
    expect_hs_success(hs_close_stream(stream, scratch.get(), add_hs_ending, &endings));
  };
}

}  // namespace notecue::bench
#else
notecue::bench::StreamScanner notecue::bench::compile_hyperscan(std::span<const std::string> /*patterns*/, int /*k*/) {
  return {};
}
#endif
