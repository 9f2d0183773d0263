#pragma once
#include <array>
#include <thread>

#include "daemon/events/midi_message.hpp"
#include "daemon/events/midi_stream.hpp"

namespace notecue {

// Copies all that a live input receives to the outputs that it is passed through to, on the input's own thread.
class ThruTap {
 public:
  using Streams = std::vector<std::shared_ptr<MidiStream>>;

  // The main thread. When it returns, the streams that it had before get nothing more.
  void connect(Streams streams) {
    auto fresh = streams.empty() ? nullptr : std::make_unique<Streams>(std::move(streams));
    streams_ = fresh.get();
    // It sleeps, since the input's thread may be of a lower priority.
    while (users_ > 0) std::this_thread::sleep_for(std::chrono::microseconds(20));
    owned_ = std::move(fresh);
  }

  // The input's thread; real-time safe. They take what a MessageSink does.
  void pass(const MidiMessage& message) noexcept {
    if (message.kind() == 0xF0) return;  // it stands for a SysEx message, which comes by itself
    const std::array bytes{message.status, message.first, message.second};
    pass(std::span(bytes).first(message.has_one_data_byte() ? 2 : 3), message.time);
  }
  void pass(std::span<const std::uint8_t> message, Time time) noexcept {
    for_each([&](MidiStream& stream) { message.empty() ? stream.count_loss() : stream.push(message, time); });
  }
  // Any thread; real-time safe. Ends the notes and pedals that are down.
  void let_go() noexcept {
    for_each([](MidiStream& stream) { stream.let_go(); });
  }

 private:
  template <class Use>
  void for_each(const Use& use) noexcept {
    if (streams_ == nullptr) return;
    ++users_;
    if (const Streams* streams = streams_) {
      for (const auto& stream : *streams) use(*stream);
    }
    --users_;
  }

  std::unique_ptr<Streams> owned_;
  std::atomic<const Streams*> streams_ = nullptr;
  std::atomic<int> users_ = 0;
};

}  // namespace notecue
