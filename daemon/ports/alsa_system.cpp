#include <fmt/core.h>

#include <stdexcept>

#include "config/files/descriptor.hpp"
#include "daemon/ports/alsa_port.hpp"
#include "daemon/ports/midi_system.hpp"

namespace notecue {
namespace {

void say_nothing(const char* /*file*/, int /*line*/, const char* /*function*/, int /*error*/, const char* /*format*/,
                 ...) {}

// A client of its own lists the ports.
class AlsaSystem final : public MidiSystem {
 public:
  explicit AlsaSystem(snd_seq_t* sequencer) : sequencer_(sequencer, snd_seq_close) {}

  [[nodiscard]] std::vector<MidiPort> ports(Direction direction) const override {
    std::vector<MidiPort> found;
    for (auto& peer : peers(direction)) found.push_back({MidiApi::alsa, std::move(peer.name), {}});
    return found;
  }

  std::unique_ptr<InputPort> open_input(const PortRequest& request) override {
    return open_alsa_input(request, address_of(request.peer, Direction::input));
  }

  std::unique_ptr<OutputPort> open_output(const PortRequest& request, std::shared_ptr<Wakeup> /*unrung*/) override {
    return open_alsa_output(request, address_of(request.peer, Direction::output));
  }

 private:
  struct Peer {
    std::string name;
    snd_seq_addr_t address;
  };

  [[nodiscard]] std::optional<snd_seq_addr_t> address_of(const std::string& peer, Direction direction) const {
    if (peer.empty()) return std::nullopt;
    for (const Peer& each : peers(direction)) {
      if (each.name == peer) return each.address;
    }
    throw std::runtime_error("the port has gone");
  }

  [[nodiscard]] std::vector<Peer> peers(Direction direction) const {
    const unsigned able = direction == Direction::input ? SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ
                                                        : SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE;
    constexpr unsigned midi = SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_SYNTH | SND_SEQ_PORT_TYPE_APPLICATION;
    snd_seq_client_info_t* client = nullptr;
    snd_seq_port_info_t* port = nullptr;
    snd_seq_client_info_alloca(&client);
    snd_seq_port_info_alloca(&port);
    std::vector<Peer> found;
    snd_seq_client_info_set_client(client, SND_SEQ_CLIENT_SYSTEM);  // the search starts after it
    while (snd_seq_query_next_client(sequencer_.get(), client) >= 0) {
      snd_seq_port_info_set_client(port, snd_seq_client_info_get_client(client));
      snd_seq_port_info_set_port(port, -1);
      while (snd_seq_query_next_port(sequencer_.get(), port) >= 0) {
        if ((snd_seq_port_info_get_capability(port) & able) != able) continue;
        if ((snd_seq_port_info_get_type(port) & midi) == 0) continue;
        const snd_seq_addr_t address = *snd_seq_port_info_get_addr(port);
        found.push_back({fmt::format("{}:{} {}:{}", snd_seq_client_info_get_name(client),
                                     snd_seq_port_info_get_name(port), int{address.client}, int{address.port}),
                         address});
      }
    }
    return found;
  }

  std::unique_ptr<snd_seq_t, int (*)(snd_seq_t*)> sequencer_;
};

}  // namespace

std::unique_ptr<MidiSystem> open_alsa(std::string& why_not) {
  snd_lib_error_set_handler(say_nothing);
  snd_seq_t* sequencer = nullptr;
  if (const int error = -snd_seq_open(&sequencer, "default", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK); error > 0) {
    why_not = fmt::format("no ALSA sequencer (/dev/snd/seq: {}; {})", error_text(error),
                          error == EACCES ? "add this user to the audio group" : "try modprobe snd-seq");
    return nullptr;
  }
  snd_seq_set_client_name(sequencer, listing_client);
  return std::make_unique<AlsaSystem>(sequencer);
}

}  // namespace notecue
