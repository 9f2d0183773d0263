#include <fmt/core.h>

#include <algorithm>
#include <ctime>
#include <map>
#include <string>

#include "tests/bench/bench.hpp"

namespace notecue::bench {
namespace {

struct Benchmark {
  std::string_view title;
  void (*run)();
};

std::map<std::string_view, Benchmark>& registry() {
  static std::map<std::string_view, Benchmark> benchmarks;
  return benchmarks;
}

int run(const std::vector<std::string_view>& names) {
  std::vector<std::string_view> known;
  std::string listed;
  for (const auto& [name, benchmark] : registry()) {
    known.push_back(name);
    listed += fmt::format(" {}", name);
  }
  for (const std::string_view name : names) {
    if (registry().contains(name)) continue;
    fmt::print(stderr, "There is no benchmark \"{}\". Choose from:{}\n", name, listed);
    return 2;
  }
  for (const std::string_view name : names.empty() ? known : names) {
    fmt::print("\n## {}: {}\n\n", name, registry()[name].title);
    registry()[name].run();
  }
  return 0;
}

}  // namespace

Registration::Registration(std::string_view name, std::string_view title, void (*run)()) {
  registry()[name] = {title, run};
}

double cpu_seconds(const std::function<void()>& work) {
  const auto now = [] {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
  };
  const double before = now();
  work();
  return now() - before;
}

}  // namespace notecue::bench

int main(int argc, char** argv) try {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  return notecue::bench::run({argv + 1, argv + argc});
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
