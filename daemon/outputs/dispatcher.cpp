#include "daemon/outputs/dispatcher.hpp"

#include "daemon/system/clock.hpp"

namespace notecue {

Dispatcher::Dispatcher(std::span<const OutputConfig> outputs, EventQueue& events, Reports& reports) : events_(events) {
  for (const OutputConfig& output : outputs) {
    outputs_.push_back(
        std::make_unique<UdpOutput>(output.name, std::get<OscUdpTarget>(output.target).address, reports));
  }
  const Time limit = monotonic_now() + std::chrono::seconds(1);
  for (const auto& output : outputs_) output->await_lookup(limit);
}

void Dispatcher::on_match(const std::string& source, const Pattern& pattern, const Match& match) noexcept {
  packet_.clear().text("/notecue/match").text(",siff").text(pattern.name).integer(match.transpose);
  packet_.real(static_cast<float>(match.tempo)).real(static_cast<float>(match.score));
  for (const auto& output : outputs_) output->send(packet_.bytes());
  events_.push(MatchEvent{&source, &pattern, match});
}

}  // namespace notecue
