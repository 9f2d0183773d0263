#pragma once
#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "daemon/system/wakeup.hpp"

namespace notecue {

// The messages that end the keys, pedals and bends that have been down lately, which are kept on the disk in case of a
// crash. A list of just those that are down would have to be written for every note. For one thread, but for list().
class RecentEndings {
 public:
  using Set = std::set<std::string>;
  using List = std::shared_ptr<const Set>;  // null for none
  static constexpr Time memory = std::chrono::seconds(30);

  // `reader` is notified when the list is another.
  explicit RecentEndings(Wakeup& reader) : reader_(reader) {}

  // Any thread.
  [[nodiscard]] List list() const {
    const std::lock_guard lock(mutex_);
    return list_;
  }

  void add(const std::string& ending) {
    used_.insert(ending);
    if (list_ && list_->contains(ending)) return;
    Set all = list_ ? *list_ : Set();
    all.insert(ending);
    publish(std::move(all));
  }

  [[nodiscard]] bool is_sweep_due(Time now) const noexcept { return now >= swept_ + memory; }
  // Forgets those that have not been added since the last sweep, unless they are `down`.
  void sweep(Set down, Time now) {
    swept_ = now;
    down.merge(used_);
    used_.clear();
    publish(std::move(down));
  }
  void clear() {
    used_.clear();
    publish({});
  }

 private:
  void publish(Set all) {
    if (list_ ? *list_ == all : all.empty()) return;
    List fresh = all.empty() ? nullptr : std::make_shared<const Set>(std::move(all));
    const std::lock_guard lock(mutex_);
    list_.swap(fresh);
    reader_.notify();
  }

  Wakeup& reader_;
  Set used_;
  Time swept_{};
  mutable std::mutex mutex_;  // for writing the next, and for another thread's reading
  List list_;
};

}  // namespace notecue
