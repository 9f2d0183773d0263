#pragma once
#include <map>
#include <memory>

#include "daemon/outputs/recent_endings.hpp"
#include "daemon/sends/release_file.hpp"
#include "daemon/sends/schedule.hpp"

namespace notecue {

// The main thread's copy of the releases that have not left yet, which is what a crash must not lose.
class PendingReleases {
 public:
  explicit PendingReleases(Reports& reports);

  // The matcher thread; real-time safe. Gives the release its ticket, or 0 if there is no room.
  [[nodiscard]] std::uint64_t open(const Schedule::Item& release) noexcept;
  // It is in its output's hands now, and has left once that has settled `number` releases.
  void hand_over(std::uint64_t ticket, std::uint64_t number) noexcept;
  // Wakes the main thread if there is anything for it.
  void flush() noexcept;

  // The main thread. It has closed, so those that it could not send are orphans. It must not be destroyed before this.
  void orphan(const Output& output);
  // Takes the orphans that were for this address.
  [[nodiscard]] std::vector<Release> adopt(const std::string& address);
  // All of them, with those for what is passed through to the `outputs`, if they have changed since the last call.
  [[nodiscard]] std::optional<std::vector<Release>> news(const std::vector<std::shared_ptr<Output>>& outputs);

 private:
  // Without an output, it says that the release has been handed over.
  struct Entry {
    std::uint64_t ticket = 0;
    std::uint64_t number = 0;  // or with an output, its absence when the cue fired
    Output* output = nullptr;
    Time due{};
    std::uint32_t cue_size = 0;
    std::uint32_t size = 0;
  };
  struct Pending {
    std::shared_ptr<Output> output;
    Release release;
    std::uint64_t number = 0;
  };

  // Takes in what the matcher thread has done.
  void catch_up();

  Wakeup& wakeup_;
  std::shared_ptr<LossCounter> unkept_;
  BoundedQueue<Entry> entries_{3 * Schedule::capacity};
  ByteRing texts_{Outbox::byte_capacity};

  // The matcher thread's.
  std::uint64_t tickets_ = 0;
  std::size_t open_ = 0;  // room is kept to hand each of them over
  bool has_entries_ = false;

  // The main thread's, by ticket.
  std::map<std::uint64_t, Pending> waiting_, handed_over_;
  std::map<std::uint64_t, Pending> needless_;  // while the absence lasts in which their cue fired
  std::vector<Release> orphans_;
  std::map<const Output*, RecentEndings::List> passed_;
  bool has_news_ = true;
};

}  // namespace notecue
