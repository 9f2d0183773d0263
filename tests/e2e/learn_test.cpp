#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <csignal>
#include <thread>

#include "config/files/read_file.hpp"
#include "daemon/system/network.hpp"
#include "tests/e2e/live_harness.hpp"
#include "tests/support/midi_bytes.hpp"
#include "tests/support/paths.hpp"

namespace notecue::test::learn_test {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;
using Catch::StartsWith;

struct LearnFixture : Scratch {
  std::string show = path() / "show.toml";
  std::uint16_t port = free_port(SOCK_DGRAM);
  std::string tables = fmt::format(
      "# Mine\n[server]\nlisten = 'unix:socket'\n[[input]]\nname = 'keys'\nfrom = 'udp://127.0.0.1:{}'\n", port);
  UdpPeer keyboard;

  [[nodiscard]] static std::vector<std::string> notecue(std::vector<std::string> words) {
    words.insert(words.begin(), program());
    return words;
  }
  // Its exit status, output and errors.
  [[nodiscard]] static std::string run(std::vector<std::string> words) {
    Background command(notecue(std::move(words)));
    const int status = command.wait();
    return fmt::format("{} {}{}", status, command.output(), command.errors());
  }
  void play(int transpose = 0) const {
    for (const int pitch : {62, 69, 65, 72, 61}) {
      keyboard.send_to(port, note_on(pitch + transpose));
      std::this_thread::sleep_for(100ms);
      release(pitch + transpose);
    }
  }
  void release(int pitch) const { keyboard.send_to(port, std::string{'\x80', static_cast<char>(pitch), 0}); }
  [[nodiscard]] std::string ask(const std::string& line) const {
    const Descriptor socket = connect_to(path() / "socket");
    REQUIRE(write_all(socket.get(), line + '\n'));
    std::string text;
    REQUIRE(eventually(
        [&] { return read_available(socket, text) && text.ends_with('\n') && count_in(text, "\"reply\"") > 0; }));
    return last_line_with(text, "\"reply\"");
  }
};

TEST_CASE("learn: a cue and a scene may name the pattern before it is there", "[learn]") {
  const LearnFixture room;
  const std::string rules = "[[scene]]\nname = 'one'\npatterns = ['theme']\n[[cue]]\non = 'theme'\ngoto = 'one'\n";
  room.write("show.toml", rules);
  const std::string take =
      room.write("take.mid", midi_file_of({{{0, 60}, {500, 67}, {750, 65}, {1000, 63}, {1500, 70}}}));
  CHECK_THAT(room.run({"learn", "other", "-c", room.show, "--from", take}), StartsWith("2 ") && Contains("\"theme\""));
  CHECK(read_file(room.show) == rules);
  CHECK_THAT(room.run({"learn", "theme", "-c", room.show, "--from", take}), StartsWith("0 theme: 5 notes"));
  CHECK_THAT(read_file(room.show), StartsWith(rules));
  CHECK(scan_matches({"-c", room.show, take}).size() == 1);
}

TEST_CASE("learn: a file of three tries becomes a pattern that finds all three", "[learn]") {
  const LearnFixture room;
  std::vector<Strike> tries{{200, 30}};
  for (int round = 0; round < 3; ++round) {
    for (const auto& [step, pitch] : {std::pair{0, 60}, {2, 67}, {3, 65}, {4, 63}, {6, 70}}) {
      tries.push_back({5000 + 7000 * round + 250 * step, pitch + round + (round == 1 && step == 3 ? 1 : 0)});
    }
  }
  const std::string take = room.write("tries.mid", midi_file_of({tries}));
  CHECK_THAT(
      room.run({"learn", "theme", "-c", room.show, "--from", take, "--dry-run"}),
      StartsWith("0 theme: 5 notes from 3 playings\n  notes = \"C4:1 G4:1/2 F4:1/2 Eb4:1 Bb4\"\n  tempo = 120\n"));
  CHECK(!std::filesystem::exists(room.show));

  // The second try has a wrong note, which the usual sensitivity does not forgive in so short a pattern.
  CHECK_THAT(room.run({"learn", "theme", "-c", room.show, "--from", "file:" + take, "--json"}),
             StartsWith(R"(0 {"name":"theme","notes":"C4:1 G4:1/2 F4:1/2 Eb4:1 Bb4","length":5,"tempo":120,)"));
  CHECK(scan_matches({"-c", room.show, take}).size() == 3);
  CHECK(scan_matches({"-c", room.show, "--set", "sensitivity=0.5", take}).size() == 2);

  const std::string before = read_file(room.show);
  CHECK_THAT(room.run({"learn", "theme", "-c", room.show, "--from", take}), StartsWith("2 ") && Contains("--replace"));
  CHECK_THAT(room.run({"learn", "x", "-c", room.show, "--from", take, "-n", "4"}),
             StartsWith("2 ") && Contains("only 3"));
  CHECK_THAT(room.run({"learn", "x", "-c", room.show}), StartsWith("2 ") && Contains("nothing to listen to"));
  CHECK(read_file(room.show) == before);
  CHECK_THAT(room.run({"learn", "twin", "-c", room.show, "--from", take}), StartsWith("0 ") && Contains("fires both"));
  const std::string rests = room.write("rests.mid", midi_file_of({{{0, 60}, {500, 61}, {4500, 70}, {5000, 65}}}));
  CHECK_THAT(room.run({"learn", "rests", "-c", room.show, "--from", rests}), Contains("C4:1 C#4:8 Bb4:1 F4"));
}

TEST_CASE("learn: a file's long notes and rests lose it no note", "[learn]") {
  const LearnFixture room;
  const auto learnt = [&](const std::string& row) {
    return LearnFixture::run({"learn", "x", "-c", room.show, "--dry-run", "--from",
                              room.write("idea.tsv", "id\tpitches\tonsets\nx\t" + row)});
  };
  CHECK_THAT(learnt("60 62 64 65 67 72\t0 480 960 1440 1920 3840"), Contains("6 notes from 1 playing"));
  CHECK_THAT(learnt("67 67 67 63 65 65 65 62\t0 240 480 720 3600 3840 4080 4320"), Contains("8 notes from 1 playing"));
  room.write("show.toml", "[defaults]\nchannels = 2\n");
  CHECK_THAT(learnt("60 62 64 65\t0 480 960 1440"), Contains("keep it from hearing"));
}

TEST_CASE("learn: from the show's input, while no daemon runs", "[learn]") {
  const LearnFixture room;
  room.write("show.toml", room.tables);
  const auto words = room.notecue({"learn", "call", "-c", room.show, "--pause", "0.8", "--no-rhythm"});
  Background given_up(words);
  REQUIRE(given_up.logs("Play \"call\" now"));
  CHECK(given_up.stop(SIGINT) != 0);
  CHECK(read_file(room.show) == room.tables);

  Background learn(words);
  REQUIRE(learn.logs("Play \"call\" now"));
  room.play();
  REQUIRE(learn.wait() == 0);
  CHECK(read_file(room.show) == room.tables + "\n[[pattern]]\nname = \"call\"\nnotes = \"D4 A4 F4 C5 C#4\"\n");
}

TEST_CASE("learn: a first chord may be held for longer than the pause", "[learn]") {
  const LearnFixture room;
  room.write("show.toml", room.tables);
  Background learn(room.notecue({"learn", "call", "-c", room.show, "--pause", "0.8", "--no-rhythm"}));
  REQUIRE(learn.logs("Play \"call\" now"));
  for (const int pitch : {45, 52}) room.keyboard.send_to(room.port, note_on(pitch));
  std::this_thread::sleep_for(1200ms);
  for (const int pitch : {45, 52}) room.release(pitch);
  room.play();
  REQUIRE(learn.wait() == 0);
  CHECK_THAT(learn.output(), StartsWith("call: 7 notes") && !Contains("sensitivity ="));
  CHECK_THAT(learn.errors(), StartsWith("Play"));

  // The same in a file, where a tick is 5 ms.
  const std::string notes = "00 90 2D 40 00 90 34 40 84 00 80 2D 00 00 80 34 00 00 90 3E 40 60 90 45 40 60 90 41 40";
  const std::string take = room.write("take.mid", midi_header(0, 1, 100) + midi_track(notes));
  CHECK_THAT(room.run({"learn", "x", "-c", room.show, "--from", take, "-n", "1"}), StartsWith("0 x: 5 notes"));
}

TEST_CASE("learn: playings are told apart though their source sends no releases", "[learn]") {
  const LearnFixture room;
  room.write("show.toml", room.tables);
  Background learn(room.notecue({"learn", "call", "-c", room.show, "--pause", "0.8", "--no-rhythm", "-n", "2"}));
  REQUIRE(learn.logs("Play \"call\" now"));
  for (const auto silence : {1500ms, 0ms}) {
    for (const int pitch : {62, 69, 65}) room.keyboard.send_to(room.port, note_on(pitch));
    std::this_thread::sleep_for(silence);
  }
  REQUIRE(learn.wait() == 0);
  CHECK_THAT(learn.output(), StartsWith("call: 3 notes from 2 playings"));
}

TEST_CASE("learn: a running daemon learns a phrase and then hears it", "[learn]") {
  const LearnFixture room;
  Daemon daemon(room, room.tables + "[defaults]\nrhythm = false\n");
  const bool by_ctl = GENERATE(false, true);
  Background learn(room.notecue(by_ctl ? std::vector<std::string>{"ctl", "learn", "call", "-c", room.show}
                                       : std::vector<std::string>{"learn", "call", "-c", room.show, "--pause", "0.8"}));
  REQUIRE(learn.logs("Play \"call\" now"));
  room.play();
  REQUIRE(learn.wait() == 0);
  CHECK_THAT(learn.output(), StartsWith("call: 5 notes from 1 playing\n  notes = \"D4:"));
  room.play(3);
  REQUIRE(daemon.matched(1));
  CHECK(daemon.matches()[0].transpose == 3);
  CHECK_THAT(room.run({"learn", "call", "--to", "unix:" + (room.path() / "socket").string()}),
             StartsWith("2 ") && Contains("already a pattern") && !Contains("Play"));
}

TEST_CASE("learn: a daemon that plays another show at the same address is left alone", "[learn]") {
  const LearnFixture room;
  Daemon daemon(room, room.tables);
  const std::string other = room.write("other.toml", room.tables);
  const std::string take = room.write("take.mid", midi_file_of({{{0, 60}, {500, 67}, {750, 65}, {1000, 61}}}));
  CHECK_THAT(room.run({"learn", "call", "-c", other, "--from", take}), StartsWith("0 ") && !Contains("reloaded"));
  CHECK_THAT(room.run({"learn", "call", "-c", room.show, "--from", take}),
             StartsWith("0 ") && Contains("reloaded") && !Contains("on trial"));
  CHECK(room.run({"ctl", "-c", room.show, "sensitivity", "call", "1"}) == "0 ok\n");
  CHECK_THAT(room.run({"learn", "call", "-c", room.show, "--from", take, "--replace"}), Contains("on trial"));
}

TEST_CASE("learn: commands preview a pattern, and try and save a sensitivity", "[learn]") {
  const LearnFixture room;
  const std::string show = room.tables +
                           "[[pattern]]\nname = 'call'\nnotes = 'D4 A4 F#4 C5 C#4'\nsensitivity = 0.5 # mine\n" +
                           "[[pattern]]\nname = 'rule'\nnotes = 'C2 C3 C2 D2'\nmodel = 'edit'\n";
  Daemon daemon(room, show);
  CHECK_THAT(room.ask(R"({"command":"learn","name":"x","save":false,"playings":[[[1,60],[1.5,62],[2,64]]]})"),
             Contains(R"("ok":true,"name":"x","notes":"C4:1 D4:1 E4")") && Contains("only 3 notes"));
  for (const char* playings :
       {"[[[0,128],[1,60]]]", "[[[0,60]]]", "[]", "7", "[[[0,60],[1e9,61]]]", "[[[\"0\",60]]]"}) {
    CHECK_THAT(room.ask(fmt::format(R"({{"command":"learn","name":"x","playings":{}}})", playings)),
               Contains("\"ok\":false"));
  }
  const auto ctl = [&](const char* pattern, const char* value) {
    return room.run({"ctl", "-c", room.show, "sensitivity", pattern, value});
  };
  CHECK_THAT(ctl("call", "1.5"), StartsWith("2 ") && Contains("from 0 to 1"));
  CHECK_THAT(ctl("cal", "1"), StartsWith("2 ") && Contains("Perhaps you meant \"call\""));
  CHECK_THAT(ctl("rule", "1"), StartsWith("2 ") && Contains("has no sensitivity"));
  CHECK(count_in(daemon.output(), "\"reload\"") == 0);
  CHECK(ctl("call", "1") == "0 ok\n");
  CHECK(read_file(room.show) == show);
  CHECK(room.run({"ctl", "-c", room.show, "sensitivity", "call", "0.75", "--save"}) == "0 ok\n");
  CHECK_THAT(read_file(room.show), StartsWith(room.tables) && Contains("sensitivity = 0.75 # mine\n"));
}

TEST_CASE("learn: a sensitivity on trial counts until the next reload", "[learn]") {
  const LearnFixture room;
  // It is played without its E4, which the usual sensitivity does not forgive in seven notes.
  Daemon daemon(room, room.tables + "[[pattern]]\nname = 'call'\nnotes = 'D4 A4 E4 F4 C5 C#4 G#4'\n" + arpeggio);
  const auto play_with_a_slip = [&](int transpose) {
    room.play(transpose);
    room.keyboard.send_to(room.port, note_on(68 + transpose));
    std::this_thread::sleep_for(100ms);
    play_arpeggio([&](std::uint8_t pitch) { room.keyboard.send_to(room.port, note_on(pitch)); }, -30);
  };
  CHECK_THAT(room.ask(R"({"command":"sensitivity","pattern":"call","value":1})"), Contains("\"saved\":false"));
  play_with_a_slip(0);
  REQUIRE(daemon.matched(2));
  CHECK(daemon.matches()[0].pattern == "call");
  CHECK_THAT(room.ask(R"({"command":"reload"})"), Contains("\"ok\":true"));
  play_with_a_slip(20);
  REQUIRE(daemon.matched(3));
  CHECK(daemon.matches()[2].pattern == "up");
}

}  // namespace
}  // namespace notecue::test::learn_test
