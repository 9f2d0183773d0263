#pragma once
#include <memory>
#include <string_view>

#include "config/show/show.hpp"
#include "daemon/control/event_loop.hpp"
#include "daemon/engine/reports.hpp"

namespace notecue {

// The event socket: sends each line to every subscriber, and waits for none. For the loop's thread alone, and the loop
// must not run after this is destroyed.
class EventServer {
 public:
  // A subscriber this far behind, on top of what the kernel holds for it, is dropped.
  static constexpr std::size_t most_unsent = std::size_t{512} << 10;
  static constexpr std::size_t most_subscribers = 256;

  // Throws InputError at `place` if it cannot listen.
  EventServer(EventLoop& loop, const SocketAddress& address, const std::string& place, Reports& reports);
  ~EventServer();

  void publish(std::string_view line);
  // Every line has been handed to the kernel.
  [[nodiscard]] bool flushed() const noexcept;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace notecue
