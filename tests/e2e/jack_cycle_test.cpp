#include <atomic>
#include <catch2/catch.hpp>
#include <thread>

#include "daemon/ports/midi_system.hpp"
#include "daemon/system/machine_clock.hpp"
#include "daemon/system/wakeup.hpp"
#include "tests/e2e/jack_rig.hpp"
#include "tests/support/allocations.hpp"

namespace notecue::test::jack_cycle_test {
namespace {

using State = OutgoingMidi::State;

struct Tally final : MidiReceiver {
  void lend_thread(bool /*lends*/) noexcept override {}
  void on_midi(std::span<const std::uint8_t> /*bytes*/, Time time) noexcept override {
    if (messages == 0) first_allocations = allocations();
    allocated = allocations() - first_allocations;
    if (time > machine_clock.now() || time < latest) ++mistimed;
    latest = time;
    ++messages;
  }

  std::uint64_t first_allocations = 0;
  Time latest{};
  std::atomic<std::uint64_t> allocated = 0;
  std::atomic<int> mistimed = 0;
  std::atomic<int> messages = 0;
};

// The daemon's own client in this process, with an output that its inputs can listen to.
struct Loop {
  Loop() {
    server.start();
    std::string why_not;
    REQUIRE(eventually([&] { return (system = join_jack(why_not)) != nullptr; }));
    output = system->open_output({"to-loop", "out"}, std::make_shared<Wakeup>());
  }

  std::unique_ptr<OwnPort> listen(MidiReceiver& receiver) const {
    auto input = system->open_input({"loop", "in", output->name()});
    input->start(receiver);
    REQUIRE(eventually([&] { return input->is_connected(); }));
    return input;
  }

  std::shared_ptr<OutgoingMidi> send(std::string bytes, Time expires = never) const {
    auto message = std::make_shared<OutgoingMidi>(std::move(bytes), expires);
    if (!eventually([&] { return output->has_room(); }) || !output->send(message)) FAIL("it was not taken");
    return message;
  }

  JackServer server;
  std::unique_ptr<MidiSystem> system;
  std::unique_ptr<OutputPort> output;
};

TEST_CASE("JACK's thread carries each message once, in order of time, and allocates nothing") {
  const Loop loop;
  Tally tally;
  const auto input = loop.listen(tally);
  std::shared_ptr<OutgoingMidi> last;
  for (int count = 0; count < 2000; ++count) last = loop.send(note_on(60));
  REQUIRE(eventually([&] { return last->state == State::delivered && tally.messages >= 2000; }));
  CHECK(tally.messages == 2000);
  CHECK(tally.mistimed == 0);
  CHECK(tally.allocated == 0);
}

TEST_CASE("A message that is too old or too long for JACK is not sent, and holds up no other") {
  const Loop loop;
  Tally tally;
  const auto input = loop.listen(tally);
  const auto old = loop.send(note_on(60), machine_clock.now() - Time(1));
  const auto huge = loop.send('\xF0' + std::string(1 << 20, '\0') + '\xF7');
  const auto good = loop.send(note_on(62));
  REQUIRE(eventually([&] { return good->state == State::delivered && tally.messages > 0; }));
  CHECK(old->state == State::withdrawn);
  CHECK(huge->state == State::too_long);
  CHECK(tally.messages == 1);
}

TEST_CASE("Closing a JACK input waits for the cycle that is using it") {
  struct Slow final : MidiReceiver {
    void lend_thread(bool /*lends*/) noexcept override {}
    void on_midi(std::span<const std::uint8_t> /*bytes*/, Time /*time*/) noexcept override {
      ++begun;
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      ++ended;
    }
    std::atomic<int> begun = 0;
    std::atomic<int> ended = 0;
  } slow;
  const Loop loop;
  auto input = loop.listen(slow);
  loop.send(note_on(60));
  REQUIRE(eventually([&] { return slow.begun == 1; }));
  input.reset();
  CHECK(slow.ended == 1);

  const auto unheard = loop.send(note_on(62));
  REQUIRE(eventually([&] { return unheard->state == State::delivered; }));
  CHECK(slow.begun == 1);
}

}  // namespace
}  // namespace notecue::test::jack_cycle_test
