#include <list>

#include "daemon/outputs/backends.hpp"
#include "daemon/ports/midi_ports.hpp"

namespace notecue {
namespace {

// After the MIDI system has refused a release.
constexpr Time midi_retry_interval = std::chrono::milliseconds(2);
// Half of what a JACK port holds, so that a cue finds room.
constexpr std::size_t most_streamed_in_transit = 64;

// A thread of MidiPorts opens and closes the port; the output's own thread writes to it.
class MidiLink final : public Link, PortWriter {
 public:
  MidiLink(MidiTarget target, std::string name, Outbox& outbox)
      : target_(std::move(target)), name_(std::move(name)), outbox_(outbox) {}

  void await_listener() override {
    const std::lock_guard lock(mutex_);
    if (!target_.is_virtual || awaits_listener_.exchange(true)) return;
    if (port_ != nullptr) tell_of_port();
  }

  void work() override {
    if (!lease_) {
      lease_ = MidiPorts::speak(name_, target_, *this);
      ask_for_realtime(::pthread_self(), Priority::output);  // only now, or the ports' threads would inherit it
    }
    const std::lock_guard lock(mutex_);
    for (const News& news : std::exchange(news_, {})) {
      recall_all(news.detail);
      if (news.is_open) {
        outbox_.connected(news.detail);
        outbox_.greet();
      } else {
        outbox_.stop_keep_alive();
        outbox_.absent(news.detail);
      }
    }
    retry_at_ = never;
    if (port_ != nullptr && !awaits_listener_) flush();
  }

  void wait(Time limit) override {
    for (const InTransit& each : in_transit_) {
      const bool can_expire = each.midi->state == State::queued && each.message.expires != never;
      if (can_expire) limit = std::min(limit, each.message.expires + Time(1));
    }
    outbox_.wait_until(std::min(limit, retry_at_));
  }

  [[nodiscard]] bool is_sending() const override { return !in_transit_.empty(); }

  void hang_up() override {
    recall_all("the output was closed");
    lease_.reset();
  }

 private:
  using State = OutgoingMidi::State;
  struct News {
    bool is_open;
    std::string detail;
  };
  struct InTransit {
    OutgoingMessage message;
    std::shared_ptr<OutgoingMidi> midi;
  };

  void on_port(OutputPort* port, const std::string& detail) override {
    const std::lock_guard lock(mutex_);
    port_ = port;
    detail_ = detail;
    tell_of_port();
  }

  [[nodiscard]] std::shared_ptr<Wakeup> progress_wakeup() const override { return outbox_.wakeup(); }
  [[nodiscard]] bool awaits_listener() const override { return awaits_listener_; }

  void on_listener() override {
    const std::lock_guard lock(mutex_);
    awaits_listener_ = false;
    tell_of_port();
  }

  void tell_of_port() {
    const bool is_unheard = port_ != nullptr && awaits_listener_;
    const std::string why = "nothing is connected to " + detail_ + ", which has notes from the last run to end";
    news_.push_back({port_ != nullptr && !is_unheard, is_unheard ? why : detail_});
    outbox_.wakeup()->notify();
  }

  // JACK takes messages at its next cycle. While its cycles have stopped, they expire as they would in the outbox.
  void flush() {
    const Time now = outbox_.now();
    std::erase_if(in_transit_, [&](InTransit& each) {
      if (each.message.expires < now) each.midi->leave_queue(State::withdrawn);
      return settle(each);
    });
    for (const OutgoingMessage* message = nullptr; (message = outbox_.next()) != nullptr && port_->has_room();) {
      if (message->is_streamed && in_transit_.size() >= most_streamed_in_transit) break;
      InTransit next{outbox_.take(), nullptr};
      next.midi = std::make_shared<OutgoingMidi>(next.message.bytes, next.message.expires, next.message.pulse);
      if (!port_->send(next.midi)) {
        if (next.message.is_release()) retry_at_ = now + midi_retry_interval;
        outbox_.undelivered(std::move(next.message), "the MIDI system did not take it");
        if (retry_at_ != never) break;
      } else if (!settle(next)) {
        in_transit_.push_back(std::move(next));
      }
    }
  }

  // Tells the outbox what became of it. False if that is not known yet.
  bool settle(InTransit& each) {
    const State state = each.midi->state;
    if (state == State::delivered) outbox_.sent(each.message);
    if (state == State::too_long) outbox_.dropped(each.message, "it is too long for JACK's buffer");
    if (state == State::withdrawn) outbox_.put_back(std::move(each.message));
    return state != State::queued && state != State::written;
  }

  void recall_all(const std::string& why) {
    // The last first, so that none leaves without those before it.
    for (auto each = in_transit_.rbegin(); each != in_transit_.rend(); ++each) {
      each->midi->leave_queue(State::withdrawn);
    }
    for (InTransit& each : std::exchange(in_transit_, {})) {
      if (!settle(each)) outbox_.undelivered(std::move(each.message), "its arrival was not confirmed (" + why + ")");
    }
  }

  MidiTarget target_;
  std::string name_;
  Outbox& outbox_;
  std::list<InTransit> in_transit_;
  Time retry_at_ = never;

  std::mutex mutex_;  // for the next four
  OutputPort* port_ = nullptr;
  std::string detail_;
  std::atomic<bool> awaits_listener_ = false;
  std::vector<News> news_;

  std::unique_ptr<MidiPorts::Lease> lease_;
};

}  // namespace

Backend backend_of(const MidiTarget& target) {
  return {[target](const LinkContext& context) {
    return std::make_unique<MidiLink>(target, context.name, context.outbox);
  }};
}

}  // namespace notecue
