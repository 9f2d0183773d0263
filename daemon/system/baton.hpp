#pragma once
#include <atomic>
#include <cstdint>
#include <functional>

#include "daemon/system/doorbell.hpp"

namespace notecue {

// Lets other threads do a sleeping owner's work in its place, since waking a thread can take longer than the work.
// Only the one who holds the baton may work. Nobody waits for it: if it was wanted meanwhile, putting it down rings the
// owner's bell. Real-time safe, except where it says otherwise.
class Baton {
 public:
  // It is held at first, so nobody stands in before offer().
  explicit Baton(Doorbell& owner) : owner_(owner) {}

  // Set-up only. Puts it down. `work` returns true if the owner must wake all the same.
  void offer(std::function<bool()> work);
  // Waits for it and keeps it, so that the work is never done again.
  void withdraw();

  // For the owner.
  [[nodiscard]] bool take() noexcept { return claims_++ == 0; }
  void put_down() noexcept {
    if (claims_.exchange(0) > 1) owner_.ring();
  }

  // Any thread: does the work now, or else sees that the owner will.
  void stand_in() noexcept;

 private:
  Doorbell& owner_;
  std::atomic<std::uint64_t> claims_ = 1;  // since it was last put down
  std::function<bool()> work_;
};

}  // namespace notecue
