#pragma once
#include <optional>
#include <span>

#include "daemon/events/reports.hpp"
#include "daemon/system/bounded_queue.hpp"
#include "daemon/system/byte_ring.hpp"

namespace notecue {

// MIDI that flows to an output beside its cues, such as an input that is passed through. It has a queue of its own and
// gives way to every cue, and its messages are not counted among the output's. From one thread at a time to the
// output's.
class MidiStream {
 public:
  static constexpr std::size_t capacity = 2048;
  static constexpr std::size_t byte_capacity = std::size_t{64} << 10;

  struct Item {
    std::string bytes;
    Time time;
    Time pushed;
  };

  // `lost` may be null. `late` counts in its place what was held up before it got here.
  MidiStream(std::shared_ptr<Wakeup> output, const Clock& clock, Time max_age, std::shared_ptr<LossCounter> lost,
             std::shared_ptr<LossCounter> late)
      : output_(std::move(output)), clock_(clock), lost_(std::move(lost)), late_(std::move(late)), max_age_(max_age) {}

  // Real-time safe. One whole message, and when it arose by the monotonic clock.
  void push(std::span<const std::uint8_t> message, Time time) noexcept {
    if (entries_.room() == 0 || bytes_.room() < message.size()) {
      count_loss();
      return let_go();  // it may have been the end of a note
    }
    bytes_.write({reinterpret_cast<const char*>(message.data()), message.size()});
    static_cast<void>(entries_.push({time, clock_.now(), message.size()}));
    ++pushed_;
    output_->notify();
  }

  // Any thread; real-time safe. Ends the notes and pedals that are down after what has been pushed so far.
  void let_go() noexcept {
    let_go_after_ = pushed_.load();
    output_->notify();
  }
  // The same, and nothing more will be pushed.
  void close() noexcept {
    is_closed_ = true;
    output_->notify();
  }
  void count_loss() noexcept {
    ++losses_;
    if (lost_) lost_->add();
  }
  [[nodiscard]] std::uint64_t losses() const noexcept { return losses_; }
  [[nodiscard]] bool is_empty() const noexcept { return pushed_ == popped_; }
  // Before the first push. The spacing of its messages matters more than their delay.
  void mark_as_clock() noexcept { is_clock_ = true; }
  [[nodiscard]] bool is_clock() const noexcept { return is_clock_; }
  void set_max_age(Time max_age) noexcept { max_age_ = max_age; }

  // The output's thread.
  [[nodiscard]] std::optional<Item> pop() {
    Entry entry;
    if (!entries_.pop(entry)) return std::nullopt;
    Item item{std::string(entry.size, '\0'), entry.time, entry.pushed};
    bytes_.read(item.bytes);
    ++popped_;
    return item;
  }
  // It is too old at `now`. That is laid to the part of its way that took longer.
  void count_expiry(const Item& item, Time now) noexcept {
    if (is_clock_ || item.pushed - item.time <= now - item.pushed) return count_loss();
    late_->add();
  }
  // True once for a let_go(), when all that came before it has been popped.
  [[nodiscard]] bool take_let_go() noexcept {
    std::uint64_t after = let_go_after_;
    return after <= popped_ && let_go_after_.compare_exchange_strong(after, no_count);
  }
  [[nodiscard]] bool is_closed() const noexcept { return is_closed_; }
  [[nodiscard]] Time max_age() const noexcept { return max_age_; }

 private:
  static constexpr std::uint64_t no_count = ~std::uint64_t{0};

  struct Entry {
    Time time{};
    Time pushed{};
    std::size_t size = 0;
  };

  const std::shared_ptr<Wakeup> output_;
  const Clock& clock_;
  const std::shared_ptr<LossCounter> lost_;
  const std::shared_ptr<LossCounter> late_;
  std::atomic<Time> max_age_;
  BoundedQueue<Entry> entries_{capacity};
  ByteRing bytes_{byte_capacity};
  std::atomic<std::uint64_t> pushed_ = 0;
  std::atomic<std::uint64_t> popped_ = 0;
  std::atomic<std::uint64_t> losses_ = 0;
  std::atomic<bool> is_clock_ = false;
  std::atomic<std::uint64_t> let_go_after_ = no_count;
  std::atomic<bool> is_closed_ = false;
};

}  // namespace notecue
