#include <catch2/catch.hpp>
#include <csignal>
#include <fstream>

#include "daemon/outputs/udp_route.hpp"
#include "tests/e2e/output_rig.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/skip.hpp"

namespace notecue::test::presence_test {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;

std::string next_datagram(const Descriptor& socket) {
  Endpoint sender;
  std::optional<std::string> packet;
  return eventually([&] { return (packet = receive_from(socket.get(), sender)).has_value(); }) ? *packet : "none";
}

TEST_CASE("A UDP peer is seen to come and go without a cue, and is sent only its probe") {
  const bool pings = GENERATE(false, true);
  const std::uint16_t port = free_port(SOCK_DGRAM);
  OutputRig rig("osc.udp", port, pings ? "probe = 'ping'" : "");
  REQUIRE(rig.is("waiting: nothing listens"));
  Descriptor peer = bind_udp(port);
  REQUIRE(rig.is("connected"));
  CHECK(next_datagram(peer) == (pings ? osc_message("/notecue/ping") : ""));
  peer = Descriptor();
  REQUIRE(rig.is("lost: nothing listens"));
  CHECK(rig.told() == "waiting\nconnected\nlost\n");
  CHECK(rig.counts(0, 0, 0));
}

TEST_CASE("Each datagram that is refused is dropped, with its cue") {
  const std::uint16_t port = free_port(SOCK_DGRAM);
  Descriptor peer = bind_udp(port);
  OutputRig rig("osc.udp", port, GENERATE("", "probe = false"));
  rig.send("/heard");
  REQUIRE(eventually([&] { return next_datagram(peer) == osc_message("/heard"); }));
  peer = Descriptor();
  for (int count = 0; count < 100; ++count) rig.send("/" + std::to_string(count % 10));
  CHECK((rig.counts(1, 100, 0) && rig.reports("dropped /0: nothing listens") &&
         rig.reports("dropped /9: nothing listens")));
  CHECK_THAT(rig.told(), !Contains("/heard"));

  // Before a probe has found it.
  peer = bind_udp(port);
  rig.send("/back");
  CHECK(eventually([&] { return next_datagram(peer) == osc_message("/back"); }));
  CHECK(rig.counts(2, 100, 0));
}

TEST_CASE("An output that must not probe sends nothing, and is unconfirmed") {
  const std::uint16_t port = free_port(SOCK_DGRAM);
  const Descriptor peer = bind_udp(port);
  OutputRig rig("osc.udp", port, "probe = false");
  REQUIRE(rig.is("unconfirmed"));
  rig.send("/go");
  CHECK(next_datagram(peer) == osc_message("/go"));
  CHECK(OutputRig("http", free_port(SOCK_STREAM), "probe = false").is("unconfirmed"));
}

TEST_CASE("A web server is seen to come and go without a request") {
  const std::uint16_t port = free_port(SOCK_STREAM);
  OutputRig rig("http", port);
  REQUIRE(rig.is("waiting: cannot connect"));
  Descriptor listener = listen_on(port);
  REQUIRE(rig.is("connected"));
  const Descriptor probe(::accept4(listener.get(), nullptr, nullptr, SOCK_CLOEXEC));
  std::string bytes;
  CHECK(eventually([&] { return !read_available(probe, bytes); }));
  CHECK(bytes.empty());
  listener = Descriptor();
  REQUIRE(rig.is("lost: cannot connect"));
  listener = listen_on(port);
  CHECK(rig.is("connected"));
}

TEST_CASE("The system's authorities are read once, not for each connection") {
  const std::filesystem::path bundle = "/etc/ssl/certs/ca-certificates.crt";
  if (!std::filesystem::exists(bundle) || !std::filesystem::exists("/proc/self/io")) {
    skip("the test that needs Debian's bundle of authorities, and the kernel's count of bytes read");
    return;
  }
  const Scratch scratch;
  make_certificate(scratch, "server");
  const std::uint16_t port = free_port(SOCK_STREAM);
  Background server({"env", "-C", scratch.path(), "stdbuf", "-oL", "openssl", "s_server", "-WWW", "-cert", "server.pem",
                     "-key", "server.key", "-accept", fmt::format("127.0.0.1:{}", port)});
  REQUIRE(prints(server, "ACCEPT"));
  Performance show(scratch,
                   fmt::format("[[output]]\nname = 'hook'\nto = 'https://localhost:{}'\nmax_age = 60\n", port));
  REQUIRE(show.logs("certificate"));
  const auto bytes_read = [&] {
    std::string key;
    std::uintmax_t count = 0;
    std::ifstream(fmt::format("/proc/{}/io", show.pid())) >> key >> count;
    return count;
  };
  const std::uintmax_t before = bytes_read();
  REQUIRE((show.play() && server.logs("unknown ca", 5)));
  CHECK(bytes_read() - before < std::filesystem::file_size(bundle));
}

// A second computer, 10.9.0.2, at the end of a cable from an island.
class RemoteHost {
 public:
  explicit RemoteHost(const NetworkNamespace& island)
      : island_(island), keeper_(island.run({"unshare", "--net", "sh", "-c", "echo $$ && exec sleep 1000"})) {
    REQUIRE(prints(keeper_, "\n"));
    pid_ = std::to_string(std::stoi(keeper_.output()));
    const std::string here = "ip link add name near type veth peer name far netns " + pid_ +
                             " && ip address add 10.9.0.1/24 dev near && ip link set near up";
    is_there = Background(island.run({"sh", "-c", here})).wait() == 0 &&
               Background(run({"sh", "-c", "ip address add 10.9.0.2/24 dev far && ip link set far up"})).wait() == 0;
  }
  [[nodiscard]] std::vector<std::string> run(std::vector<std::string> command) const {
    command.insert(command.begin(), {"nsenter", "--net", "--target", pid_});
    return island_.run(command);
  }

