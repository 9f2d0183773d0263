#include "daemon/outputs/outbox.hpp"

#include <catch2/catch.hpp>

#include "daemon/outputs/qlab_session.hpp"
#include "daemon/system/osc_packet.hpp"

namespace notecue::outbox_test {
namespace {

using namespace std::chrono_literals;

struct ManualClock final : Clock {
  [[nodiscard]] Time now() const noexcept override { return time; }
  [[nodiscard]] Time utc() const noexcept override { return time; }
  Time time = 1h;
};

TEST_CASE("A message may leave up to its expiry and no later, and a release waits for ever") {
  ManualClock clock;
  Reports reports;
  Outbox outbox("desk", "", {}, reports, clock);
  outbox.push("go", "press", clock.time + 1s);
  outbox.push("go", "release", never);

  clock.time += 1s;
  CHECK(outbox.next()->bytes == "press");
  CHECK(outbox.deadline() == clock.time + 1us);
  clock.time += 1us;
  CHECK(outbox.next()->bytes == "release");
  CHECK(outbox.health().dropped == 1);
  clock.time += 1000h;
  CHECK(outbox.next()->bytes == "release");
}

TEST_CASE("The keep-alive counts from the greeting") {
  ManualClock clock;
  Reports reports;
  Outbox outbox("desk", "", {.keep_alive = {{"ping", 0s, 5s}}, .every = 10s}, reports, clock);
  outbox.greet();

  clock.time += 10s - 1us;
  CHECK(outbox.next() == nullptr);
  clock.time += 1us;
  REQUIRE(outbox.next() != nullptr);
  CHECK(outbox.take().bytes == "ping");
  CHECK(outbox.deadline() == clock.time + 10s);
}

TEST_CASE("A passcode that a cue sent, and QLab refused, leaves the output's thread asleep") {
  ManualClock clock;
  Reports reports;
  Outbox outbox("qlab", "", {}, reports, clock);
  SentLog log(outbox);
  QlabSession session(outbox, log);
  session.begin();
  const std::string_view refusal = R"({"address":"/connect","status":"ok","data":"badpass"})";
  session.hear(OscPacket().text("/reply/connect").text(",s").text(refusal).bytes());
  REQUIRE(session.refusal() == "QLab does not know the passcode");

  clock.time += 2min;
  session.tend();
  CHECK(session.deadline() > clock.time);
}

struct Passing {
  Passing() { outbox.connected(""); }
  void pass(std::uint8_t key, std::uint8_t velocity, Time age = 0s) {
    stream->push(std::array<std::uint8_t, 3>{0x90, key, velocity}, clock.time - age);
  }
  void flush() {
    while (outbox.next() != nullptr) outbox.take();
  }
  [[nodiscard]] std::string keys_to_end() const {
    std::string keys;
    if (const auto endings = outbox.stream_endings()) {
      for (const std::string& ending : *endings) keys += ending[1];
    }
    return keys;
  }

  ManualClock clock;
  Reports reports;
  Outbox outbox{"synth", "", {}, reports, clock};
  std::shared_ptr<MidiStream> stream = outbox.open_stream(1s, reports.counter("thru", "synth", "too much"));
};

TEST_CASE_METHOD(Passing, "A note that is too old to pass through is laid to whoever held it up") {
  const bool came_late = GENERATE(true, false);
  pass(60, 100, came_late ? 950ms : 10ms);
  clock.time += came_late ? 100ms : 1000ms;
  CHECK(outbox.next() == nullptr);
  const std::vector<Loss> losses = reports.take_losses();
  REQUIRE(losses.size() == 1);
  CHECK_THAT(losses[0].reason, Catch::Contains(came_late ? "on its way in" : "too much"));
}

TEST_CASE_METHOD(Passing, "The keys to end after a crash include all that are down, and seldom change") {
  const auto strike = [&](std::uint8_t key) {
    pass(key, 100);
    pass(key, 0);
    flush();
  };
  pass('a', 100);
  strike('b');
  const auto endings = outbox.stream_endings();
  strike('b');
  CHECK(outbox.stream_endings() == endings);
  CHECK(keys_to_end() == "ab");
  for (int sweep = 0; sweep < 2; ++sweep) {
    clock.time += RecentEndings::memory;
    strike('c');
  }
  CHECK(keys_to_end() == "ac");
  stream->close();
  flush();
  CHECK(keys_to_end().empty());
}

}  // namespace
}  // namespace notecue::outbox_test
