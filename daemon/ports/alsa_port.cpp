#include "daemon/ports/alsa_port.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "config/formats/midi_status.hpp"
#include "daemon/system/machine_clock.hpp"
#include "daemon/system/threads.hpp"

namespace notecue {
namespace {

// The most events that the kernel keeps for a client.
constexpr std::size_t alsa_backlog = 2000;
// The longest that any event but SysEx comes to: the four controllers of an NRPN.
constexpr std::size_t longest_event = 12;

void insist_on(int result) {
  if (result < 0) throw std::runtime_error(error_text(-result));
}

Time time_of(const snd_seq_real_time_t& stamp) {
  return std::chrono::seconds(stamp.tv_sec) + Time(stamp.tv_nsec / 1000);
}

// A client, its one port, and what turns its events into bytes and back.
class AlsaClient {
 public:
  AlsaClient(const PortRequest& request, Direction direction, std::optional<snd_seq_addr_t> peer)
      : name(request.alsa_name()), is_input_(direction == Direction::input), peer_(peer) {
    snd_seq_t* sequencer = nullptr;
    insist_on(snd_seq_open(&sequencer, "default", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK));
    sequencer_.reset(sequencer);
    insist_on(snd_seq_set_client_name(get(), request.alsa_client().c_str()));
    snd_midi_event_t* coder = nullptr;
    insist_on(snd_midi_event_new(longest_event, &coder));
    coder_.reset(coder);
    snd_midi_event_no_status(coder, 1);
    if (is_input_) prepare_to_receive();
    make_port(request.name);
    if (!peer) return;
    const auto subscribe = is_input_ ? snd_seq_connect_from : snd_seq_connect_to;
    insist_on(subscribe(get(), own_.port, peer->client, peer->port));
  }

  [[nodiscard]] snd_seq_t* get() const noexcept { return sequencer_.get(); }
  [[nodiscard]] snd_midi_event_t* coder() const noexcept { return coder_.get(); }
  [[nodiscard]] int port() const noexcept { return own_.port; }

  // Unplugging ends the subscription, so this also sees a replug too quick to show in the list of ports.
  [[nodiscard]] bool is_connected() const {
    if (peer_) {
      snd_seq_port_subscribe_t* wanted = nullptr;
      snd_seq_port_subscribe_alloca(&wanted);
      snd_seq_port_subscribe_set_sender(wanted, is_input_ ? &*peer_ : &own_);
      snd_seq_port_subscribe_set_dest(wanted, is_input_ ? &own_ : &*peer_);
      return snd_seq_get_port_subscription(get(), wanted) >= 0;
    }
    snd_seq_port_info_t* info = nullptr;
    snd_seq_port_info_alloca(&info);
    if (snd_seq_get_port_info(get(), port(), info) < 0) return false;
    return (is_input_ ? snd_seq_port_info_get_write_use(info) : snd_seq_port_info_get_read_use(info)) > 0;
  }

  // How long ago the event came to the port. The queue's clock is no other's, so only a difference can be used.
  [[nodiscard]] Time age_of(const snd_seq_event_t& event) const noexcept {
    snd_seq_queue_status_t* status = nullptr;
    snd_seq_queue_status_alloca(&status);
    if (queue_ < 0 || event.queue != queue_ || snd_seq_get_queue_status(get(), queue_, status) < 0) return {};
    return std::max(time_of(*snd_seq_queue_status_get_real_time(status)) - time_of(event.time.time), Time::zero());
  }

  const std::string name;

 private:
  // The machine has only 32 queues. Without one, events count from when they are read.
  void prepare_to_receive() {
    insist_on(snd_seq_set_client_pool_input(get(), alsa_backlog));
    // One SysEx can be as large as that pool. If it could not be read whole, it would block the rest for ever.
    insist_on(snd_seq_set_input_buffer_size(get(), alsa_backlog * sizeof(snd_seq_event_t)));
    queue_ = snd_seq_alloc_queue(get());
    if (queue_ >= 0 && (snd_seq_start_queue(get(), queue_, nullptr) < 0 || snd_seq_drain_output(get()) < 0))
      queue_ = -1;
  }

  void make_port(const std::string& port_name) {
    snd_seq_port_info_t* info = nullptr;
    snd_seq_port_info_alloca(&info);
    snd_seq_port_info_set_name(info, port_name.c_str());
    snd_seq_port_info_set_type(info, SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_APPLICATION);
    snd_seq_port_info_set_midi_channels(info, 16);
    snd_seq_port_info_set_capability(info, is_input_ ? SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE
                                                     : SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ);
    if (queue_ >= 0) {
      snd_seq_port_info_set_timestamping(info, 1);
      snd_seq_port_info_set_timestamp_real(info, 1);
      snd_seq_port_info_set_timestamp_queue(info, queue_);
    }
    insist_on(snd_seq_create_port(get(), info));
    own_ = *snd_seq_port_info_get_addr(info);
  }

