#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <csignal>
#include <thread>

#include "config/files/read_file.hpp"
#include "config/formats/recording.hpp"
#include "daemon/system/network.hpp"
#include "tests/e2e/fixture.hpp"
#include "tests/e2e/live_harness.hpp"
#include "tests/support/paths.hpp"

namespace notecue::test::show_test {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;
namespace fs = std::filesystem;

const std::string down = "[[pattern]]\nname = 'down'\nnotes = 'F#3 D#3 C#3 A#2'\ntranspose = false\n";
const std::string two_acts = arpeggio + down +
                             "[[scene]]\nname = 'act 1'\n[[scene]]\nname = 'act 2'\npatterns = ['down']\nprogram = 2\n"
                             "[[cue]]\nname = 'overture'\non = 'up'\nonce = true\ngoto = 'act 2'\n";

TEST_CASE("Notes go to those who name them, and can be played by command") {
  const ShowFixture fixture;
  Daemon daemon(fixture.scratch, two_acts + fixture.tables() + "range = ['C2', 'C6']\nchannel = 3\n");
  Client usual(fixture);
  Client curious(fixture);
  curious.ask(R"({"command":"subscribe","events":["note","match"]})");
  fixture.keyboard.send_to(fixture.port, "\x92\x18\x40");
  REQUIRE(curious.hears(R"("pitch":24,"velocity":64,"channel":3,"ignored":true})"));
  play_arpeggio([&](int pitch) { usual.ask(fmt::format(R"({{"command":"play","pitch":{}}})", pitch)); });
  CHECK(curious.hears(R"("pitch":72,"velocity":100,"channel":3})"));
  CHECK(curious.hears(R"("pattern":"up","source":"keys")"));
  CHECK_THAT(usual.ask(R"({"command":"play","pitch":128})"), Contains("from 0 to 127"));
  CHECK_THAT(usual.ask(R"({"command":"play","pitch":60,"input":"kys"})"), Contains("no input named"));
  CHECK_THAT(usual.text + daemon.output(), !Contains(R"("event":"note")"));

  CHECK_THAT(
      curious.ask(R"({"command":"patterns","find":"OW"})"),
      Contains(
          R"("total":2,"found":1,"muted":0,"scene":"act 2","scenes":["act 1","act 2"],"patterns":[{"name":"down")") &&
          Contains(R"("armed":true,"muted":false,"cues":0,"pitches":[54,51,49,46],"number":2})"));
}

TEST_CASE("ctl says so if a firing sent nothing") {
  const ShowFixture fixture;
  const Daemon daemon(fixture.scratch, arpeggio + fixture.tables());
  Background ctl({program(), "ctl", "-c", fixture.scratch.path() / "show.toml", "fire", "up"});
  CHECK(ctl.wait() == 0);
  CHECK(ctl.output() == "ok\n");
  CHECK_THAT(ctl.errors(), Contains("nothing was sent, since no cue is on this pattern"));
}

TEST_CASE("learn prints the same JSON through a daemon as by itself") {
  const ShowFixture fixture;
  const Daemon daemon(fixture.scratch, arpeggio + fixture.tables());
  const std::string take = fixture.scratch.write("take.tsv", "id\tpitches\na\t60 67 65 62 64 69\n");
  const auto learnt = [&](const std::string& flag, const std::string& where) {
    Background learn({program(), "learn", "call", "--json", "--dry-run", "--from", take, flag, where});
    CHECK(learn.wait() == 0);
    return learn.output().substr(0, learn.output().find(R"("file")"));
  };
  const std::string alone = learnt("-c", fixture.scratch.path() / "show.toml");
  CHECK_THAT(alone, Catch::StartsWith(R"({"name":"call","notes":"C4:1 G4:1)"));
  CHECK(learnt("--to", "unix:" + (fixture.scratch.path() / "socket").string()) == alone);
}

const std::string status = R"({"command":"status"})";
const std::string reload = R"({"command":"reload"})";

TEST_CASE("A show is steered by JSON lines and by ctl, and a bad line costs nothing") {
  const ShowFixture fixture;
  OscReceiver osc;
  Daemon daemon(fixture.scratch, fixture.tables() + two_acts + osc.output_table());
  CHECK_THAT(daemon.output(), Contains(R"("scene":"act 1","utc":"2)"));
  Client client(fixture);
  CHECK_THAT(client.ask("nonsense"), Contains("not a JSON object"));
  CHECK_THAT(client.ask(std::string(300'000, 'x')), Contains("longer than"));
  CHECK_THAT(client.ask(R"({"command":"mute"})"
                        "\n"
                        R"({"command":"fire","pattern":"up"})"),
             Contains(R"("ok":true,"scene":"act 2")"));
  CHECK_THAT(last_line_with(client.text, R"("event":"cue")"),
             Contains(R"("cue":"overture")") && Contains(R"("manual":true)"));
  CHECK_THAT(last_line_with(client.text, R"("event":"scene")"), Contains(R"("previous":"act 1","cause":"cue")"));
  CHECK(fixture.ctl({"unmute", "down"}) == "ok\n");
  fixture.play({60, 64, 67, 72, 54, 51, 49, 46});
  REQUIRE(daemon.matched(2));
  REQUIRE(osc.matches().size() == 2);
  CHECK(osc.matches()[0].pattern + osc.matches()[1].pattern == "updown");
  CHECK_THAT(client.ask(status), Contains(R"("muted":["up"],"spent":["cue overture"])") &&
                                     Contains(R"("state":"connected")") && Contains(R"("sent":2)") &&
                                     Contains(R"("counts":{"notes":8,"matches":2,"cues":1,)") &&
                                     Contains(R"("latency_us":{"count":8,"p50":)"));
  CHECK_THAT(fixture.ctl({"status"}), Contains("scene    act 2\nmuted    up\nspent    cue overture\n") &&
                                          Contains(": connected; 8 notes") &&
                                          Contains("so far   8 notes, 2 matches, 1 cue;") && Contains("99% within"));
  CHECK_THAT(fixture.ctl({"scene", "act 3"}), Catch::StartsWith("2 ") && Contains("no scene named"));
  CHECK_THAT(fixture.ctl({"mute", ""}), Catch::StartsWith("2 "));
  CHECK_THAT(fixture.ctl({"--json", "reset"}), Contains(R"({"reply":"reset","ok":true,"scene":"act 1"})"));
  fixture.keyboard.send_to(fixture.port, "\xC0\x02");
  CHECK(client.hears(R"("cause":"program")"));
  CHECK(daemon.stop(SIGTERM) == 0);
  CHECK_THAT(fixture.ctl({"status"}), Catch::StartsWith("1 "));
}

TEST_CASE("A show is steered by OSC from oscsend, and replies to the sender") {
  const ShowFixture fixture;
  Daemon daemon(fixture.scratch, fixture.tables("osc.udp") + two_acts);
  REQUIRE(Background({"oscsend", "127.0.0.1", std::to_string(fixture.port), "/notecue/fire", "s", "up"}).wait() == 0);
  CHECK(daemon.matched(1));
  fixture.keyboard.send_to(fixture.port, std::string("/notecue/status\0,\0\0\0", 20));
  std::string reply;
  REQUIRE(eventually([&] { return !(reply = fixture.keyboard.receive()).empty(); }));
  CHECK_THAT(reply, Catch::StartsWith("/notecue/reply") && Contains(R"("scene":"act 2")"));
  CHECK(daemon.stop(SIGTERM) == 0);
}

TEST_CASE("Subscribers choose kinds and can still tell that none is missing") {
  const ShowFixture fixture;
  Daemon daemon(fixture.scratch,
                fixture.tables() + "[events]\nheartbeat = 0.05\n[defaults]\nprogress = true\n" + two_acts);
  Client all(fixture);
  Client some(fixture);
  some.ask(R"({"command":"subscribe","events":["match","scene"]})");
  some.text.clear();
  Background watch({program(), "watch", "--json", "-c", fixture.scratch.path() / "show.toml", "-e", "cue,match",
                    "--pattern", "down"});
  REQUIRE(daemon.logs("subscriber 3"));
  fixture.play({60, 64, 67, 72, 54, 51, 49, 46}, 120ms);
  REQUIRE(daemon.matched(2));
  CHECK(all.hears(R"("event":"progress")"));
  CHECK(all.hears(R"("scene":"act 2","counts":{"notes":8,"matches":2,"cues":1},"utc":)"));
  REQUIRE(daemon.stop(SIGTERM) == 0);
  REQUIRE(some.hears("\n", 3));
  const std::vector<Event> chosen = events_in(some.text);
  REQUIRE(chosen.size() == 3);
  CHECK_THAT(last_line_with(some.text, "down"), Contains(fmt::format(R"("prev":{}}})", chosen[1].seq)));
  const std::vector<Event> every = events_in(all.text);
  CHECK(every.back().seq - every.front().seq + 1 == std::ssize(every));
  CHECK(watch.wait() == 0);
  CHECK(events_in(watch.output()) == std::vector{chosen[2]});
  CHECK_THAT(watch.errors(), !Contains("lost"));
}

TEST_CASE("A reload changes inputs, outputs and the socket, and a bad file changes nothing") {
  const ShowFixture fixture;
  OscReceiver osc;
  Daemon daemon(fixture.scratch, fixture.tables() + two_acts);
  Client client(fixture);
  client.ask(R"({"command":"scene","name":"act 2"})");
  const UdpPeer taken;
  const auto write = [&](const std::string& show) { fixture.scratch.write("show.toml", show); };
  const auto input = [](int port) {
    return fmt::format("[[input]]\nname = 'more'\nfrom = 'udp://127.0.0.1:{}'\n", port);
  };

  write(fixture.tables() + two_acts + "[[pattern]]\nname = 'bad'\nnotes = 'C4 X9'\n");
  CHECK_THAT(fixture.ctl({"reload"}), Catch::StartsWith("2 ") && Contains("show.toml:") && Contains("X9"));
  write("");
  daemon.signal(SIGHUP);
  CHECK(daemon.logs("the old show goes on", 2));
  write(fixture.tables() + input(taken.port()));
  CHECK_THAT(client.ask(reload), Contains("cannot listen on UDP port"));
  write("[server]\nlisten = 'unix:nowhere/socket'\n" + input(free_port(SOCK_DGRAM)));
  CHECK_THAT(client.ask(reload), Contains("cannot listen on unix:"));
  CHECK_THAT(Client(fixture).ask(status), Contains(R"("reloads":0)"));
  fixture.play({54, 51, 49, 46});
  REQUIRE(daemon.matched(1));

  const std::uint16_t more = free_port(SOCK_DGRAM);
  write(fixture.tables("udp", "renamed") + input(more) + two_acts + osc.output_table());
  fixture.play({54, 51});
  daemon.signal(SIGHUP);
  REQUIRE(client.hears(R"("ok":true,"patterns":2,"inputs":["renamed","more"],"outputs":["out"])"));
  fixture.play({49, 46});
  REQUIRE(daemon.matched(2));
  CHECK(daemon.matches()[1].source == "renamed");
  CHECK(osc.matches().size() == 1);
  CHECK(daemon.went("more", "connected"));
  CHECK(count_in(client.ask(status), R"("state":"connected")") == 3);

  // The same port, now for OSC, and the events over TCP.
  const HostPort tcp{"127.0.0.1", free_port(SOCK_STREAM)};
  write(
      fmt::format("[server]\nlisten = 'tcp://127.0.0.1:{}'\n[[input]]\nname = 'osc'\nfrom = 'osc.udp://127.0.0.1:{}'\n",
                  tcp.port, more) +
      two_acts);
  CHECK_THAT(client.ask(reload), Contains(R"("ok":true)"));
  CHECK(daemon.went("osc", "waiting connected"));
  CHECK(fixture.ctl({"mute"}) == "ok\n");
  CHECK(daemon.logs("from 127.0.0.1 left"));
  CHECK_THAT(Client(tcp).ask(status), Contains(R"("scene":"act 2")") && Contains(R"("outputs":[])"));
  CHECK_FALSE(fs::exists(fixture.scratch.path() / "socket"));
  CHECK(daemon.stop(SIGTERM) == 0);
}

TEST_CASE("100 reloads under a stream of notes lose no match and double none") {
  const ShowFixture fixture;
  OscReceiver osc;
  const auto show = [&](int round) {
    // Other patterns come and go before the one that is played, so that its number changes.
    return fixture.tables() + "doubling = 0\n[record]\n" + osc.output_table() + (round % 2 == 0 ? down : "") +
           fmt::format("[[pattern]]\nname = 'p{}'\nnotes = 'C1 C#1 B1 F1'\nchannels = {}\n", round, 1 + round % 3) +
           "[[pattern]]\nname = 'exact'\nnotes = 'C4 E4 G4 C5'\nmodel = 'edit'\n" + arpeggio;
  };
  Daemon daemon(fixture.scratch, show(0));
  Client client(fixture);
  client.ask(R"({"command":"subscribe","events":[]})");
  const std::size_t descriptors = daemon.open_descriptors();
  std::atomic<std::size_t> played = 0;
  std::jthread player([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); ++played) fixture.play({60, 64, 67, 72}, 45ms);
  });
  for (int round = 1; round <= 100; ++round) {
    fixture.scratch.write("show.toml", show(round));
    REQUIRE_THAT(client.ask(reload), Contains(R"("ok":true)"));
    std::this_thread::sleep_for(20ms);
    daemon.output();
    daemon.errors();
    osc.matches();
  }
  player = {};
  CHECK(played >= 8);
  REQUIRE(eventually(
      [&] { return count_in(client.ask(status), fmt::format(R"("counts":{{"notes":{},)", 4 * played)) == 1; }));
  CHECK(daemon.open_descriptors() <= descriptors + 2);
  REQUIRE(daemon.stop(SIGTERM) == 0);
  CHECK(count_in(daemon.output(), R"("pattern":"exact")") == played);
  CHECK(osc.matches().size() == daemon.matches().size());
  CHECK(events_in(daemon.output(), "dropped").empty());

  // A loaded machine may bunch notes into a chord, so `follow` is held to a scan of what was heard, without reloads.
  const auto summary = [](const std::vector<Event>& matches) {
    std::vector<std::string> all;
    all.reserve(matches.size());
    for (const Event& match : matches) all.push_back(fmt::format("{} {} {}", match.pattern, match.last, match.at));
    return all;
  };
  const auto scanned =
      scan_matches({"-c", fixture.scratch.path() / "show.toml", fixture.scratch.path() / "recordings"});
  CHECK(summary(daemon.matches()) == summary(scanned));
  CHECK(scanned.size() > played * 3 / 2);
}

TEST_CASE("A recording outlasts kill -9, and its scan goes the way that the show went") {
  const ShowFixture fixture;
  const fs::path folder = fixture.scratch.path() / "takes";
  const fs::path file = fixture.scratch.path() / "show.toml";
  Daemon daemon(fixture.scratch,
                fixture.tables() + "[record]\nfolder = 'takes'\n" + two_acts +
                    "[[pattern]]\nname = 'falling'\nnotes = 'B6 F6 D6'\nmodel = 'edit'\ntranspose = false\n");
  Client client(fixture);
  client.ask(R"({"command":"mute","pattern":"up"})");
  fixture.play({54, 51, 49, 46, 60, 64, 67, 72});
  fixture.keyboard.send_to(fixture.port, "\xC0\x02\xB0\x40\x7F\x80\x48\x40");
  fixture.play({54, 51, 49, 46, 54, 51});
  REQUIRE(daemon.matched(1));
  client.ask(R"({"command":"fire","pattern":"down"})");
  fixture.play({49, 46});
  // One datagram, so one time, and not in order of pitch.
  fixture.keyboard.send_to(fixture.port, note_on(95) + note_on(89) + note_on(86));
  REQUIRE(daemon.matched(3));
  std::vector<Event> live = daemon.matches();
  REQUIRE(eventually([&] {
    fs::path events = note_files_at(folder).at(0).string();
    events = events.string().substr(0, events.string().size() - 9) + ".jsonl";
    return events_in(read_file(events), "match") == live &&
           read_recordings(note_files_at(folder)[0])[0].notes.size() == 20;
  }));
  daemon.stop(SIGKILL);

  std::vector<Event> scanned = scan_matches({"-c", file, folder});
  REQUIRE(scanned.size() == 3);
  for (std::size_t index = 0; index < 3; ++index) {
    scanned[index].seq = live[index].seq;
    if (index != 1) scanned[index].source = "keys";
  }
  CHECK(scanned == live);
  CHECK(scan_matches({"--all", "-c", file, folder}).size() >= 5);
  Background why({program(), "scan", "--why", "-c", file, folder});
  REQUIRE(why.wait() == 0);
  CHECK_THAT(why.output(), Contains("down  skipped: unarmed") && Contains("up  skipped: muted") &&
                               Contains("scene act 2, by program"));
}

TEST_CASE("A recording that cannot be written is reported, and the show goes on") {
  const ShowFixture fixture;
  Daemon daemon(fixture.scratch, fixture.tables() + arpeggio + "[record]\nfolder = 'show.toml/takes'\n");
  fixture.play({60, 64, 67, 72});
  CHECK(daemon.matched(1));
  CHECK(daemon.logs("takes: it cannot be written to: Not a directory"));
  CHECK(daemon.stop(SIGTERM) == 0);
}

TEST_CASE("A file played faster keeps the cooldowns and scenes of its scan") {
  const Scratch scratch;
  const fs::path take =
      scratch.write("take.tsv", "id\tpitches\nx\t54 51 49 46 60 64 67 72 54 51 49 46 54 51 49 46 54 51 49 46\n");
  Daemon daemon(scratch,
                "[[input]]\nfrom = 'file:take.tsv'\nspeed = 50\n" + two_acts + "[[cue]]\non = 'down'\ncooldown = 3\n");
  REQUIRE(daemon.wait() == 0);
  Background scan({program(), "scan", "--json", "-c", scratch.path() / "show.toml", take});
  REQUIRE(scan.wait() == 0);
  for (const std::string& lines : {daemon.output(), scan.output()}) {
    std::string story;
    for (const Event& event : events_in(lines)) {
      if (event.at > 0) story += fmt::format("{} {} {}; ", event.kind, event.pattern, event.at);
    }
    CHECK(story ==
          "match up 3.5; cue up 3.5; scene  3.5; match down 5.5; cue down 5.5; match down 7.5; match down 9.5; cue "
          "down 9.5; ");
  }
}

}  // namespace
}  // namespace notecue::test::show_test
