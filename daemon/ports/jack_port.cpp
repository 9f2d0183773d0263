#include "daemon/ports/jack_port.hpp"

#include <jack/midiport.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "daemon/system/machine_clock.hpp"

namespace notecue {
namespace {

std::string jack_name_of(const PortRequest& request, Direction direction) {
  if (!request.peer.empty()) return direction == Direction::input ? "from-" + request.owner : request.owner;
  return request.owner.empty() ? request.name : request.owner + "." + request.name;
}

// A handler's use of one of the client's ports. Declare it after all that the handler uses.
class Attachment {
 public:
  Attachment(JackClient& client, const PortRequest& request, Direction direction, JackHandler& handler)
      : client_(client), port_(client.idle_port(jack_name_of(request, direction), direction)), peer_(request.peer) {
    if (peer_.empty()) {
      if (!request.owner.empty()) answer_to(request.alsa_name());
    } else {
      connect();
    }
    JackClient::attach(port_, handler);
  }
  Attachment(const Attachment&) = delete;

  // A virtual port keeps the connections that others have made, for the next one of its name.
  ~Attachment() {
    client_.detach(port_);
    if (!peer_.empty() && client_.alive()) disconnect();
  }

  [[nodiscard]] std::string name() const { return jack_port_name(port_.handle); }

  [[nodiscard]] bool is_connected() const {
    return peer_.empty() ? has_connections() : jack_port_connected_to(port_.handle, peer_.c_str()) > 0;
  }

 private:
  // Not jack_port_connected(), which in JACK1 walks a list without its lock.
  [[nodiscard]] bool has_connections() const {
    const char** names = jack_port_get_connections(port_.handle);
    if (names == nullptr) return false;
    jack_free(static_cast<void*>(names));
    return true;
  }

  void answer_to(const std::string& alias) const {
    if (jack_port_by_name(client_.get(), alias.c_str()) == nullptr) jack_port_set_alias(port_.handle, alias.c_str());
  }

  void connect() const {
    if (has_connections()) disconnect();
    const char* ours = jack_port_name(port_.handle);
    const bool is_input = port_.direction == Direction::input;
    if (jack_connect(client_.get(), is_input ? peer_.c_str() : ours, is_input ? ours : peer_.c_str()) != 0) {
      throw std::runtime_error("the server did not connect " + peer_);
    }
  }

  void disconnect() const { jack_port_disconnect(client_.get(), port_.handle); }

  JackClient& client_;
  JackClient::Port& port_;
  const std::string peer_;
};

class JackInput final : public InputPort, JackHandler {
 public:
  JackInput(JackClient& client, const PortRequest& request)
      : client_(client.get()), attachment_(client, request, Direction::input, *this) {}

  void start(MidiReceiver& receiver) override {
    receiver.lend_thread(false);  // sound waits for it
    receiver_ = &receiver;
  }

  [[nodiscard]] std::string name() const override { return attachment_.name(); }
  [[nodiscard]] bool is_connected() const override { return attachment_.is_connected(); }

 private:
  // The buffer holds the period that ended when this cycle began. A message's age is counted in frames, so JACK's
  // clock need not be ours.
  void process(void* buffer, jack_nframes_t frames) noexcept override {
    const std::uint32_t count = jack_midi_get_event_count(buffer);
    MidiReceiver* const receiver = receiver_;
    if (count == 0 || receiver == nullptr) return;
    const double rate = jack_get_sample_rate(client_);
    // It is an estimate, which can run wild around an xrun.
    const jack_nframes_t into_cycle = std::min(jack_frames_since_cycle_start(client_), frames);
    const Time now = machine_clock.now();
    for (std::uint32_t index = 0; index < count; ++index) {
      jack_midi_event_t event{};
      if (jack_midi_event_get(&event, buffer, index) != 0) continue;
      const jack_nframes_t age = into_cycle + frames - std::min(event.time, frames);
      latest_ = std::max(latest_, now - from_seconds(age / rate));
      receiver->on_midi({event.buffer, event.size}, latest_);
    }
  }

