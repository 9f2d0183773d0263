#pragma once
#include <fmt/core.h>

#include "config/show/load_show.hpp"
#include "daemon/outputs/output.hpp"
#include "daemon/system/machine_clock.hpp"
#include "daemon/system/osc_packet.hpp"
#include "tests/e2e/peers.hpp"

namespace notecue::test {

inline std::string osc_message(std::string_view address) {
  return std::string(OscPacket().text(address).text(",").bytes());
}

// One output, driven as the matcher thread drives it, and all that it reports.
class OutputRig {
 public:
  OutputRig(const std::string& scheme, std::uint16_t port, const std::string& keys = "")
      : output(show_of_text("show.toml",
                            fmt::format("[[output]]\nname = 'out'\nto = '{}://127.0.0.1:{}'\n{}\n", scheme, port, keys))
                   .outputs.at(0),
               {"show.toml"}, {}, reports_, machine_clock, resolve),
        scheme_(scheme) {}

  // A message to `address`, which starts with a slash, for the cue of that name. An MQTT topic starts with its qos.
  void send(const std::string& address, Time max_age = std::chrono::seconds(60)) {
    const std::string bytes = scheme_ == "http"   ? fmt::format("GET{0}{1}{0}{0}", '\0', address)
                              : scheme_ == "mqtt" ? fmt::format("{2}0{0}{1}{0}x", '\0', address.substr(1), address[1])
                                                  : osc_message(address);
    output.send(address, bytes, max_age == never ? never : machine_clock.now() + max_age);
  }
  void release(const std::string& address) { send(address, never); }

  // Waits for these words in "STATE: DETAIL", where a doubtful connection is "unconfirmed".
  [[nodiscard]] bool is(const std::string& words) {
    return explained(eventually([&] {
      const OutputHealth health = output.health();
      const bool is_unconfirmed = health.state == OutputState::connected && !health.is_confirmed;
      return fmt::format("{}: {}", is_unconfirmed ? "unconfirmed" : name_of(health.state), health.detail)
          .starts_with(words);
    }));
  }
  [[nodiscard]] bool counts(std::uint64_t sent, std::uint64_t dropped, std::uint64_t queued) {
    return explained(eventually([&] {
      const OutputHealth health = output.health();
      return health.sent == sent && health.dropped == dropped && health.queued == queued;
    }));
  }
  [[nodiscard]] bool settles(std::uint64_t releases) {
    return explained(eventually([&] { return output.releases_settled() == releases; }));
  }
  [[nodiscard]] bool reports(const std::string& words) {
    return explained(eventually([&] { return told().find(words) != std::string::npos; }));
  }
  // A line for each: "STATE", "dropped CUE: REASON" or "late CUE".
  const std::string& told() {
    for (const Notice& notice : reports_.take_notices()) {
      if (const auto* change = std::get_if<OutputChange>(&notice)) told_ += fmt::format("{}\n", name_of(change->state));
      if (const auto* late = std::get_if<LateAnswer>(&notice)) told_ += fmt::format("late {}\n", late->cue);
    }
    for (const Loss& loss : reports_.take_losses()) told_ += fmt::format("dropped {}: {}\n", loss.cue, loss.reason);
    return told_;
  }
  [[nodiscard]] bool closes() {
    output.close_by(machine_clock.now());
    return output.await_closed(machine_clock.now() + std::chrono::seconds(30));
  }

 private:
  Reports reports_;

 public:
  Output output;

 private:
  bool explained(bool success) {
    const OutputHealth health = output.health();
    if (success) return true;
    fmt::print("{}: {}; sent {}, dropped {}, queued {}, settled {}. It told:\n{}", name_of(health.state), health.detail,
               health.sent, health.dropped, health.queued, output.releases_settled(), told());
    return false;
  }

  std::string scheme_;
  std::string told_;
};

}  // namespace notecue::test
