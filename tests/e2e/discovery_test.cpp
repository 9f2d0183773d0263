// Against Avahi's own daemon and tools, on a machine of the test's own that has no network but its loopback.
#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <csignal>

#include "config/show/load_show.hpp"
#include "daemon/discovery/services.hpp"
#include "tests/e2e/fixture.hpp"
#include "tests/e2e/jack_rig.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/skip.hpp"

namespace notecue::test::discovery_test {
namespace {

using Catch::Contains;

constexpr const char* bus_config = R"(<busconfig>
  <listen>unix:path=/run/bus</listen>
  <policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
</busconfig>)";

// Avahi wants a user of its name, and a folder in /run.
constexpr const char* machine_script = R"(cd "$0" && ip link set lo up multicast on && hostname box &&
  echo avahi:x:0:0::/:/bin/false >passwd && mount --bind passwd /etc/passwd &&
  echo avahi:x:0: >group && mount --bind group /etc/group && mount -t tmpfs none /run &&
  echo $$ && exec sleep 1000)";

class Machine {
 public:
  Machine() {
    eventually([this] { return keeper_.has_ended() || keeper_.output().ends_with('\n'); });
    is_up_ = !keeper_.has_ended() &&
             Background(run({"sh", "-c", "dbus-daemon --version && avahi-daemon -V && avahi-browse -V"})).wait() == 0;
    if (!is_up_) skip("tests that need Avahi, D-Bus and namespaces (unshare --map-root-user --net --mount)");
  }

  [[nodiscard]] bool is_up() const { return is_up_; }
  [[nodiscard]] std::vector<std::string> run(const std::vector<std::string>& command) {
    const std::string avahi = source_dir() / ".cache/avahi/usr";
    std::vector<std::string> whole{"nsenter",
                                   "--user",
                                   "--net",
                                   "--mount",
                                   "--uts",
                                   "--preserve-credentials",
                                   "--target=" + std::to_string(std::stoi(keeper_.output())),
                                   "env",
                                   "DBUS_SYSTEM_BUS_ADDRESS=unix:path=/run/bus",
                                   fmt::format("PATH={0}/sbin:{0}/bin:/usr/sbin:/usr/bin:/bin", avahi)};
    whole.insert(whole.end(), command.begin(), command.end());
    return whole;
  }

  void start_bus() {
    bus_.emplace(run({"dbus-daemon", "--print-address", "--config-file", scratch.write("bus.conf", bus_config)}));
    REQUIRE(prints(*bus_, "unix:"));
  }
  // Ends the one that is running.
  void start_avahi() {
    if (avahi_) avahi_->stop(SIGTERM);
    avahi_.emplace(run({"avahi-daemon", "--no-drop-root", "--no-chroot", "--no-rlimits", "--file",
                        scratch.write("avahi.conf", "[server]\nuse-ipv6=no\n")}));
    REQUIRE(avahi_->logs("Server startup complete"));
  }

  Scratch scratch;

 private:
  Background keeper_{
      {"unshare", "--map-root-user", "--net", "--mount", "--uts", "sh", "-c", machine_script, scratch.path()}};
  std::optional<Background> bus_;
  std::optional<Background> avahi_;
  bool is_up_ = false;
};

std::string show_with(int osc_port, const std::string& server_keys = "") {
  return fmt::format(
      "[server]\nlisten = 'unix:socket'\nweb = '0.0.0.0:7401'\n{}\n"
      "[[input]]\nname = 'pads'\nfrom = 'osc.udp://0.0.0.0:{}'\n[[input]]\nfrom = 'osc.udp://127.0.0.1:5999'\n{}",
      server_keys, osc_port, arpeggio);
}