  jack_client_t* const client_;
  std::atomic<MidiReceiver*> receiver_ = nullptr;
  Time latest_{};  // a server that catches up runs its cycles less than a period apart
  Attachment attachment_;
};

class JackOutput final : public OutputPort, JackHandler {
 public:
  JackOutput(JackClient& client, const PortRequest& request, std::shared_ptr<Wakeup> progress)
      : client_(client.get()), progress_(std::move(progress)), attachment_(client, request, Direction::output, *this) {}

  [[nodiscard]] std::string name() const override { return attachment_.name(); }
  [[nodiscard]] bool is_connected() const override { return attachment_.is_connected(); }
  [[nodiscard]] bool has_room() const noexcept override { return queued_ - finished_ < ring_.size(); }

  bool send(const std::shared_ptr<OutgoingMidi>& message) override {
    ring_[queued_ % ring_.size()] = message;
    ++queued_;
    return true;
  }

 private:
  using State = OutgoingMidi::State;

  void process(void* buffer, jack_nframes_t frames) noexcept override {
    confirm_last_cycle();
    for (const std::uint64_t end = queued_; taken_ != end && take(at(taken_), buffer);) ++taken_;
    if (taken_ != finished_) write_pulses(buffer, frames);
  }

  // A clock's messages go one period after they were due, to the frame, or its ticks would be as uneven as a period is
  // long. They come after the cycle's other messages, which do not wait.
  void write_pulses(void* buffer, jack_nframes_t frames) const noexcept {
    const double rate = jack_get_sample_rate(client_),
                 into_cycle = std::min(jack_frames_since_cycle_start(client_), frames);
    const Time now = machine_clock.now();
    double frame = 0;
    for (std::uint64_t number = finished_; number != taken_; ++number) {
      OutgoingMidi& message = at(number);
      if (message.pulse == never || message.state != State::written) continue;
      frame = std::clamp(frames + into_cycle - to_seconds(now - message.pulse) * rate, frame, frames - 1.0);
      write(message, buffer, static_cast<jack_nframes_t>(frame));
    }
  }

  static void write(OutgoingMidi& message, void* buffer, jack_nframes_t frame) noexcept {
    const auto* bytes = reinterpret_cast<const jack_midi_data_t*>(message.bytes.data());
    if (jack_midi_event_write(buffer, frame, bytes, message.bytes.size()) != 0) message.state = State::too_long;
  }

  void confirm_last_cycle() noexcept {
    if (finished_ == taken_) return;
    for (std::uint64_t number = finished_; number != taken_; ++number) {
      if (at(number).state == State::written) at(number).state = State::delivered;
    }
    finished_ = taken_;
    progress_->notify();
  }

  // False if it must wait for the next cycle. Its age is checked here, since the server may have been frozen.
  bool take(OutgoingMidi& message, void* buffer) const noexcept {
    if (message.expires < machine_clock.now()) {
      message.leave_queue(State::withdrawn);
    } else if (message.bytes.size() > jack_midi_max_event_size(buffer)) {
      if (taken_ != finished_) return false;
      message.leave_queue(State::too_long);
    } else if (message.leave_queue(State::written) && message.pulse == never) {
      write(message, buffer, 0);
    }
    return true;
  }

  [[nodiscard]] OutgoingMidi& at(std::uint64_t number) const noexcept { return *ring_[number % ring_.size()]; }

  jack_client_t* const client_;
  const std::shared_ptr<Wakeup> progress_;
  // Only send() changes the pointers, so JACK's thread frees nothing.
  std::array<std::shared_ptr<OutgoingMidi>, 128> ring_;
  std::atomic<std::uint64_t> queued_ = 0;
  std::uint64_t taken_ = 0;  // JACK's thread alone
  std::atomic<std::uint64_t> finished_ = 0;
  Attachment attachment_;
};

}  // namespace

std::unique_ptr<InputPort> open_jack_input(JackClient& client, const PortRequest& request) {
  return std::make_unique<JackInput>(client, request);
}

std::unique_ptr<OutputPort> open_jack_output(JackClient& client, const PortRequest& request,
                                             std::shared_ptr<Wakeup> progress) {
  return std::make_unique<JackOutput>(client, request, std::move(progress));
}

}  // namespace notecue
