#include "daemon/system/baton.hpp"

#include <thread>

namespace notecue {

void Baton::offer(std::function<bool()> work) {
  work_ = std::move(work);
  put_down();
}

void Baton::withdraw() {
  while (!take()) std::this_thread::sleep_for(std::chrono::microseconds(100));
}

void Baton::stand_in() noexcept {
  if (!take()) return;
  const bool needs_owner = work_();
  put_down();
  if (needs_owner) owner_.ring();
}

}  // namespace notecue
