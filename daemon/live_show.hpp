#pragma once
#include <optional>

#include "daemon/control/event_server.hpp"
#include "daemon/engine/matcher_thread.hpp"
#include "daemon/inputs/input_opener.hpp"
#include "daemon/outputs/dispatcher.hpp"
#include "daemon/outputs/publisher.hpp"

namespace notecue {

// A show at work. A note's way is
//   an input's thread -> LiveFeed -> the matcher thread: Engine, Dispatcher, UDP -> EventQueue -> the loop: Publisher
// and nothing on it waits for what comes after. This class belongs to the loop's thread.
class LiveShow {
 public:
  // Opens everything, publishes `ready` and starts matching. Throws InputError.
  LiveShow(const Show& show, bool json, EventLoop& loop);

  // Every input is a file that has ended.
  [[nodiscard]] bool finished() const noexcept { return matcher_ && matcher_->finished(); }
  // Stops matching and delivers the events still on their way. Decisions not yet due are never made.
  void stop(Time patience);

 private:
  // True if there may be more.
  bool publish_some();
  void publish_losses();

  // Each member may use those above it.
  EventLoop& loop_;
  Reports reports_;
  std::unique_ptr<EventServer> server_;
  Publisher publisher_;
  EventQueue events_;
  Dispatcher dispatcher_;
  Doorbell matcher_bell_;
  InputOpener opener_;
  std::vector<Input> inputs_;
  Engine engine_;
  std::optional<MatcherThread> matcher_;
  bool holding_losses_ = false;
};

}  // namespace notecue
