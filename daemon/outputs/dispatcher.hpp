#pragma once
#include <span>

#include "config/show/show.hpp"
#include "daemon/outputs/event_queue.hpp"
#include "daemon/outputs/osc_packet.hpp"
#include "daemon/outputs/udp_output.hpp"

namespace notecue {

// The end of the note path: sends each match to every output, and only then queues its event.
class Dispatcher final : public EngineSink {
 public:
  // Waits a little for host names, so that a match right after the start has somewhere to go.
  Dispatcher(std::span<const OutputConfig> outputs, EventQueue& events, Reports& reports);

  void on_match(const std::string& source, const Pattern& pattern, const Match& match) noexcept override;
  void on_finished(const std::string& source) noexcept override { events_.push(FinishedEvent{&source}); }

 private:
  std::vector<std::unique_ptr<UdpOutput>> outputs_;
  EventQueue& events_;
  OscPacket packet_;
};

}  // namespace notecue
