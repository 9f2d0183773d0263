#include <dlfcn.h>
#include <unistd.h>

#include <array>

#include "daemon/ports/jack_port.hpp"
#include "daemon/ports/midi_system.hpp"

namespace notecue {
namespace {

void ignore_message(const char* /*message*/) {}

// JACK1 lacks this function, and a program that is linked to it would not start there.
bool is_pipewire() {
  const auto version = reinterpret_cast<const char* (*)()>(::dlsym(RTLD_DEFAULT, "jack_get_version_string"));
  return version != nullptr && std::string_view(version()).find("PipeWire") != std::string_view::npos;
}

class JackSystem final : public MidiSystem {
 public:
  explicit JackSystem(jack_client_t* client) : client_(client) {}

  void activate() { client_.activate(); }
  [[nodiscard]] bool alive() const noexcept override { return client_.alive(); }

  [[nodiscard]] std::vector<MidiPort> ports(Direction direction) const override {
    const auto flags = direction == Direction::input ? JackPortIsOutput : JackPortIsInput;
    const char** names = jack_get_ports(client_.get(), nullptr, JACK_DEFAULT_MIDI_TYPE, flags);
    if (names == nullptr) return {};
    const std::unique_ptr<void, void (*)(void*)> list(static_cast<void*>(names), jack_free);
    std::vector<MidiPort> found;
    for (; *names != nullptr; ++names) found.push_back({MidiApi::jack, *names, aliases_of(*names)});
    return found;
  }

  std::unique_ptr<InputPort> open_input(const PortRequest& request) override {
    return open_jack_input(client_, request);
  }

  std::unique_ptr<OutputPort> open_output(const PortRequest& request, std::shared_ptr<Wakeup> progress) override {
    return open_jack_output(client_, request, std::move(progress));
  }

 private:
  [[nodiscard]] std::vector<std::string> aliases_of(const char* name) const {
    const jack_port_t* port = jack_port_by_name(client_.get(), name);
    if (port == nullptr) return {};
    const auto size = static_cast<std::size_t>(jack_port_name_size());
    std::vector<char> room(2 * size);
    const std::array<char*, 2> both{room.data(), room.data() + size};
    jack_port_get_aliases(port, both.data());
    // Not by the count that it returns: PipeWire can leave the first one empty, and repeats the port's name.
    std::vector<std::string> aliases;
    for (const std::string_view alias : both) {
      if (!alias.empty() && alias != name) aliases.emplace_back(alias);
    }
    return aliases;
  }

  JackClient client_;
};

std::unique_ptr<JackSystem> open_client(const char* name, std::string& why_not) {
  // Without shared memory, libjack's database complains on standard error at every try, past the handlers below.
  if (!is_pipewire() && ::access("/dev/shm", W_OK) != 0) {
    why_not = "no JACK (it needs a writable /dev/shm)";
    return nullptr;
  }
  jack_set_error_function(ignore_message);
  jack_set_info_function(ignore_message);
  jack_client_t* client = jack_client_open(name, JackNoStartServer, nullptr);
  if (client != nullptr) return std::make_unique<JackSystem>(client);
  why_not = "no JACK server is running";
  return nullptr;
}

}  // namespace

std::unique_ptr<MidiSystem> open_jack(std::string& why_not) { return open_client(listing_client, why_not); }

std::unique_ptr<MidiSystem> join_jack(std::string& why_not) {
  auto system = open_client("notecue", why_not);
  if (system) system->activate();
  return system;
}

}  // namespace notecue
