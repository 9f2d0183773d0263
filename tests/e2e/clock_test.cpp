// A score's clock, through the real program. The player is simulated, and nothing here depends on its being punctual.
#include <lo/lo.h>

#include <csignal>
#include <random>

#include "tests/config/waltz.hpp"
#include "tests/e2e/fixture.hpp"
#include "tests/e2e/jack_rig.hpp"
#include "tests/e2e/shell.hpp"

namespace notecue::test::clock_test {
namespace {

using Catch::Contains;
using namespace std::chrono_literals;

// Obeys MIDI clock as a sequencer does, and writes down all but the ticks: "@96 continue 120 stop".
class Sequencer {
 public:
  Sequencer() { plug_in(); }

  void plug_in() {
    socket_ = Descriptor(::socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    const sockaddr_in address{AF_INET, htons(port_), {htonl(INADDR_LOOPBACK)}, {}};
    REQUIRE(::bind(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0);
  }
  void unplug() {
    socket_ = Descriptor();
    is_playing_ = false;
    tick_ = 0;
    log.clear();
  }
  [[nodiscard]] std::string table(const std::string& clock = "clock = 'tune'") const {
    return fmt::format("[[output]]\nname = 'sequencer'\nto = 'udp://127.0.0.1:{}'\nmax_age = 30\n{}\n", port_, clock);
  }
  bool reaches(int tick) {
    return eventually([&] { return read(), is_playing_ && tick_ > tick; });
  }
  bool logs(const std::string& end) {
    return eventually([&] { return read(), log.ends_with(end); });
  }

  std::string log;
  int idle_ticks = 0;  // that came while it was stopped

 private:
  void read() {
    std::array<std::uint8_t, 16> bytes{};
    for (ssize_t size = 0; (size = ::recv(socket_.get(), bytes.data(), bytes.size(), 0)) >= 0;) {
      if (size == 0) continue;
      if (bytes[0] == 0xF8) ++(is_playing_ ? tick_ : idle_ticks);
      if (bytes[0] == 0xF2 && !is_playing_) log += fmt::format("@{} ", tick_ = 6 * (bytes[1] + 128 * bytes[2]));
      if (bytes[0] == 0xFA) tick_ = 0;
      if (bytes[0] == 0xFA || bytes[0] == 0xFB) log += bytes[0] == 0xFA ? "start " : "continue ";
      if (bytes[0] == 0xFC && is_playing_) log += fmt::format("{} stop ", tick_);
      if (bytes[0] >= 0xFA && bytes[0] <= 0xFC) is_playing_ = bytes[0] != 0xFC;
    }
  }

  std::uint16_t port_ = free_port(SOCK_DGRAM);
  Descriptor socket_;
  bool is_playing_ = false;
  int tick_ = 0;
};

// Quarter notes in 4/4, each with a fermata, so that the clock is always just before the next.
struct Stage : ShowFixture {
  explicit Stage(int bars = 16) {
    std::mt19937 random(1);
    std::string text = "<score-partwise><part id='P1'>";
    for (int bar = 1; bar <= bars; ++bar) {
      text += fmt::format("<measure number='{}'>", bar);
      if (bar == 1) text += "<attributes><divisions>1</divisions></attributes><sound tempo='600'/>";
      for (int beat = 0; beat < 4; ++beat) {
        const auto step = random() % 7, octave = 3 + random() % 4;
        keys.push_back(static_cast<int>(12 * (octave + 1)) + std::array{0, 2, 4, 5, 7, 9, 11}[step]);
        text += fmt::format(
            "<note><pitch><step>{}</step><octave>{}</octave></pitch><duration>1</duration>"
            "<notations><fermata/></notations></note>",
            "CDEFGAB"[step], octave);
      }
      text += "</measure>";
    }
    scratch.write("tune.musicxml", text + "</part></score-partwise>");
  }

  [[nodiscard]] std::string show() const { return tables() + "[[score]]\nfile = 'tune.musicxml'\n"; }
  // Each once the clock has come up to it.
  void play_to(Sequencer& sequencer, int from, int to) const {
    for (int beat = from; beat < to; ++beat) {
      play({keys[beat]}, 5ms);
      INFO(sequencer.log);
      REQUIRE(sequencer.reaches(24 * beat + 23));
    }
  }

  std::vector<int> keys;
};

TEST_CASE("MIDI clock starts, outlasts a reload, relocates, heeds a mute and stops at exit") {
  const Stage stage;
  Sequencer sequencer;
  Daemon daemon(stage.scratch, stage.show() + sequencer.table());
  CHECK(stage.ctl({"locate", "1"}) == "ok\n");
  CHECK(sequencer.logs("@0 "));
  stage.play_to(sequencer, 0, 2);
  CHECK_THAT(stage.ctl({"status"}), Contains("clock running"));
  stage.scratch.write("show.toml", arpeggio + "[[score]]\nname = 'first'\nfile = '" + waltz_file() + "'\n" +
                                       stage.show() + sequencer.table());
  CHECK(stage.ctl({"reload"}) == "ok\n");
  stage.play_to(sequencer, 2, 4);
  CHECK(stage.ctl({"locate", "9", "tune"}) == "ok\n");
  CHECK(sequencer.logs("@768 "));
  stage.play_to(sequencer, 32, 34);
  CHECK(stage.ctl({"mute", "tune"}) == "ok\n");
  CHECK(sequencer.logs("816 stop "));
  stage.play({stage.keys[34]});
  REQUIRE(eventually([&] { return count_in(daemon.output(), R"("bar":"9","beat":3.0)") > 0; }));
  CHECK(stage.ctl({"unmute", "tune"}) == "ok\n");
  stage.play_to(sequencer, 35, 36);
  CHECK(daemon.stop(SIGTERM) == 0);
  CHECK(sequencer.logs("864 stop "));
  CHECK(sequencer.log == "@0 start 96 stop @768 continue 816 stop @840 continue 864 stop ");
  CHECK(sequencer.idle_ticks == 0);
  CHECK(count_in(daemon.output(), "dropped") + count_in(daemon.output(), R"("event":"beat")") == 0);
}

TEST_CASE("An output that comes back is told the place, and one that loses its clock is stopped") {
  const Stage stage;
  Sequencer sequencer;
  Daemon daemon(stage.scratch, stage.show() + sequencer.table());
  CHECK(stage.ctl({"locate", "1"}) == "ok\n");
  stage.play_to(sequencer, 0, 1);
  sequencer.unplug();
  stage.play({stage.keys[1]});
  REQUIRE(daemon.logs("lost"));
  sequencer.plug_in();
  REQUIRE(daemon.logs("\"sequencer\" connected", 2));
  stage.play_to(sequencer, 2, 4);
  stage.scratch.write("show.toml", stage.show() + sequencer.table(""));
  CHECK(stage.ctl({"reload"}) == "ok\n");
  CHECK(sequencer.logs(" continue 96 stop "));
  CHECK(count_in(daemon.output(), "dropped") == 0);
}

TEST_CASE("Beyond the last song position a sequencer runs on, but after a jump gets only the tempo") {
  const Stage stage(1030);
  Sequencer sequencer;
  Daemon daemon(stage.scratch, stage.show() + sequencer.table());
  CHECK_THAT(Shell().run("notecue check 2>&1 " + (stage.scratch.path() / "show.toml").string()).out,
             Contains("ends in bar 1024") && Contains("with the clock of \"tune\""));
  CHECK(stage.ctl({"locate", "1024:4"}) == "ok\n");
  stage.play_to(sequencer, 4095, 4097);
  CHECK(stage.ctl({"locate", "1028"}) == "ok\n");
  stage.play({stage.keys[4108]});
  CHECK(eventually([&] { return sequencer.logs("stop ") && sequencer.idle_ticks == 24; }));
  CHECK(sequencer.log == "@98280 continue 98328 stop ");
}

TEST_CASE("On a JACK port the ticks are spread over the periods") {
  JackServer jack(1024);
  jack.start();
  JackPeer& desk = jack.desk("Desk");
  const Stage stage;
  Daemon daemon(stage.scratch,
                stage.show() + "[[output]]\nto = 'midi:desk:in'\napi = 'jack'\nmax_age = 30\nclock = 'tune'\n");
  REQUIRE(daemon.logs("\"midi:desk:in\" connected"));
  desk.await_cycles(2);
  CHECK(stage.ctl({"locate", "2"}) == "ok\n");
  stage.play({stage.keys[4]});
  std::string wanted = "FC F21000 FB ";
  for (int tick = 0; tick < 24; ++tick) wanted += "F8 ";
  CHECK(desk.heard(27) == wanted);
  CHECK(std::ranges::max(desk.frames()) > 0);
  CHECK(stage.ctl({"reset"}) == "ok\n");
  CHECK(desk.heard(28) == wanted + "FC ");
}

TEST_CASE("OSC and those who subscribe get each beat of a jig with an upbeat, until a scene ends it") {
  const ShowFixture fixture;
  const UdpPeer desk;
  fixture.scratch.write("jig.abc", "X:1\nT:jig\nM:6/8\nL:1/8\nQ:1/4=200\nK:C\nG|c3 e3|g6|a6|\n");
  Daemon daemon(fixture.scratch,
                fixture.tables() + "[[score]]\nfile = 'jig.abc'\n[[scene]]\nname = 'dance'\n" +
                    "scores = ['jig']\n[[scene]]\nname = 'talk'\n" +
                    fmt::format("[[output]]\nto = 'osc.udp://127.0.0.1:{}'\nclock = ['jig']\n", desk.port()));
  Client asker(fixture), other(fixture);
  asker.ask(R"({"command":"subscribe","events":["beat","clock"]})");
  asker.ask(R"({"command":"locate","bar":0})");
  fixture.play({67, 72}, 150ms);
  REQUIRE(asker.hears(R"({"event":"beat","name":"jig","bar":"1","beat":3.0,)"));
  asker.ask(R"({"command":"scene","name":"talk"})");
  CHECK(asker.hears(R"("state":"stopped")"));
  CHECK_THAT(asker.text, Contains(R"("position":0.0,"phase":2.5,"bar_length":3.0,"monotonic":)"));
  CHECK(other.hears(R"("event":"scene")"));
  CHECK(count_in(other.text, "monotonic") == 0);

  std::string heard;
  CHECK(eventually([&] {
    std::string bytes = desk.receive();
    if (bytes.empty()) return false;
    lo_message message = lo_message_deserialise(bytes.data(), bytes.size(), nullptr);
    const std::string types = lo_message_get_types(message);
    heard += bytes.c_str() + (' ' + types);
    std::array<std::int32_t, 2> numbers{};
    for (std::size_t at = 0; at < types.size() && types[at] == 'i'; ++at) {
      std::memcpy(&numbers.at(at), lo_message_get_argv(message)[at], sizeof numbers[0]);
      heard += fmt::format(" {}", numbers[at]);
    }
    lo_message_free(message);
    return (heard += '\n').ends_with("/notecue/clock i 0\n");
  }));
  CHECK_THAT(heard, Catch::StartsWith("/notecue/clock i 1\n/notecue/beat iif 0 6\n/notecue/beat iif 1 1\n"
                                      "/notecue/beat iif 1 2\n/notecue/beat iif 1 3\n"));
}

TEST_CASE("A clock that cannot work is refused with its cause") {
  const Shell shell;
  const auto error_of = [&](const std::string& scores, const std::string& to, const std::string& clock) {
    shell.write("show.toml", fmt::format("{}[[output]]\nto = '{}'\nclock = {}\n", scores, to, clock));
    return shell.run("notecue check show.toml 2>&1").out;
  };
  CHECK_THAT(error_of(waltz_table(), "virtual:out", "'walz'"), Contains(R"(meant "waltz")"));
  CHECK_THAT(error_of(waltz_table(), "virtual:out", "true"), Contains(R"(such as "waltz")"));
  CHECK_THAT(error_of(waltz_table(), "mqtt://127.0.0.1", "'waltz'"), Contains("only to a MIDI or an OSC output"));
  CHECK_THAT(error_of(arpeggio, "virtual:out", "'waltz'"), Contains("no score for this clock"));
}

}  // namespace
}  // namespace notecue::test::clock_test
