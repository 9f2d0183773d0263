#include <condition_variable>

#include "config/formats/midi_status.hpp"
#include "daemon/inputs/backends.hpp"
#include "daemon/inputs/midi_parser.hpp"
#include "daemon/ports/midi_ports.hpp"

namespace notecue {
namespace {

class PortInput final : public Listener, PortReader {
 public:
  PortInput(const InputConfig& input, MessageSink& sink, Reports& reports)
      : sink_(sink),
        overflowed_(reports.counter("notes", input.name, "ALSA's buffer was full, and more may have been lost")),
        status_(input.name, reports, &sink),
        lease_(MidiPorts::listen(input, *this)) {
    std::unique_lock lock(mutex_);
    if (!tried_.wait_for(lock, std::chrono::seconds(3), [this] { return is_tried_; })) {
      reports.post(InputChange{input.name, InputState::waiting, "the MIDI system does not answer"});
    }
  }
  // Here, so that the port has closed before any part of this object changes.
  ~PortInput() override { lease_.reset(); }

 private:
  void lend_thread(bool lends) noexcept override { sink_.lend_thread(lends); }

  // A port merges the messages of many senders, so only SysEx is carried over from one to the next.
  void on_midi(Bytes bytes, Time time) noexcept override {
    if (bytes.empty()) return;
    const bool may_go_on = !midi::is_status(bytes[0]) || bytes[0] >= midi::end_of_sysex;
    if (parser_.status() != midi::sysex || !may_go_on) parser_.reset();
    parser_.parse(bytes, time, sink_);
  }

  // The releases of keys that are down may be among them.
  void on_overflow(std::size_t messages) noexcept override {
    overflowed_->add(messages);
    parser_.reset();
    sink_.on_lost();
  }

  void on_patched(const std::string& detail) override {
    const std::lock_guard lock(mutex_);
    status_.describe(detail);
  }

  void on_port(bool is_open, const std::string& detail) override {
    const std::lock_guard lock(mutex_);
    if (is_open) {
      status_.connected(detail);
    } else {
      status_.absent(detail);
    }
    is_tried_ = true;
    tried_.notify_one();
  }

  MessageSink& sink_;
  std::shared_ptr<LossCounter> overflowed_;
  MidiParser parser_;
  std::mutex mutex_;  // for the next three
  InputStatus status_;
  bool is_tried_ = false;
  std::condition_variable tried_;
  std::unique_ptr<MidiPorts::Lease> lease_;
};

// Waits for the first try, but only for a few seconds.
Input open_port(const InputContext& context) {
  return context.open_live(
      [&](MessageSink& sink) { return std::make_unique<PortInput>(context.config, sink, context.reports); });
}

}  // namespace

Input open_input(const MidiPortSource& /*source*/, const InputContext& context) { return open_port(context); }
Input open_input(const VirtualPortSource& /*source*/, const InputContext& context) { return open_port(context); }

}  // namespace notecue
