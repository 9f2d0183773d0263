// `follow` as it ships, on real performances. `./run fit` gives the same figures across folds, and takes minutes.
#include <fmt/core.h>

#include "matchers/follow/fitted.hpp"
#include "tests/bench/bench.hpp"
#include "tests/bench/summary.hpp"
#include "tests/fit/trials.hpp"
#include "tests/support/paths.hpp"

namespace notecue::bench::accuracy_bench {
namespace {

void score_set(const std::string& name, double least_share) {
  constexpr double most_foreign = 0.3;
  const auto folder = test::shared("data/" + name);
  if (!folder) return;
  const fit::Pieces all = [](int /*piece*/) { return true; };
  const fit::Set set = fit::read_set(*folder);
  const fit::Tally tally = fit::try_on(set, all, follow::fitted, PatternOptions().sensitivity).tally;
  fmt::print("| {} | {} | {:.3f} | {:.3f} | {:.2f} |\n", name, tally.required, tally.f1(), tally.on_note_share(),
             tally.foreign_rate());
  const auto add = [&](std::string_view measure, double value, const std::string& target, bool is_met) {
    add_row({fmt::format("`follow` on the {} that it was fitted to: {}", name, measure), fmt::format("{:.3f}", value),
             "", "", target, met_if(is_met)});
  };
  const std::string at_least = fmt::format("at least {}", least_share);
  add("F1", tally.f1(), at_least, tally.f1() >= least_share);
  add("on the closing note", tally.on_note_share(), at_least, tally.on_note_share() >= least_share);
  add("foreign triggers a pattern-hour", tally.foreign_rate(), fmt::format("at most {}", most_foreign),
      tally.foreign_rate() <= most_foreign);
}

void run() {
  fmt::print(
      "| Set | Playings | F1 | On the closing note | Foreign triggers a pattern-hour |\n|---|---|---|---|---|\n");
  score_set("recitals", 0.95);
  score_set("fugues", 0.96);
  score_set("pop", 0.95);
}

const Registration registration("accuracy", "follow on the real performances that it was fitted to", run);

}  // namespace
}  // namespace notecue::bench::accuracy_bench