  bool is_there = false;

 private:
  const NetworkNamespace& island_;
  Background keeper_;
  std::string pid_;
};

TEST_CASE("Of other computers, one that refuses or is not there is down, and a silent one is unconfirmed") {
  const NetworkNamespace island;
  std::optional<RemoteHost> neighbour;
  if (!island.is_private() || !neighbour.emplace(island).is_there) {
    skip("the test that needs network namespaces and a veth pair");
    return;
  }
  const Scratch scratch;
  std::string tables = "[server]\nlisten = 'unix:socket'\nweb = '127.0.0.1:7401'\n";
  for (const auto& [name, host] : {std::pair("desk", "10.9.0.2:9000"),
                                   {"absent", "10.9.0.3:9000"},
                                   {"all", "10.9.0.255:9001"},
                                   {"far", "10.8.0.1:9000"}}) {
    tables += fmt::format("[[output]]\nname = '{}'\nto = 'osc.udp://{}'\n", name, host);
  }
  // Far more than the host will refuse one by one.
  tables += "[[cue]]\non = 'major'\nmax_age = 0.5\nsend = [{ output = 'absent', address = '/go' }";
  for (int count = 0; count < 20; ++count) tables += ", { output = 'desk', address = '/go', max_age = 30 }";
  Performance show(scratch, tables + "]\n", island.run({}));
  const auto status = [&] {
    Background ctl({program(), "ctl", "-c", scratch.path() / "show.toml", "status"});
    ctl.wait();
    return ctl.output();
  };
  const auto shows = [&](const std::string& name, const std::string& words) {
    return eventually([&] { return count_in(last_line_with(status(), "output   " + name + ' '), words) == 1; });
  };
  for (const char* name : {"desk", "absent", "far"}) REQUIRE(show.reaches(name, "waiting"));
  CHECK((shows("all", ": unconfirmed;") && show.logs("output \"all\" unconfirmed")));
  CHECK_THAT(last_line_with(show.output(), R"("output":"all")"),
             Contains(R"("state":"connected")") && Contains(R"("confirmed":false)"));
  REQUIRE(show.play());
  CHECK((shows("desk", "; 0 sent, 20 dropped, 0 queued") && shows("absent", "; 0 sent, 1 dropped, 0 queued")));
  CHECK(show.logs("absent: it could not go out within its max_age"));

  std::optional<Background> desk(std::in_place, neighbour->run({"oscdump", "-L", "9000"}));
  REQUIRE((shows("desk", ": unconfirmed;") && show.play() && prints(*desk, "/go", 20)));
  CHECK(count_in(desk->output(), "\n") == 20);
  CHECK(shows("desk", "; 20 sent, 20 dropped, 0 queued"));
  Background metrics(island.run(
      {"bash", "-c",
       R"(exec 3<>/dev/tcp/127.0.0.1/7401; printf 'GET /metrics HTTP/1.0\r\nHost: 127.0.0.1:7401\r\n\r\n' >&3; cat <&3)"}));
  CHECK((prints(metrics, "notecue_output_up{output=\"desk\"} 1") &&
         prints(metrics, "notecue_output_confirmed{output=\"desk\"} 0")));
  desk.reset();
  CHECK(show.reaches("desk", "lost"));
}

}  // namespace
}  // namespace notecue::test::presence_test
