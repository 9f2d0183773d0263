#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <csignal>
#include <thread>

#include "tests/e2e/fixture.hpp"
#include "tests/e2e/jack_rig.hpp"
#include "tests/support/paths.hpp"

namespace notecue::test::jack_ports_test {
namespace {

using Catch::Contains;

TEST_CASE("Ports come back after each death of the JACK server") {
  JackServer jack;
  const Scratch scratch;
  Daemon daemon(scratch, jack_input("named", "midi:STAGE piano") + jack_input("first", "virtual:in") +
                             jack_input("second", "virtual:in2") + arpeggio);
  std::string states = "waiting";
  REQUIRE(daemon.went("named", states));
  std::size_t matches = 0;
  const auto are_virtual_ports = [&](const std::string& state) {
    const auto is = [&](const char* input) { return count_in(last_line_with(daemon.errors(), input), state) == 1; };
    return eventually([&] { return is("input \"first\"") && is("input \"second\""); });
  };
  for (const int signal : {SIGKILL, SIGTERM, SIGKILL, SIGTERM}) {
    jack.start();
    JackPeer& keyboard = jack.keyboard("Stage Piano");
    states += " connected";
    REQUIRE((daemon.went("named", states) && are_virtual_ports("connected: ")));
    keyboard.connect("Stage Piano:out", "notecue:in");
    keyboard.connect("Stage Piano:out", "notecue:second.in2");
    keyboard.play_arpeggio();
    REQUIRE(daemon.matched(matches += 3));
    jack.stop(signal);
    states += " lost";
    REQUIRE((daemon.went("named", states) && are_virtual_ports("lost: ")));
  }
  CHECK(daemon.stop(SIGTERM) == 0);
  const std::string& log = daemon.errors();
  INFO(log);
  // Each line is the daemon's own, but for Berkeley DB's under libjack, which no handler reaches.
  CHECK(count_in(log, "\n") == count_in(log, " info: ") + count_in(log, " warning: ") + count_in("\n" + log, "\nBDB"));
  CHECK(count_in(log, "no JACK server is running") == 3);
}

TEST_CASE("A named port may be absent, appear, and be replugged at once, with nothing leaked") {
  JackServer jack;
  jack.start();
  jack.keyboard("notecue.keyboard");
  const Scratch scratch;
  Daemon daemon(scratch, jack_input("keys", "midi:keyboard") + arpeggio);
  std::string states = "waiting";
  REQUIRE(daemon.went("keys", states));

  std::size_t descriptors = 0;
  for (std::size_t plugging = 1; plugging <= 3; ++plugging) {
    JackPeer& keyboard = jack.keyboard("Keyboard");
    REQUIRE(daemon.went("keys", states += plugging == 1 ? " connected" : " lost connected"));
    keyboard.play_arpeggio();
    REQUIRE(daemon.matched(plugging));
    CHECK((keyboard.sees("notecue:from-keys") && !keyboard.sees("notecue:from-keys-2")));
    if (plugging == 1) descriptors = daemon.open_descriptors();
  }
  CHECK(eventually([&] { return daemon.open_descriptors() <= descriptors; }));
  jack.unplug();
  REQUIRE(daemon.went("keys", states + " lost"));
  CHECK(daemon.stop(SIGTERM) == 0);
}

TEST_CASE("The command ports lists JACK's ports, without the daemon's and without empty aliases") {
  JackServer jack;
  jack.start();
  jack.keyboard("Keyboard");
  const Scratch scratch;
  Daemon daemon(scratch, jack_input("keys", "virtual:in") + arpeggio);
  REQUIRE(daemon.went("keys", "connected"));
  Background json({program(), "ports", "--json"});
  CHECK(json.wait() == 0);
  CHECK_THAT(json.output(), Contains(R"({"name":"Keyboard:out","api":"jack")") && !Contains("notecue"));
  Background text({program(), "ports"});
  CHECK(text.wait() == 0);
  CHECK_THAT(text.output(), Contains("jack  Keyboard:out\n") && !Contains("also \n"));
}

TEST_CASE("A virtual JACK port also answers to the name that it would have in ALSA", "[aliases]") {
  JackServer jack;
  jack.start();
  JackPeer& keyboard = jack.keyboard("pianist");
  const Scratch scratch;
  Performance show(scratch, jack_input("first", "virtual:in") + jack_input("pads", "virtual:in") + arpeggio +
                                "[[output]]\nname = 'all'\nto = 'virtual:out'\napi = 'jack'\n");
  REQUIRE(show.reaches("all", "connected"));
  keyboard.connect("pianist:out", "notecue.pads:in");
  keyboard.play_arpeggio();
  REQUIRE(show.matched(1));
  CHECK(show.matches()[0].source == "pads");

  JackPeer& desk = jack.desk("Desk");
  desk.connect("notecue.to-all:out", "Desk:in");
}

TEST_CASE("The status of a virtual input tells whether anything is connected to it") {
  JackServer jack;
  jack.start();
  JackPeer& keyboard = jack.keyboard("pianist");
  const ShowFixture show;
  Daemon daemon(show.scratch, "[server]\nlisten = 'unix:socket'\n" + jack_input("keys", "virtual:in") + arpeggio);
  Client client(show);
  const auto says = [&](const std::string& detail) {
    return eventually(
        [&] { return count_in(client.ask(R"({"command":"status"})"), "JACK port notecue:in" + detail + '"') == 1; });
  };
  CHECK(says("; nothing is connected to it"));
  keyboard.connect("pianist:out", "notecue:in");
  CHECK(says(""));
  jack.unplug();
  CHECK(says("; nothing is connected to it"));
  CHECK(count_in(daemon.output(), R"("state":"lost")") == 0);
}

TEST_CASE("A frozen JACK server holds up neither the start nor the end") {
  JackServer jack;
  jack.start();
  jack.keyboard("pianist");
  const Scratch scratch;
  Daemon connected(scratch, jack_input("keys", "virtual:in") + arpeggio);
  REQUIRE(connected.went("keys", "connected"));
  jack.signal(SIGSTOP);
  connected.signal(SIGTERM);
  const Scratch another;
  Daemon starting(another, jack_input("keys", "virtual:in") + arpeggio);
  CHECK(connected.wait() == 0);
  jack.signal(SIGCONT);
  CHECK(starting.logs("connected: JACK port"));
  CHECK(starting.stop(SIGTERM) == 0);
}

TEST_CASE("Ports are heard though other JACK clients left while the daemon joined") {
  JackServer jack;
  jack.start();
  JackPeer& keyboard = jack.keyboard("pianist");
  const Scratch scratch;
  for (int round = 0; round < 3; ++round) {
    CAPTURE(round);
    std::jthread others([](const std::stop_token& stop) {
      while (!stop.stop_requested()) Background({program(), "ports"}).wait();
    });
    Daemon daemon(scratch, jack_input("keys", "virtual:in") + jack_input("pads", "virtual:in") + arpeggio);
    REQUIRE(daemon.logs("connected: JACK port", 2));
    others = {};
    keyboard.connect("pianist:out", "notecue:in");
    keyboard.connect("pianist:out", "notecue:pads.in");
    keyboard.play_arpeggio();
    REQUIRE(daemon.matched(2));
    CHECK(daemon.stop(SIGTERM) == 0);
  }
}

TEST_CASE("Reloads open and close many JACK ports, and a port that stays keeps its connection") {
  JackServer jack;
  jack.start();
  JackPeer& keyboard = jack.keyboard("pianist");
  const Scratch scratch;
  const std::string few = "[server]\nlisten = 'unix:socket'\n" + jack_input("keys", "virtual:in") + arpeggio;
  constexpr std::size_t outputs = 12;
  std::string many = few + jack_input("named", "midi:pianist");
  for (std::size_t number = 0; number < outputs; ++number) {
    many += fmt::format("[[output]]\nname = 'o{}'\nto = 'virtual:out'\napi = 'jack'\n", number);
  }
  Daemon daemon(scratch, few);
  keyboard.connect("pianist:out", "notecue:in");
  for (std::size_t round = 1; round <= 4; ++round) {
    for (const std::string& show : {few, many}) {
      scratch.write("show.toml", show);
      control(scratch, "reload");
    }
    REQUIRE(daemon.logs("connected: JACK port notecue:to-", round * outputs));
    REQUIRE(daemon.logs("connected: JACK port pianist", round));
  }
  keyboard.play_arpeggio();
  CHECK(daemon.matched(2));
  CHECK(daemon.stop(SIGTERM) == 0);
}

TEST_CASE("With no JACK server the other inputs run, and looking for one leaks nothing") {
  const JackServer absent;
  const Scratch scratch;
  const std::uint16_t port = free_port(SOCK_DGRAM);
  Daemon daemon(scratch, jack_input("keys", "midi:keyboard") + arpeggio +
                             fmt::format("[[input]]\nname = 'net'\nfrom = 'udp://127.0.0.1:{}'\n", port));
  std::size_t descriptors = 0;
  for (std::size_t playing = 1; playing <= 3; ++playing) {
    play_arpeggio([&](int pitch) { UdpPeer().send_to(port, note_on(pitch)); });
    REQUIRE(daemon.matched(playing));
    if (playing == 1) descriptors = daemon.open_descriptors();  // at `ready` it has not opened them all
  }
  CHECK(eventually([&] { return daemon.open_descriptors() <= descriptors; }));
  CHECK(daemon.stop(SIGTERM) == 0);
  CHECK(count_in(daemon.errors(), "JACK") == 1);

  Background ports({program(), "ports"});
  CHECK(ports.wait() == 0);
  CHECK(count_in(ports.errors(), "\n") == (ports.output().empty() ? 1 : 0));
}

}  // namespace
}  // namespace notecue::test::jack_ports_test
