#pragma once
#include <algorithm>
#include <bit>

#include "config/formats/drum_channels.hpp"
#include "daemon/engine/feed.hpp"
#include "daemon/events/reports.hpp"
#include "daemon/inputs/thru_tap.hpp"
#include "daemon/system/bounded_queue.hpp"
#include "daemon/system/clock.hpp"
#include "daemon/system/combining_lock.hpp"

namespace notecue {

// The queue from one input's thread to the matcher thread. Each input has its own, so a flood fills no other's.
class LiveFeed final : public Feed, public MessageSink {
 public:
  static constexpr std::size_t capacity = 16384;

  // What an input's thread needs to match a lone message itself.
  struct Combining {
    CombiningLock& lock;  // the matcher thread's
    const Clock& clock;
  };

  // The source's clock reads 0 at the monotonic time `origin`.
  LiveFeed(const std::string& name, Time origin, Wakeup& matcher_wakeup, Reports& reports,
           std::optional<Combining> combining = {})
      : origin_(origin),
        wakeup_(matcher_wakeup),
        combining_(combining),
        lost_(reports.counter("notes", name, "the input's queue was full")) {}

  // From the input's thread, stamped with the monotonic clock. Real-time safe.
  void on_message(const MidiMessage& message) noexcept override {
    thru_.pass(message);
    if (!queue_.push(message)) lost_->add();
    if (!is_lent_) return wakeup_.notify();
    // In a burst this thread must keep reading, or the kernel's smaller queue would overflow.
    if (message.time > burst_until_) {
      combining_->lock.work_or_wake();
    } else {
      wakeup_.notify();
    }
    burst_until_ = combining_->clock.now() + burst_gap;
  }
  void on_system(std::span<const std::uint8_t> message, Time time) noexcept override { thru_.pass(message, time); }
  [[nodiscard]] ThruTap& thru() noexcept { return thru_; }
  void lend_thread(bool lends) noexcept override { is_lent_ = lends && combining_.has_value(); }
  void on_lost() noexcept override {
    thru_.let_go();
    is_lost_ = true;
    wakeup_.notify();
  }

  [[nodiscard]] Time clock(Time now) const noexcept override { return now - origin_; }
  [[nodiscard]] Time monotonic(Time time) const noexcept override { return origin_ + time; }
  [[nodiscard]] std::optional<MidiMessage> take(Time now) noexcept override {
    MidiMessage message;
    if (!queue_.pop(message)) return let_go(now);
    if (message.kind() == MidiMessage::note_on) keyed_ |= channel_bit(message.channel());
    if (message.kind() == MidiMessage::controller) pedalled_ |= channel_bit(message.channel());
    message.time = clock(message.time);
    message.sound =
        (message.is_from_stranger ? strangers_drums_ : drums_).hear(message.status, message.first, message.second);
    return message;
  }
  [[nodiscard]] Time lateness(Time time, Time now) const noexcept override {
    return std::max(clock(now) - time, Time::zero());
  }
  [[nodiscard]] Time wake_for(Time deadline) const noexcept override {
    return deadline < never - origin_ ? origin_ + deadline + Time(1) : never;
  }

 private:
  static constexpr Time burst_gap = std::chrono::microseconds(50);

  // As MIDI asks of a receiver whose cable is pulled. They are messages like any other, so that a take has them too.
  std::optional<MidiMessage> let_go(Time now) noexcept {
    if (!is_lost_) return std::nullopt;
    ChannelSet& channels = keyed_ != 0 ? keyed_ : pedalled_;
    if (channels == 0) {
      is_lost_ = false;
      return std::nullopt;
    }
    const std::uint8_t number = keyed_ != 0 ? MidiMessage::all_notes_off : MidiMessage::reset_controllers;
    const auto status = static_cast<std::uint8_t>(MidiMessage::controller | std::countr_zero(channels));
    channels &= channels - 1;
    return MidiMessage{clock(now), status, number};
  }

  Time origin_;
  Wakeup& wakeup_;
  std::optional<Combining> combining_;
  std::atomic<bool> is_lent_ = false;
  std::atomic<bool> is_lost_ = false;
  Time burst_until_{};
  std::shared_ptr<LossCounter> lost_;
  ThruTap thru_;
  BoundedQueue<MidiMessage> queue_{capacity};
  // For the thread that takes. A stranger must not turn the channels of the others into drums, which are not heard.
  DrumChannels drums_, strangers_drums_;
  ChannelSet keyed_ = 0, pedalled_ = 0;  // since the source was last lost
};

}  // namespace notecue
