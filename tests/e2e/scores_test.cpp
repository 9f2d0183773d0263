// A show with a score, through the real program.
#include <csignal>

#include "daemon/system/osc_packet.hpp"
#include "daemon/system/own_files.hpp"
#include "tests/config/waltz.hpp"
#include "tests/e2e/fixture.hpp"
#include "tests/e2e/peers.hpp"
#include "tests/e2e/shell.hpp"

namespace notecue::test::scores_test {
namespace {

using Catch::Contains;

const std::string waltz_show = waltz_table() + bar_cue("end", "bar = 8") + bar_cue("three", "bar = 3") +
                               bar_cue("B", "mark = 'B'") + bar_cue("rest", "bar = '6:3'\nlead = 0.1");

TEST_CASE("check lists the cues in the order of playing, with their notes") {
  const Shell shell;
  shell.write("show.toml", waltz_show);
  CHECK_THAT(shell.run("notecue check show.toml").out,
             Contains("bars 1 to 8") && Contains("cue      three            bar 3, 2 times: D3 B4\n"
                                                 "cue      B                mark B, bar 5: G2 F5\n"
                                                 "cue      rest             bar 6:3, 0.1 s ahead: by the tempo, "
                                                 "before C3 Eb5\n"
                                                 "cue      end              bar 8: G2 B3 D4 G4\n"));
  CHECK_THAT(shell.run("notecue check --json show.toml").out, Contains(R"("in_rest":false,"notes":["G2","F5"])"));
  CHECK(shell.run("echo -e '[[cue]]\\nbar = 9' >> show.toml; notecue check show.toml").status == 2);
}

TEST_CASE("scan prints positions and cues, and the daemon sends the same with their bar, beat and tempo") {
  const Shell shell;
  shell.write("take.mid", midi_file_of({waltz_bars(whole_waltz)}));
  const UdpPeer desk;
  shell.write("show.toml", waltz_show + bar_cue("told", "bar = '7:2'\nsend = { address = '/{bar}/{beat}/{bpm|int}' }") +
                               "[[input]]\nname = 'take.mid'\nfrom = 'file:take.mid'\nspeed = 30\n" +
                               fmt::format("[[output]]\nto = 'osc.udp://127.0.0.1:{}'\nprobe = false\n", desk.port()));
  const std::string filter = R"sh( | grep -E '"(position|cue)"' | sed -E 's/"seq":[0-9]+,//; s/,"utc":"[^"]*"//')sh";
  const std::string scanned = shell.run("notecue scan --json -c show.toml take.mid" + filter).out;
  CHECK_THAT(scanned, Contains(R"({"event":"position","name":"waltz","source":"take.mid","at":6.6,"bar":"2",)"
                               R"("beat":2.5,"pass":2,"measure":2,"offset":1.5,"bpm":)"));
  CHECK_THAT(scanned,
             Contains(R"("cue":"B","score":"waltz","bar":"5","beat":1.0,"pass":1,"source":"take.mid","at":9.6})"));
  CHECK(count_in(scanned, R"("event":"cue")") == 6);
  CHECK(shell.run("notecue run --json show.toml" + filter).out == scanned);
  CHECK_THAT(desk.receive(), Catch::StartsWith("/7/2.0/15") || Catch::StartsWith("/7/2.0/149"));
}

TEST_CASE("A bar with a letter keeps it in cues, positions and tallies") {
  const Shell shell;
  std::string score = read_file(waltz_file());
  shell.write("w.musicxml", score.replace(score.find("number=\"7\""), 10, "number=\"6a\""));
  shell.write("take.mid", midi_file_of({waltz_bars(whole_waltz)}));
  shell.write("show.toml", "[[score]]\nfile = 'w.musicxml'\n[[cue]]\nbar = '6a'\n");
  CHECK_THAT(shell.run("notecue scan --json -c show.toml take.mid; notecue rehearse --json take.mid").out,
             Contains(R"("cue":"bar 6a","score":"w","bar":"6a")") && Contains(R"("at":12.4,"bar":"6a")") &&
                 Contains(R"("bar":"6a","measure":7)"));
}

TEST_CASE("The demo fires the fugue's cues, and then the waltz's four") {
  const Shell shell;
  const std::string demo = source_dir() / "config/examples/demo";
  CHECK(shell
            .run(fmt::format("notecue scan -c {0}/show.toml {0}/performance.tsv | awk '$2 == \"cue\" {{ print $3 }}'",
                             demo))
            .out == "spotlight\nspotlight\nspotlight\nballroom\ndusk\nlanterns\nblackout\ncurtain\n");
}

TEST_CASE("go and locate steer a show by ctl, JSON and OSC, and a crash keeps the place") {
  const ShowFixture fixture;
  const std::string show = fixture.tables("osc.udp") + waltz_show;
  {
    Daemon daemon(fixture.scratch, show);
    CHECK(fixture.ctl({"go"}) == "ok: cue three\n");
    CHECK(prints(daemon, R"("manual":true)"));
    CHECK_THAT(daemon.output(), Contains(R"("source":"control")"));
    CHECK_THAT(fixture.ctl({"--json", "locate", "4:2", "waltz", "--pass", "2"}),
               Contains(R"("bar":"4","beat":2.0,"pass":2)"));
    CHECK_THAT(fixture.ctl({"status"}), Contains(R"(next "B")"));
    CHECK_THAT(fixture.ctl({"locate", "9"}), Contains("2 ") && Contains("has no bar 9"));
    CHECK_THAT(fixture.ctl({"locate"}), Contains("needs a bar"));
    CHECK_THAT(fixture.ctl({"go", "walz"}), Contains(R"(meant "waltz")"));
    CHECK_THAT(fixture.ctl({"fire", "thre"}), Contains(R"(meant "three")"));
    Client client(fixture);
    CHECK_THAT(client.ask(R"({"command":"locate","mark":"B"})"), Contains(R"("bar":"5")"));
    CHECK_THAT(client.ask(R"({"command":"locate","bar":3})"), Contains(R"("bar":"3")"));
    // A `go` that names its cue fires no other, and no other pass of it.
    CHECK_THAT(client.ask(R"({"command":"go","cue":"B"})"), Contains("moved on"));
    CHECK_THAT(client.ask(R"({"command":"go","cue":"three","pass":2})"), Contains("on another pass"));
    CHECK_THAT(client.ask(R"({"command":"cues"})"), Contains(R"("left":5,"next":[{"cue":"three","bar":"3")"));
    CHECK_THAT(client.ask(R"({"command":"locate","position":36})"), Contains("not in the score"));
    CHECK_THAT(client.ask(R"({"command":"mute","score":"waltz"})"), Contains(R"("ok":true)"));
    CHECK(client.hears(R"("score":"waltz","muted":true)"));

    const auto by_osc = [&](OscPacket& packet) {
      fixture.keyboard.send_to(fixture.port, packet.bytes());
      std::string reply;
      CHECK(eventually([&] { return !(reply = fixture.keyboard.receive()).empty(); }));
      return reply;
    };
    OscPacket packet;
    CHECK_THAT(by_osc(packet.text("/notecue/locate/2").text(",f").real(1)), Contains(R"("bar":"2")"));
    CHECK_THAT(by_osc(packet.clear().text("/notecue/locate").text(",i").integer(6)), Contains(R"("bar":"6")"));
    CHECK_THAT(by_osc(packet.clear().text("/notecue/go").text(",f").real(1)), Contains(R"("cue":"rest")"));
    REQUIRE(eventually([&] { return count_in(text_at(fixture.scratch.path() / ".show.toml.state"), " rest\n") > 0; }));
    daemon.stop(SIGKILL);
  }
  const Daemon daemon(fixture.scratch, show);
  CHECK_THAT(fixture.ctl({"--json", "status"}), Contains(R"("muted":["waltz"])"));
  CHECK(fixture.ctl({"go"}) == "ok: cue end\n");
  CHECK_THAT(fixture.ctl({"go"}), Contains("no cue is left"));
}

TEST_CASE("A scan of a take is steered as the show was") {
  const ShowFixture fixture;
  Daemon daemon(fixture.scratch, fixture.tables() + waltz_show + "[record]\n");
  CHECK(fixture.ctl({"locate", "B"}) == "ok\n");
  fixture.play({43});
  REQUIRE(eventually([&] { return count_in(daemon.output(), R"("cue":"B")") == 1; }));
  CHECK(fixture.ctl({"fire", "end"}) == "ok\n");
  REQUIRE(daemon.stop(SIGINT) == 0);
  const std::string scanned =
      Shell()
          .run(fmt::format("cd '{}'; notecue scan -c show.toml recordings/*.mid", fixture.scratch.path().string()))
          .out;
  CHECK_THAT(scanned, Contains("cue B  (waltz, bar 5)") && Contains("cue end  (waltz, bar 8)  by hand"));
}

}  // namespace
}  // namespace notecue::test::scores_test
