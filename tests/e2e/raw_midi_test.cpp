#include <fcntl.h>
#include <sys/stat.h>

#include <catch2/catch.hpp>
#include <csignal>

#include "daemon/inputs/thru_tap.hpp"
#include "daemon/system/own_files.hpp"
#include "tests/e2e/fixture.hpp"
#include "tests/e2e/jack_rig.hpp"
#include "tests/e2e/output_rig.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/midi_bytes.hpp"

namespace notecue::test::raw_midi_test {
namespace {

// The far end of a serial line, which the daemon finds under a link.
class Cable {
 public:
  explicit Cable(std::filesystem::path link) : link_(std::move(link)) {
    REQUIRE((::grantpt(end_.get()) == 0 && ::unlockpt(end_.get()) == 0));
    std::filesystem::create_symlink(::ptsname(end_.get()), link_);  // NOLINT(concurrency-mt-unsafe)
  }
  ~Cable() { ::unlink(link_.c_str()); }

  void send(const std::string& hex) const { REQUIRE(write_all(end_.get(), from_hex(hex))); }
  // Waits for so many bytes, and takes all that have come.
  std::string take(std::size_t count) const {
    std::string bytes;
    eventually([&] { return read_available(end_, bytes), bytes.size() >= count; });
    return bytes;
  }
  bool carries(const std::string& hex) const { return take(from_hex(hex).size()) == from_hex(hex); }

