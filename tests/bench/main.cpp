#include <fmt/core.h>

#include <ctime>
#include <map>
#include <string>

#include "tests/bench/bench.hpp"
#include "tests/bench/live_rig.hpp"
#include "tests/bench/plot.hpp"
#include "tests/bench/summary.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/skip.hpp"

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

// Gives its row in the table of times. A failure is a missed target, and the others still run.
std::string run_one(std::string_view name, bool& has_failed) {
  fmt::print("\n## {}: {}\n\n", name, registry()[name].title);
  std::string result = "done";
  const double seconds = wall_seconds([&] {
    try {
      registry()[name].run();
    } catch (const std::exception& error) {
      fmt::print("\nFAILED: {}\n", error.what());
      add_row({fmt::format("`{}`", name), "failed", "", "", "runs to its end", Verdict::missed});
      result = "**failed**";
      has_failed = true;
    }
  });
  fmt::print("\n({} took {:.0f} s)\n", name, seconds);
  return fmt::format("| `{}` | {:.0f} | {} |\n", name, seconds, result);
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
  std::string times;
  bool has_failed = false;
  const double seconds = wall_seconds([&] {
    for (const std::string_view name : names.empty() ? usual : names) times += run_one(name, has_failed);
  });
  fmt::print("\n## Times\n\n| Part | Seconds | Result |\n|---|---|---|\n{}| All | {:.0f} | |\n", times, seconds);
  if (names.empty() && !left_out.empty()) fmt::print("\nThese run only when named:{}\n", left_out);
  const auto plot = test::program().parent_path() / "cost.svg";
  if (write_cost_plot(plot))
    fmt::print(
        "\nThe plot of cost against pattern count is {}. docs/cost.svg is a copy, after `edit` and `follow-scale`.\n",
        plot.string());
  if (test::has_skipped) fmt::print("\nEvaluation material is missing, so some targets are not measured.\n");
  print_summary();
  return has_failed ? 1 : 0;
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
