// How often unrelated music holds a note or closes a phrase with a held one, beside the estimate that `check` prints.
#include <fmt/core.h>

#include <array>

#include "config/show/hold.hpp"
#include "daemon/engine/lane.hpp"
#include "tests/bench/bench.hpp"

namespace notecue::bench::hold::hold_bench {
namespace {

constexpr std::array holds{0.0, 0.5, 1.0, 2.0, 4.0};

struct Tally final : EventSink {
  double matches = 0;
  void on_event(const ShowEvent& event) noexcept override {
    matches += std::holds_alternative<MatchEvent>(event) ? 1 : 0;
  }
};

void print_row(const std::string& label, const std::vector<Pattern>& patterns, const std::vector<Recording>& music) {
  double hours = 0;
  for (const Recording& take : music) hours += to_seconds(take.notes.back().time) / 3600;
  fmt::print("| {} |", label);
  for (const double seconds : holds) {
    Show show;
    double estimate = 0;
    for (Pattern pattern : patterns) {
      prepare_for_hold(pattern, std::nullopt);
      show.rules.emplace_back().hold = from_seconds(seconds);
      estimate += *chance_an_hour(show.patterns.emplace_back(pattern), from_seconds(seconds));
    }
    const Script script(show);
    Tally tally;
    for (const Recording& take : music) {
      Rules rules(script, tally);
      Lane lane(rules, take.name, {}, &take);
      for_each_in_order(
          take.notes, take.asides, [&](const Note& note) { lane.hear(MidiMessage::of(note)); },
          [&](const Aside& aside) { lane.hear(MidiMessage::of(aside)); });
      lane.advance(never);
    }
    const auto count = static_cast<double>(patterns.size());
    fmt::print(" {:.1f} ({:.1f}) |", tally.matches / hours / count, estimate / count);
  }
  fmt::print("\n");
}

void run() {
  fmt::print(
      "| Mean triggers an hour, measured (estimated) | No hold | 0.5 s | 1 s | 2 s | 4 s "
      "|\n|---|---|---|---|---|---|\n");
  std::vector<Pattern> keys;
  for (int key = 36; key <= 84; key += 4) keys.push_back({std::to_string(key), {{Time{}, Pitch(key)}}, false, {}});
  for (const std::string set : {"fugues", "pop"}) {
    // Every fourth from the second. The estimate was set from the row for one key in pop.
    std::vector<Recording> music;
    const auto takes = takes_of(set);
    for (std::size_t index = 1; index < takes.size(); index += 4) {
      if (set == "pop" || takes[index].stem() != "take1") music.push_back(read_recordings(takes[index]).front());
    }
    if (music.empty()) continue;
    print_row("One key from C2 to C6, " + set, keys, music);
    print_row("Four notes in any key, " + set, phrases(12, 4), music);
  }
}

const Registration registration("hold", "false triggers of patterns with a hold, beside check's estimate", run,
                                Registration::by_name);

}  // namespace
}  // namespace notecue::bench::hold::hold_bench
