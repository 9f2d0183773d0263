// RTP-MIDI through the real program, each case on a network of its own. The protocol's fine points are in
// tests/daemon/rtp.
#include <fcntl.h>
#include <sys/stat.h>

#include <catch2/catch.hpp>
#include <csignal>

#include "config/files/read_file.hpp"
#include "daemon/rtp/transmitter.hpp"
#include "tests/e2e/fixture.hpp"
#include "tests/e2e/peers.hpp"
#include "tests/support/midi_bytes.hpp"
#include "tests/support/skip.hpp"

namespace notecue::test::rtp_test {
namespace {

using Catch::Contains;

const std::string server = "[server]\nlisten = 'unix:socket'\n";

struct Stage : NetworkNamespace {
  [[nodiscard]] bool is_up() const {
    if (!is_private()) skip("tests that need a network namespace (unshare --map-root-user --net)");
    return is_private();
  }
  [[nodiscard]] bool has_node() const {
    const bool is_there = exists(source_dir() / "tests/peers/node_modules/rtpmidi");
    if (!is_there) skip("tests that need Node.js and the packages of tests/peers (./run test installs them)");
    return is_there && is_up();
  }
  [[nodiscard]] Background node(const std::string& script, std::vector<std::string> words) const {
    words.insert(words.begin(), {"node", "--no-deprecation", source_dir() / "tests/peers" / script});
    return Background(run(words));
  }
};

std::string both_ways(const std::string& from, const std::string& to) {
  return fmt::format("[[input]]\nname = 'in'\nfrom = '{}'\n[[output]]\nname = 'out'\nto = '{}'\n", from, to);
}

TEST_CASE("The npm package rtpmidi plays a phrase in a burst, and hears its cue in the same session") {
  const Stage stage;
  if (!stage.has_node()) return;
  const bool listens = GENERATE(true, false);
  const Scratch scratch;
  Daemon daemon(scratch,
                (listens ? both_ways("rtp://0.0.0.0:5004", "rtp.listen://0.0.0.0:5004")
                         : both_ways("rtp.call://localhost:5008", "rtp://localhost:5008")) +
                    arpeggio +
                    "[[cue]]\non = 'up'\nmax_age = 30\nsend = [{ program = 5 }, { msc = 'go', cue = '1' }]\n",
                stage.run({}));
  Background peer = stage.node("rtpmidi.js", {"5008", listens ? "5004" : "0", "60", "64", "67", "72"});
  REQUIRE(daemon.matched(1));
  CHECK(daemon.matches()[0].end - daemon.matches()[0].start == Approx(0.45).margin(0.01));
  CHECK(prints(peer, "heard c005\nheard f07f7f027f0131f7\n"));
  CHECK(daemon.logs("input \"in\" connected: \"npm\" at 127.0.0.1"));
  CHECK(daemon.stop(SIGTERM) == 0);
  CHECK(prints(peer, "ended"));
  CHECK(events_in(daemon.output(), "dropped").empty());
}

TEST_CASE("Cues cross a network that loses, doubles and bunches them, and each comes once") {
  const Stage stage;
  if (!stage.has_node()) return;
  const Scratch near, far;
  REQUIRE(::mkfifo((far.path() / "wire").c_str(), 0600) == 0);
  const Descriptor wire(::open((far.path() / "wire").c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC));
  Background relay = stage.node("relay.js", {"5008", "5004"});
  Daemon listener(far, both_ways("rtp://127.0.0.1:5004", "device:wire") + "thru = 'in'\n", stage.run({}));
  Performance caller(near,
                     "[[output]]\nname = 'far'\nto = 'rtp://127.0.0.1:5008'\n[[cue]]\non = 'major'\nmax_age = 30\n"
                     "send = [{ note = 50, length = inf }, { mmc = 'play' }, { program = 3 }]\n",
                     stage.run({}));
  REQUIRE((caller.reaches("far", "connected") && caller.play() && prints(relay, "lost", 2)));
  const std::string cue = from_hex("F0 7F 7F 06 02 F7 90 32 64 C0 03");
  std::string heard;
  CHECK(eventually([&] {
    std::array<char, 64> more{};
    heard.append(more.data(), std::max<ssize_t>(0, ::read(wire.get(), more.data(), more.size())));
    return heard.size() >= cue.size();
  }));
  CHECK(std::ranges::is_permutation(heard, cue));  // a journal has SysEx ahead of notes
  CHECK(events_in(listener.output(), "dropped").empty());
}

TEST_CASE("A session outlasts reloads, and comes back after either side restarts") {
  const Stage stage;
  if (!stage.is_up()) return;
  const ShowFixture near, far;
  const auto listening = [&](const std::string& keys) {
    return server + "[[scene]]\nname = 'one'\n[[scene]]\nname = 'two'\nprogram = 2\n" +
           "[[input]]\nname = 'in'\nfrom = 'rtp://0.0.0.0'\n" + keys;
  };
  const auto calling = [&](const std::string& keys) {
    return server +
           "[[input]]\nfrom = 'device:none'\n[[output]]\nname = 'out'\nto = 'rtp://127.0.0.1'\nsession = 'Pit'\n" +
           keys;
  };
  std::optional<Daemon> listener(std::in_place, far.scratch, listening(""), stage.run({}));
  std::optional<Daemon> caller(std::in_place, near.scratch, calling(""), stage.run({}));
  REQUIRE(listener->went("in", "waiting connected"));

  far.scratch.write("show.toml", listening("senders = '192.0.2.1'\n"));
  near.scratch.write("show.toml", calling("on_connect = [{ program = 2 }]\n"));
  CHECK_THAT(far.ctl({"reload"}), !Contains("error"));
  CHECK_THAT(near.ctl({"reload"}), !Contains("error"));
  CHECK(prints(*listener, R"("cause":"program")"));
  CHECK(listener->went("in", "waiting connected connected"));
  CHECK_THAT(far.ctl({"status"}), Contains("Pit"));

  caller->stop(SIGTERM);
  CHECK(listener->logs("lost: \"Pit\" at 127.0.0.1 has left the session"));
  caller.emplace(near.scratch, calling(""), stage.run({}));
  CHECK(listener->went("in", "waiting connected connected lost connected"));
  CHECK(caller->logs("output \"out\" connected"));
  listener->stop(SIGTERM);
  CHECK(caller->logs("output \"out\" lost"));
  listener.emplace(far.scratch, listening(""), stage.run({}));
  CHECK(caller->logs("output \"out\" connected", 2));
}

TEST_CASE("A listener that restarts calls back a peer that does not call again") {
  const Stage stage;
  if (!stage.is_up()) return;
  const Scratch near, far;
  const std::string show = "[[input]]\nname = 'in'\nfrom = 'rtp://127.0.0.1:5004'\n";
  const auto file =
      near.write(".show.toml.state.peers-127.0.0.1-5004", "notecue peers 1\n127.0.0.1 5006\n127.0.0.1 nonsense\n");
  Daemon mac(far, "[[input]]\nname = 'in'\nfrom = 'rtp://127.0.0.1:5006'\nsession = 'Mac'\n", stage.run({}));
  for (const int signal : {SIGTERM, SIGKILL, SIGINT}) {
    Daemon listener(near, show, stage.run({}));
    CHECK(listener.logs("connected: \"Mac\""));
    listener.stop(signal);
  }
  Daemon listener(near, show, stage.run({}));
  REQUIRE(listener.logs("connected: \"Mac\""));
  mac.stop(SIGTERM);
  CHECK(eventually([&] { return !exists(file); }));
  const Performance caller(far, "[[output]]\nto = 'rtp://127.0.0.1:5004'\n", stage.run({}));
  CHECK(eventually([&] { return exists(file); }));
}

TEST_CASE("An output that listens alone is joined only by the peers that it names") {
  const Stage stage;
  if (!stage.is_up()) return;
  REQUIRE(Background(stage.run({"ip", "address", "add", "192.0.2.7/32", "dev", "lo"})).wait() == 0);
  const ShowFixture near, far;
  const auto listening = [&](const std::string& keys) {
    return server + "[[input]]\nfrom = 'device:none'\n[[output]]\nname = 'out'\nto = 'rtp.listen://0.0.0.0'\n" + keys;
  };
  Daemon listener(far.scratch, listening(""), stage.run({}));
  Daemon caller(near.scratch, "[[input]]\nname = 'in'\nfrom = 'rtp.call://192.0.2.7'\n", stage.run({}));
  CHECK(prints(listener, "an invitation came from a machine that may not join"));
  far.scratch.write("show.toml", listening("peers = '192.0.2.0/24'\n"));
  CHECK_THAT(far.ctl({"reload"}), !Contains("error"));
  CHECK(caller.went("in", "waiting connected"));
  far.scratch.write("show.toml", listening("peers = '192.0.2.8'\n"));
  CHECK_THAT(far.ctl({"reload"}), !Contains("error"));
  CHECK(caller.went("in", "waiting connected lost"));
}

TEST_CASE("Another machine plays over RTP-MIDI, but changes the scene only if it is among the senders") {
  const Stage stage;
  if (!stage.is_up()) return;
  REQUIRE(Background(stage.run({"ip", "address", "add", "192.0.2.7/32", "dev", "lo"})).wait() == 0);
  const auto [keys, outcome] = GENERATE(table<std::string, std::string>({
      {"", "a program change or pedal came from a machine that is not in the input's senders"},
      {"senders = '192.0.2.0/24'", R"("cause":"program")"},
      {"notes_from = 'senders'", "an invitation came from a machine that may not join"},
  }));
  const Scratch near, far;
  Daemon listener(far,
                  "[[scene]]\nname = 'one'\n[[scene]]\nname = 'two'\nprogram = 2\n"
                  "[[input]]\nfrom = 'rtp://0.0.0.0:5004'\n" +
                      keys,
                  stage.run({}));
  const Performance caller(near, "[[output]]\nto = 'rtp://192.0.2.7:5004'\non_connect = [{ program = 2 }]\n",
                           stage.run({}));
  CHECK(prints(listener, outcome));
  CHECK(events_in(listener.output(), "scene").size() == (keys.starts_with("senders") ? 1 : 0));
}

TEST_CASE("An RTP-MIDI input needs both its ports, and check points to slips") {
  const Stage stage;
  if (!stage.is_up()) return;
  const Scratch scratch;
  const auto said = [&](const char* command, const std::string& show) {
    Background run(stage.run({program(), command, scratch.write("show.toml", show)}));
    const int status = run.wait();
    return std::to_string(status) + ' ' + run.output() + run.errors();
  };
  CHECK_THAT(said("run", "[[input]]\nfrom = 'udp://0.0.0.0:5005'\n[[input]]\nfrom = 'rtp://0.0.0.0:5004'\n"),
             Catch::StartsWith("2 ") && Contains("cannot listen on UDP ports 5004 and 5005"));
  CHECK_THAT(said("check", both_ways("rtp://0.0.0.0", "rtp://127.0.0.1")), Contains("write rtp.listen://0.0.0.0:5004"));
  CHECK_THAT(said("check", both_ways("rtp://0.0.0.0", "rtp://0.0.0.0")), Contains("rtp.listen://0.0.0.0:5004"));
  CHECK_THAT(said("check", both_ways("device:none", "rtp.listen://0.0.0.0")), Contains("no other machine may join"));
  CHECK_THAT(said("check", both_ways("rtp.call://0.0.0.0", "rtp://box")), Contains("cannot be called"));
  CHECK_THAT(said("check", both_ways("rtp://[::]", "rtp://box:65535")), Contains("the port after 65535"));
}

// As text2pcap takes packets.
struct Dump final : rtp::Transmitter::Sink {
  void transmit(rtp::Bytes packet) noexcept override {
    text += "000000";
    for (const std::uint8_t byte : packet) text += fmt::format(" {:02x}", byte);
    text += '\n';
  }
  std::string text;
};

TEST_CASE("Wireshark reads our RTP-MIDI packets as we mean them") {
  if (Background({"sh", "-c", "command -v tshark"}).wait() != 0) {
    skip("the test that needs tshark (./run test --full installs it)");
    return;
  }
  Dump dump;
  dump.transmit(written(rtp::Exchange{rtp::Exchange::invite, 5, 7, "Pit"}).bytes());
  dump.transmit(written(rtp::Sync{7, 1, {11, 22, 0}}).bytes());
  dump.transmit(written(rtp::Feedback{7, 4321}).bytes());
  rtp::Transmitter transmitter(7, 65530, dump);
  const std::string midi = from_hex("B2 00 01 20 02 C2 09 E2 01 40 D2 21 92 3C 50 3E 51 3C 00 F2 10 00 FB F8 F8 F6");
  transmitter.send({reinterpret_cast<const std::uint8_t*>(midi.data()), midi.size()}, never, {});
  const Scratch scratch;
  const std::string command = "text2pcap -q -u 5005,5005 \"$0\" \"$0.pcap\" && tshark -n -V -r \"$0.pcap\" >\"$0.txt\"";
  REQUIRE(Background({"sh", "-c", command, scratch.write("dump", dump.text)}).wait() == 0);
  const std::string read = read_file(scratch.path() / "dump.txt");
  CHECK(count_in(read, "Malformed") == 0);
  for (const char* field : {"Name: Pit", "Timestamp 2: 0x0000000000000016", "RTP Sequence Number: 4321"})
    CHECK(count_in(read, field) == 1);
  const std::string last = read.substr(read.rfind("Journal Section"));
  for (const char* field : {"Seqnum: 65530", "Active Start", "Clock: 97", "Channel 3", "Program: 9", "Bank-MSB: 0x01",
                            "Bank-LSB: 0x02", "Bank Select (lsb)", "W Second: 0x40", "(n=D4, v=81)", "Execute Note-On",
                            "N Low: 7", "Octet: 0x08", "Pressure: 33"})
    CHECK_THAT(last, Contains(field));
}

}  // namespace
}  // namespace notecue::test::rtp_test