  const bool is_input_;
  const std::optional<snd_seq_addr_t> peer_;
  std::unique_ptr<snd_seq_t, int (*)(snd_seq_t*)> sequencer_{nullptr, snd_seq_close};
  std::unique_ptr<snd_midi_event_t, void (*)(snd_midi_event_t*)> coder_{nullptr, snd_midi_event_free};
  int queue_ = -1;  // whose clock stamps what comes
  snd_seq_addr_t own_{};
};

class AlsaInput final : public InputPort {
 public:
  AlsaInput(const PortRequest& request, std::optional<snd_seq_addr_t> peer) : client_(request, Direction::input, peer) {
    snd_seq_poll_descriptors(client_.get(), &readable_, 1, POLLIN);
  }

  [[nodiscard]] std::string name() const override { return client_.name; }
  [[nodiscard]] bool is_connected() const override { return client_.is_connected(); }

  void start(MidiReceiver& receiver) override {
    receiver.lend_thread(true);
    worker_.emplace("input", stop_, [this, &receiver] { round(receiver); });
    worker_->ask_for_realtime(Priority::input);
  }

 private:
  void round(MidiReceiver& receiver) noexcept {
    if (snd_seq_event_input_pending(client_.get(), 0) == 0) {
      std::array wanted{readable_, pollfd{stop_.descriptor(), POLLIN, 0}};
      ::poll(wanted.data(), wanted.size(), -1);
    }
    snd_seq_event_t* event = nullptr;
    const int result = snd_seq_event_input(client_.get(), &event);
    // The kernel has thrown away all that it kept, and does not tell how much more there was.
    if (result == -ENOSPC) receiver.on_overflow(alsa_backlog);
    if (result >= 0) pass_on(*event, receiver);
  }

  void pass_on(const snd_seq_event_t& event, MidiReceiver& receiver) noexcept {
    const Time now = machine_clock.now();
    latest_ = std::max(latest_, now - client_.age_of(event));
    if (event.type == SND_SEQ_EVENT_SYSEX && snd_seq_ev_is_variable(&event))
      return receiver.on_midi({static_cast<const std::uint8_t*>(event.data.ext.ptr), event.data.ext.len}, latest_);
    std::array<std::uint8_t, longest_event> bytes{};
    if (const long size = snd_midi_event_decode(client_.coder(), bytes.data(), longest_event, &event); size > 0)
      receiver.on_midi(std::span(bytes).first(size), latest_);
  }

  AlsaClient client_;
  pollfd readable_{};
  Time latest_{};
  Wakeup stop_;
  std::optional<Worker> worker_;
};

class AlsaOutput final : public OutputPort {
 public:
  AlsaOutput(const PortRequest& request, std::optional<snd_seq_addr_t> peer)
      : client_(request, Direction::output, peer) {}

  [[nodiscard]] std::string name() const override { return client_.name; }
  [[nodiscard]] bool is_connected() const override { return client_.is_connected(); }
  [[nodiscard]] bool has_room() const noexcept override { return true; }

  bool send(const std::shared_ptr<OutgoingMidi>& message) override {
    const std::span bytes(reinterpret_cast<const std::uint8_t*>(message->bytes.data()), message->bytes.size());
    snd_seq_event_t event{};
    if (bytes[0] == midi::sysex) {
      snd_seq_ev_set_sysex(&event, bytes.size(), const_cast<std::uint8_t*>(bytes.data()));
    } else {
      snd_midi_event_reset_encode(client_.coder());
      snd_midi_event_encode(client_.coder(), bytes.data(), std::ssize(bytes), &event);
    }
    snd_seq_ev_set_source(&event, client_.port());
    snd_seq_ev_set_subs(&event);
    snd_seq_ev_set_direct(&event);
    return event.type != SND_SEQ_EVENT_NONE && snd_seq_event_output_direct(client_.get(), &event) >= 0 &&
           message->leave_queue(OutgoingMidi::State::delivered);
  }

 private:
  AlsaClient client_;
};

}  // namespace

std::unique_ptr<InputPort> open_alsa_input(const PortRequest& request, std::optional<snd_seq_addr_t> peer) {
  return std::make_unique<AlsaInput>(request, peer);
}

std::unique_ptr<OutputPort> open_alsa_output(const PortRequest& request, std::optional<snd_seq_addr_t> peer) {
  return std::make_unique<AlsaOutput>(request, peer);
}

}  // namespace notecue
