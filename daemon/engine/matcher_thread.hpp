#pragma once
#include "daemon/engine/engine.hpp"
#include "daemon/system/threads.hpp"

namespace notecue {

// Drives an engine by the monotonic clock, asleep until `bell` rings or a decision falls due. While it exists no other
// thread may touch the engine.
class MatcherThread {
 public:
  MatcherThread(Engine& engine, Doorbell& bell, Reports& reports);

  // Any thread. The reports' bell rings when this becomes true.
  [[nodiscard]] bool finished() const noexcept { return finished_; }

 private:
  std::atomic<bool> finished_ = false;
  Worker worker_;
};

}  // namespace notecue
