// The clock behind a real follower, with simulated players.
#include "matchers/scores/beat_clock.hpp"

#include <catch2/catch.hpp>

#include "tests/matchers/scores/recital.hpp"
#include "tests/support/allocations.hpp"

namespace notecue::test::beat_clock_test {
namespace {

using scores::Pulse;
using scores::Tick;

// The player is located at the start. `steps` are further times at which the clock is advanced.
struct Run final : scores::PulseSink, scores::FollowerSink {
  Run(const scores::Score& score, const Pianist& pianist, Time steps = never)
      : set(scores::SetList::compile({{.score = score}})), clock(*set, 0) {
    scores::Follower follower(set);
    follower.locate(0, 0, Time::zero());
    pulses.reserve(100'000);
    const std::size_t before = allocations();
    Time now{};
    for (const Note& note : pianist.notes) {
      for (; steps != never && now < note.time; now += steps) clock.advance(now, *this);
      follower.push(note, *this);
    }
    clock.advance(never, *this);
    allocated = allocations() - before;
  }

  void on_pulse(const Pulse& pulse) noexcept override { pulses.push_back(pulse); }
  void on_passing(const scores::Passing& /*passing*/) noexcept override {}
  void on_position(const scores::Position& position) noexcept override { clock.hear(position, *this); }

  [[nodiscard]] std::vector<Tick> numbers(Pulse::Kind kind) const {
    std::vector<Tick> found;
    for (const Pulse& pulse : pulses) {
      if (pulse.kind == kind) found.push_back(pulse.number);
    }
    return found;
  }
  // Of the first such pulse.
  [[nodiscard]] double time_of(Tick number, Pulse::Kind kind = Pulse::tick) const {
    const auto found =
        std::ranges::find_if(pulses, [&](const Pulse& each) { return each.kind == kind && each.number == number; });
    REQUIRE(found != pulses.end());
    return to_seconds(found->at);
  }

  std::shared_ptr<const scores::SetList> set;
  scores::BeatClock clock;
  std::vector<Pulse> pulses;
  std::size_t allocated = 0;
};

using Ticks = std::vector<Tick>;
constexpr Tick bar = 96;

TEST_CASE("A steady player gets even ticks, from a start to the end of the last bar") {
  const scores::Score score = composed(1, bars_up_to(8));
  const double quarter = GENERATE(0.3, 0.5, 0.9);
  const Run run(score, Pianist{.quarter = quarter}.play(score, 0, 32));
  CHECK(run.numbers(Pulse::start) == Ticks{0});
  CHECK(run.numbers(Pulse::stop) == Ticks{8 * bar});
  CHECK(run.numbers(Pulse::tick).size() == 8 * bar);
  CHECK(run.time_of(0) == Approx(0.001));
  double worst = 0;
  for (Tick tick = 3 * bar; tick < 8 * bar; ++tick)
    worst = std::max(worst, std::abs(run.time_of(tick) - scores::position_of_tick(tick) * quarter));
  CHECK(worst < 0.005);
  CHECK(run.pulses.back().bpm == Approx(60 / quarter).epsilon(0.01));
}

TEST_CASE("The clock keeps up with a ritardando, without a wait or a jolt") {
  const scores::Score score = composed(2, bars_up_to(8));
  Pianist pianist;
  for (int beat = 0; beat < 32; ++beat) {
    pianist.quarter *= beat >= 16 ? 1.03 : 1;
    pianist.play(score, beat, beat + 1);
  }
  const Run run(score, pianist);
  CHECK(run.numbers(Pulse::wait).empty());
  for (int beat = 0; beat < 32; ++beat)
    CHECK(run.time_of(24 * beat) == Approx(pianist.passages[beat].start).margin(0.05));
  double worst = 0;
  for (Tick tick = 3; tick < 8 * bar; ++tick) {
    const double ratio = (run.time_of(tick) - run.time_of(tick - 1)) / (run.time_of(tick - 1) - run.time_of(tick - 2));
    worst = std::max(worst, std::abs(ratio - 1));
  }
  CHECK(worst < 0.2);
}

TEST_CASE("At a written fermata the next beat comes with the player") {
  scores::Score score = composed(3, bars_up_to(8));
  score.fermatas = {16};
  const Run run(score, Pianist().play(score, 0, 16).wait(4).play(score, 16, 32));
  CHECK(run.numbers(Pulse::wait) == Ticks{4 * bar});
  CHECK(run.numbers(Pulse::stop) == Ticks{8 * bar});
  CHECK(run.time_of(4 * bar) == Approx(12).margin(0.002));
  CHECK(run.time_of(4 * bar + 24) == Approx(12.5).margin(0.01));
}

TEST_CASE("Elsewhere it waits a little further on, stops if that lasts, and goes on from the same tick") {
  const scores::Score score = composed(4, bars_up_to(8));
  const double pause = GENERATE(1.0, 5.0);
  const Run run(score, Pianist().play(score, 0, 16).wait(pause).play(score, 16, 32));
  CHECK(run.numbers(Pulse::wait).at(0) == 4 * bar + 12);
  CHECK(run.numbers(Pulse::start) == (pause < 2 ? Ticks{0} : Ticks{0, 4 * bar + 12}));
  CHECK(run.numbers(Pulse::tick).size() == 8 * bar);
  CHECK(run.time_of(5 * bar) == Approx(10 + pause).margin(0.03));
}

TEST_CASE("The clock runs through a repeat, and relocates if that is left out or the player goes back") {
  const scores::Score score = composed(5, {1, 2, 3, 4, 1, 2, 3, 4, 5, 6, 7, 8});
  CHECK(Run(score, Pianist().play(score, 0, 48)).numbers(Pulse::start) == Ticks{0});
  const Ticks cut = Run(score, Pianist().play(score, 0, 16).play(score, 32, 48)).numbers(Pulse::start);
  REQUIRE(cut.size() == 2);
  CHECK(cut[1] / bar == 8);
  const Ticks back = Run(score, Pianist().play(score, 0, 44).wait(1.5).play(score, 32, 48)).numbers(Pulse::start);
  REQUIRE(back.size() == 2);
  CHECK(back[1] / (2 * bar) == 4);
}

TEST_CASE("The clock follows a player back into a passage that comes twice") {
  scores::Score score = composed(7, {1, 2, 3, 4, 5, 6, 7, 8, 1, 2, 3, 4, 5, 6, 9});
  for (std::uint32_t at = 0; at < score.bars.size(); ++at) score.bars[at] = {.start = 4.0 * at, .measure = at + 1};
  const Ticks starts = Run(score, Pianist().play(score, 0, 14).wait(1).play(score, 8, 22)).numbers(Pulse::start);
  REQUIRE(starts.size() == 2);
  CHECK(starts[1] < 5 * bar);
}

TEST_CASE("Located at the bar after an upbeat, the clock starts with the upbeat") {
  scores::Score score = composed(8, bars_up_to(4));
  score.bars[0] = {.start = 0, .length = 4, .number = 0, .first_beat = 2};
  const auto set = scores::SetList::compile({{.score = score}});
  scores::Follower follower(set);
  Run run(score, {});
  follower.locate(0, 4, Time::zero());
  run.clock = scores::BeatClock(*set, 0);
  run.clock.locate(4, Time::zero(), run);
  follower.push({Time::zero(), score.notes[0].pitch}, run);
  CHECK(run.numbers(Pulse::locate) == Ticks{0});
  CHECK(run.numbers(Pulse::start) == Ticks{0});
}

TEST_CASE("Other music stops the clock") {
  const scores::Score score = composed(6, bars_up_to(16));
  const Run run(score, Pianist().play(score, 0, 16).play(composed(60, bars_up_to(16)), 0, 64));
  CHECK(run.numbers(Pulse::start) == Ticks{0});
  CHECK(run.numbers(Pulse::stop).at(0) < 6 * bar);
}

TEST_CASE("However it is played and advanced, the ticks are in a row and the same, and nothing is allocated") {
  const unsigned seed = GENERATE(range(0U, 30U));
  std::mt19937 random(seed);
  scores::Score score = composed(seed, {1, 2, 3, 1, 2, 4, 5, 6, 7, 8, 9, 10});
  silence(score, 25, 25.0 + seed % 7);
  score.fermatas = {12, 36};
  Pianist pianist;
  for (int stretch = 0, from = 0; stretch < 8; ++stretch) {
    const int to = from + 1 + static_cast<int>(random() % 20);
    pianist.quarter = 0.15 + static_cast<double>(random() % 100) / 100;
    pianist.play(score, from, to).wait(random() % 2 == 0 ? 0 : static_cast<double>(random() % 40) / 10);
    pianist.add(pianist.now * static_cast<double>(random() % 100) / 100, 40 + static_cast<int>(random() % 40));
    from = random() % 2 == 0 ? to % 48 : static_cast<int>(random() % 48);
  }
  const Run run(score, pianist), stepped(score, pianist, std::chrono::milliseconds(7));
  CHECK(run.allocated == 0);
  CHECK(std::ranges::equal(run.pulses, stepped.pulses, [](const Pulse& a, const Pulse& b) {
    return a.kind == b.kind && a.number == b.number && a.at == b.at;
  }));
  Tick next = -1;  // while it is stopped
  Time last = Time::min();
  int faults = 0;
  for (const Pulse& pulse : run.pulses) {
    const bool fits = pulse.kind == Pulse::start ? next < 0 && pulse.number % 6 == 0 : next == pulse.number;
    faults += fits && pulse.at >= last && pulse.bpm > 0 && pulse.number <= 12 * bar ? 0 : 1;
    next = pulse.kind == Pulse::stop ? -1 : pulse.number + (pulse.kind == Pulse::tick ? 1 : 0);
    last = pulse.at;
  }
  CHECK(faults == 0);
  CHECK(next == -1);
}

TEST_CASE("Beats and phases are the page's, in an upbeat, a compound metre and a split bar") {
  const scores::Score jig{{{.start = 0, .length = 0.5, .number = 0, .first_beat = 6, .beat = 0.5},
                           {.start = 0.5, .length = 2.5, .beat = 0.5},
                           {.start = 3, .length = 0.5, .first_beat = 6, .beat = 0.5},
                           {.start = 3.5, .length = 3, .number = 2, .beat = 0.5},
                           {.start = 6.5, .length = 1.5, .number = 3, .beat = 0.5}},
                          {}};
  for (Tick tick = 0; tick < scores::end_tick(jig); ++tick) {
    const double position = scores::position_of_tick(tick);
    CHECK(scores::beat_on(jig, tick) == (tick % 12 == 0 ? std::optional(position) : std::nullopt));
    CHECK(scores::phase_at(jig, position).length == 3);
    CHECK(scores::phase_at(jig, position).phase == Approx(std::fmod(position + 2.5, 3)).margin(1e-9));
  }
  // An upbeat of a fifth of a beat puts the bar lines between two ticks.
  const scores::Score odd{{{.start = 0, .length = 0.2, .number = 0, .first_beat = 4.8}, {.start = 0.2}}, {}};
  Ticks beats;
  for (Tick tick = 0; tick < scores::end_tick(odd); ++tick) {
    if (scores::beat_on(odd, tick)) beats.push_back(tick);
  }
  CHECK(beats == Ticks{5, 29, 53, 77});
}

}  // namespace
}  // namespace notecue::test::beat_clock_test
