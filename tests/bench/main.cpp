#include <fmt/core.h>

#include <chrono>
#include <ctime>
#include <map>
#include <string>

#include "tests/bench/bench.hpp"
#include "tests/bench/plot.hpp"
#include "tests/bench/summary.hpp"
#include "tests/support/paths.hpp"

namespace notecue::bench {
namespace {

struct Benchmark {
  std::string_view title;
  void (*run)();
  Registration::When when;
};

std::map<std::string_view, Benchmark>& registry() {
  static std::map<std::string_view, Benchmark> benchmarks;
  return benchmarks;
}

int run(const std::vector<std::string_view>& names) {
  std::vector<std::string_view> usual;
  std::string left_out;
  std::string listed;
  for (const auto& [name, benchmark] : registry()) {
    if (benchmark.when == Registration::always) {
      usual.push_back(name);
    } else {
      left_out += fmt::format(" {}", name);
    }
    listed += fmt::format(" {}", name);
  }
  for (const std::string_view name : names) {
    if (registry().contains(name)) continue;
    fmt::print(stderr, "There is no benchmark \"{}\". Choose from:{}\n", name, listed);
    return 2;
  }
  for (const std::string_view name : names.empty() ? usual : names) {
    fmt::print("\n## {}: {}\n\n", name, registry()[name].title);
    const auto start = std::chrono::steady_clock::now();
    registry()[name].run();
    fmt::print("\n({} took {:.0f} s)\n", name,
               std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  if (names.empty() && !left_out.empty()) fmt::print("\nThese run only when named:{}\n", left_out);
  const auto plot = test::program().parent_path() / "cost.svg";
  if (write_cost_plot(plot)) fmt::print("\nThe plot of cost against pattern count is {}\n", plot.string());
  print_summary();
  return 0;
}

}  // namespace

Registration::Registration(std::string_view name, std::string_view title, void (*run)(), When when) {
  registry()[name] = {title, run, when};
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