TEST_CASE("A show's services have its name, with an input's own where there are several") {
  const auto names = [](const std::string& text) {
    std::string all;
    for (const Service& service : services_of(show_of_text("show.toml", text), "pi.example.org"))
      all += service.type + ' ' + service.name + ';';
    return all;
  };
  CHECK(names(show_with(5007)) == "_osc._udp notecue on pi;_http._tcp notecue on pi;");
  CHECK(names(show_with(5007, "announce = false")).empty());
  CHECK(names("[[input]]\nfrom = 'rtp://0.0.0.0:5004'\n[[input]]\nfrom = 'rtp.call://192.0.2.1:5004'\n"
              "[[output]]\nto = 'rtp.listen://0.0.0.0:5004'\n[[output]]\nto = 'rtp://192.0.2.1:5004'\n"
              "[[output]]\nto = 'rtp.listen://0.0.0.0:5006'\nsession = 'Desk'\n") ==
        "_apple-midi._udp notecue on pi;_apple-midi._udp Desk;");
  CHECK(names(show_with(5007, "announce = 'Left'") + "[[input]]\nfrom = 'osc.udp://[::]:5008'\n") ==
        "_osc._udp Left (pads);_osc._udp Left (5008);_http._tcp Left;");
  CHECK(
      names(show_with(5007, "announce = '" + std::string(62, 'x') + "é'")).ends_with(' ' + std::string(62, 'x') + ';'));
}

TEST_CASE("Services are announced once Avahi runs, past a name that is taken, a reload and a restart of Avahi") {
  Machine machine;
  if (!machine.is_up()) return;
  machine.start_bus();
  const std::string listener = "[[input]]\nfrom = 'rtp://0.0.0.0:5010'\nsession = 'Piano'\n";
  Daemon daemon(machine.scratch, show_with(5007) + listener, machine.run({}));
  Background quiet(machine.run({program(), "ports"}));
  CHECK(quiet.wait() == 0);
  CHECK_THAT(quiet.errors() + daemon.errors(), !Contains("Avahi") && !Contains("announce"));

  machine.start_avahi();
  Background session(machine.run({"avahi-publish", "-s", "Anna's iPad", "_apple-midi._udp", "5004"}));
  Background rival(machine.run({"avahi-publish", "-s", "Left", "_osc._udp", "9"}));
  Background browser(machine.run({"avahi-browse", "--all", "--resolve", "--parsable", "--no-db-lookup"}));
  CHECK(prints(browser, R"(notecue\032on\032box;_osc._udp;local;box.local;127.0.0.1;5007;)"));
  CHECK(prints(browser, R"(notecue\032on\032box;_http._tcp;local;box.local;127.0.0.1;7401;)"));
  CHECK(prints(browser, "Piano;_apple-midi._udp;local;box.local;127.0.0.1;5010;"));
  REQUIRE((session.logs("Established") && rival.logs("Established")));
  Background ports(machine.run({program(), "ports", "--json"}));

  machine.scratch.write("show.toml", show_with(5008, "announce = 'Left'") + listener);
  control(machine.scratch, "reload");
  CHECK(daemon.logs(R"(input "pads" is announced on the network as "Left #2")"));
  CHECK(prints(browser, R"(Left\032\0352;_osc._udp;local;box.local;127.0.0.1;5008;)"));
  CHECK(prints(browser, R"(-;lo;IPv4;notecue\032on\032box;_osc._udp)"));
  CHECK_THAT(browser.output(), !Contains("5999") && !Contains("-;lo;IPv4;Piano"));
  CHECK(ports.wait() == 0);
  CHECK_THAT(ports.output(), Contains(R"("name":"Anna's iPad","api":"rtp")") && Contains("rtp://127.0.0.1:5004"));
  Client client(machine.scratch.path() / "socket");
  CHECK_THAT(client.ask(R"({"command":"ports"})"), Contains(R"("name":"Anna's iPad","api":"rtp")"));
  CHECK_THAT(client.ask(R"({"command":"ports","network":false})"), Contains(R"("ok":true)") && !Contains("iPad"));

  machine.start_avahi();
  CHECK(daemon.logs(R"(the monitor is announced on the network as "Left")", 2));
  CHECK(daemon.stop(SIGTERM) == 0);
}

}  // namespace
}  // namespace notecue::test::discovery_test