 private:
  std::filesystem::path link_;
  Descriptor end_{::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK)};
};

// The next datagrams, with a comma after each.
std::string datagrams(const UdpPeer& peer, std::size_t count) {
  std::string text;
  eventually([&] {
    for (const unsigned char byte : peer.receive()) text += fmt::format("{:02X} ", byte);
    if (text.ends_with(' ')) text.back() = ',';
    return count_in(text, ",") >= count;
  });
  return text;
}

std::string output_to(const std::string& to, const std::string& keys = "") {
  return fmt::format("[[output]]\nname = 'out'\nto = '{}'\nmax_age = 30\n{}\n", to, keys);
}

std::string cue_sending(const std::string& sends) { return "[[cue]]\non = 'up'\nsend = [" + sends + "]\n"; }

bool is_out(Daemon& daemon, const std::string& state, std::size_t times = 1) {
  return prints(daemon, R"("output":"out","state":")" + state, times);
}

TEST_CASE("Raw MIDI leaves by UDP as a message to a datagram, and a stop ends a note that bytes struck") {
  const ShowFixture show;
  const UdpPeer synth;
  Daemon daemon(show.scratch, show.tables() + arpeggio + output_to(fmt::format("udp://127.0.0.1:{}", synth.port())) +
                                  cue_sending("{ mmc = 'play' }, { bytes = '90 3C 64 3E 64' }, "
                                              "{ bytes = '90 3E 00', delay = 0.01 }"));
  show.play({60, 64, 67, 72});
  CHECK(datagrams(synth, 4) == "F0 7F 7F 06 02 F7,90 3C 64,90 3E 64,90 3E 00,");
  CHECK(daemon.stop(SIGINT) == 0);
  CHECK(datagrams(synth, 1) == "80 3C 00,");
  CHECK(synth.receive().empty());
}

TEST_CASE("A serial line is shared with an input, and gets what it is owed when it is plugged in again") {
  const ShowFixture show;
  const auto line = show.scratch.path() / "line";
  std::optional<Cable> cable(line);
  Daemon daemon(show.scratch,
                show.tables() + "[[input]]\nname = 'wire'\nfrom = 'device:line'\n" + arpeggio +
                    output_to("device:line", "baud = 31250\non_connect = { program = 10 }\nthru = 'wire'") +
                    cue_sending("{ bytes = 'F0 0A 0D 11 13 F7' }"));
  CHECK(cable->carries("C0 0A"));
  cable->send("91 30 40 F8 32 40");
  CHECK(cable->carries("91 30 40 F8 91 32 40"));
  cable.reset();
  REQUIRE(is_out(daemon, "lost"));
  REQUIRE(daemon.went("wire", "connected lost"));
  control(show.scratch, "fire", "up");
  cable.emplace(line);
  CHECK(cable->carries("C0 0A F0 0A 0D 11 13 F7 81 30 00 81 32 00"));
}

TEST_CASE("A FIFO waits for its reader, and for the next") {
  const ShowFixture show;
  const auto path = show.scratch.path() / "fifo";
  REQUIRE(::mkfifo(path.c_str(), 0600) == 0);
  Daemon daemon(show.scratch,
                show.tables() + arpeggio + output_to("device:fifo") + cue_sending("{ transport = 'start' }"));
  CHECK(daemon.logs("no program is reading this FIFO"));
  for (std::size_t round = 1; round <= 2; ++round) {
    control(show.scratch, "fire", "up");
    {
      const Descriptor reader(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
      std::string bytes;
      CHECK(eventually([&] { return read_available(reader, bytes), bytes == "\xFA"; }));
    }
    REQUIRE(is_out(daemon, "lost", round));
  }
}

TEST_CASE("A full line cuts no message, and a cue overtakes what is passed through") {
  const Scratch scratch;
  const Cable cable(scratch.path() / "line");
  Reports reports;
  Output output(show_of_text(scratch.path() / "show.toml", output_to("device:line")).outputs.at(0), {"show.toml"}, {},
                reports, machine_clock, resolve);
  output.await_first_try(machine_clock.now() + std::chrono::seconds(30));
  const std::string dump = "\xF0" + std::string(2999, 'x') + "\xF7";
  constexpr std::size_t dumps = 60;
  for (std::size_t count = 0; count < dumps; ++count)
    output.send("dump", dump, machine_clock.now() + std::chrono::minutes(1));
  REQUIRE(eventually([&] { return output.health().sent > 0; }));

  ThruTap tap;
  const auto lost = reports.counter("thru", "out", "");
  tap.connect({output.open_stream(std::chrono::minutes(1), lost)});
  const std::uint64_t before = allocations();
  for (std::size_t count = 0; count < 3 * MidiStream::capacity; ++count) tap.pass({machine_clock.now(), 0x90, 60, 1});
  CHECK(allocations() == before);
  output.send("go", "\xFA", machine_clock.now() + std::chrono::minutes(1));

  const std::size_t passed = 3 * MidiStream::capacity - reports.take_losses().at(0).count;
  std::string wanted;
  for (std::size_t count = 0; count < dumps; ++count) wanted += dump;
  wanted += "\xFA";
  for (std::size_t count = 0; count < passed; ++count) wanted += from_hex("90 3C 01");
  wanted += from_hex("80 3C 00");  // which may have been among those lost
  const bool is_whole = cable.take(wanted.size()) == wanted;
  CHECK(is_whole);
}

TEST_CASE("An input is passed through unfiltered, and its notes end with the route") {
  const ShowFixture show;
  const UdpPeer synth;
  const std::string tables = show.tables() + "channels = 2\n" + arpeggio;
  const std::string to = fmt::format("udp://127.0.0.1:{}", synth.port());
  Daemon daemon(show.scratch, tables + output_to(to, "thru = 'keys'"));
  REQUIRE(is_out(daemon, "connected"));
  show.keyboard.send_to(show.port, from_hex("90 30 40 B0 40 7F F0 7E 7F F8 09 01 F7 F2 01 02 D3 05 E0 00 50"));
  CHECK(datagrams(synth, 7) == "90 30 40,B0 40 7F,F8,F0 7E 7F 09 01 F7,F2 01 02,D3 05,E0 00 50,");

  show.scratch.write("show.toml", tables + output_to(to, "thru = 'keys'") + "[events]\nskipped = true\n");
  control(show.scratch, "reload");
  show.keyboard.send_to(show.port, from_hex("90 31 40 31 00"));
  CHECK(datagrams(synth, 2) == "90 31 40,90 31 00,");

  if (GENERATE(true, false)) {
    CHECK(daemon.stop(SIGTERM) == 0);
  } else {
    show.scratch.write("show.toml", tables + output_to(to));
    control(show.scratch, "reload");
  }
  CHECK(datagrams(synth, 3) == "80 30 00,B0 40 00,E0 00 40,");
}

TEST_CASE("The run after a crash ends what was passed through, and the run after that has nothing to end") {
  const ShowFixture show;
  const UdpPeer synth;
  const std::string text =
      show.tables() + arpeggio + output_to(fmt::format("udp://127.0.0.1:{}", synth.port()), "thru = 'keys'");
  const auto kept = [&] { return text_at(show.scratch.path() / ".show.toml.state.releases"); };
  std::optional<Daemon> daemon(std::in_place, show.scratch, text);
  REQUIRE(is_out(*daemon, "connected"));
  show.keyboard.send_to(show.port, from_hex("90 30 40 B0 40 7F"));
  CHECK(datagrams(synth, 2) == "90 30 40,B0 40 7F,");
  REQUIRE(eventually([&] { return count_in(kept(), "xB04000") == 1; }));
  daemon->stop(SIGKILL);
  daemon.emplace(show.scratch, text);
  CHECK(datagrams(synth, 2) == "80 30 00,B0 40 00,");
  show.keyboard.send_to(show.port, from_hex("90 32 40"));
  CHECK(datagrams(synth, 1) == "90 32 40,");
  CHECK(daemon->stop(SIGTERM) == 0);
  CHECK(kept().empty());
}

TEST_CASE("A foreign packet is reported with its cure, and leaves the running status as it was") {
  const ShowFixture show;
  const UdpPeer synth;
  Daemon daemon(show.scratch,
                show.tables() + arpeggio + output_to(fmt::format("udp://127.0.0.1:{}", synth.port()), "thru = 'keys'"));
  show.keyboard.send_to(show.port, from_hex("90 3C 64"));
  UdpPeer().send_to(show.port, from_hex("FF FF 49 4E 00 00 00 02 12 34 56 78 9A 3C 5E 70") + "Session 1");
  show.keyboard.send_to(show.port, from_hex("3E 64"));
  CHECK(datagrams(synth, 2) == "90 3C 64,90 3E 64,");
  CHECK(daemon.logs("dropped packets (1): keys: it seems to be RTP-MIDI"));
}

TEST_CASE("A JACK port takes every kind of message, from cues and passed through") {
  JackServer server;
  server.start();
  JackPeer& desk = server.desk("desk");
  const ShowFixture show;
  Daemon daemon(show.scratch, show.tables() + arpeggio + output_to("midi:desk:in", "api = 'jack'\nthru = 'keys'") +
                                  cue_sending("{ bytes = 'F2 00 01 FB' }, { mmc = 'pause' }"));
  REQUIRE(is_out(daemon, "connected"));
  control(show.scratch, "fire", "up");
  CHECK(desk.heard(3) == "F20001 FB F07F7F0609F7 ");
  show.keyboard.send_to(show.port, from_hex("F8 90 30 40"));
  CHECK(desk.heard(5).ends_with("F8 903040 "));
  CHECK(daemon.stop(SIGINT) == 0);
  CHECK(desk.heard(6).ends_with("903040 803000 "));
}

}  // namespace
}  // namespace notecue::test::raw_midi_test
