#include "daemon/inputs/midi_ports.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "daemon/inputs/port_choice.hpp"
#include "daemon/system/clock.hpp"

namespace notecue {
namespace {

// ALSA and JACK allow about 63 bytes, and give a colon a meaning.
std::string usable_name(const std::string& name) {
  std::string usable = name.substr(0, 40);
  std::replace(usable.begin(), usable.end(), ':', '_');
  return usable;
}

// JACK shows a new connection from its next cycle on.
bool await_connection(const MidiSystem& system, const std::string& sender, const std::string& receiver) {
  const Time limit = monotonic_now() + std::chrono::milliseconds(500);
  while (!system.connects(sender, receiver)) {
    if (!system.alive() || monotonic_now() > limit) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

}  // namespace

struct MidiPorts::Slot {
  InputStatus status;
  MessageSink& sink;
  std::optional<MidiPortSource> wanted{};  // none for a virtual port
  MidiApi api = MidiApi::any;
  std::string client_name{};
  std::string port_name{};
  std::optional<std::promise<void>> first_try{};

  // While it is open:
  std::unique_ptr<RtMidiPort> port{};
  const System* system = nullptr;
  std::string sender{};

  void close(std::string why) {
    port.reset();
    system = nullptr;
    status.absent(std::move(why));
  }
};

class MidiPorts::Handle final : public Listener {
 public:
  Handle(MidiPorts& ports, std::list<Slot>::iterator slot) : ports_(ports), slot_(slot) {}
  ~Handle() override {
    const std::lock_guard lock(ports_.mutex_);
    ports_.admit_arrivals();
    ports_.slots_.erase(slot_);
  }

 private:
  MidiPorts& ports_;
  std::list<Slot>::iterator slot_;
};

MidiPorts::MidiPorts(Reports& reports)
    : reports_(reports),
      muffler_(reports),
      systems_{{{MidiApi::alsa, open_alsa, {}, {}}, {MidiApi::jack, open_jack, {}, {}}}},
      worker_("ports", bell_, [this] {
        bell_.wait_until(monotonic_now() + retry_interval);
        tend();
      }) {}

MidiPorts::~MidiPorts() = default;

std::unique_ptr<Listener> MidiPorts::listen(const InputConfig& input, MessageSink& sink) {
  Slot slot{{input.name, reports_}, sink};
  // RtMidi makes a client for each port. JACK would number clients of one name in the order that they happen to open.
  slot.client_name = "notecue." + usable_name(input.name);
  if (const auto* source = std::get_if<VirtualPortSource>(&input.source)) {
    slot.api = source->api;
    slot.port_name = source->name;
  } else {
    slot.wanted = std::get<MidiPortSource>(input.source);
    slot.api = slot.wanted->api;
    // Unique on this machine, so that another input's connection is not taken for this one's.
    static int made = 0;
    slot.port_name = fmt::format("in-{}-{}", ::getpid(), ++made);
  }
  const std::future<void> tried = slot.first_try.emplace().get_future();
  std::unique_lock lock(arrivals_mutex_);
  auto handle = std::make_unique<Handle>(*this, arrivals_.insert(arrivals_.end(), std::move(slot)));
  lock.unlock();
  bell_.ring();
  if (tried.wait_for(std::chrono::seconds(3)) == std::future_status::timeout) {
    reports_.post(InputChange{input.name, InputState::waiting, "the MIDI system does not answer"});
  }
  return handle;
}

void MidiPorts::admit_arrivals() {
  const std::lock_guard lock(arrivals_mutex_);
  const auto has_plain_name = [](const Slot& other) { return other.client_name == "notecue"; };
  while (!arrivals_.empty()) {
    Slot& slot = arrivals_.front();
    if (!slot.wanted && std::none_of(slots_.begin(), slots_.end(), has_plain_name)) slot.client_name = "notecue";
    slots_.splice(slots_.end(), arrivals_, arrivals_.begin());
  }
}

void MidiPorts::tend() {
  const std::lock_guard lock(mutex_);
  admit_arrivals();
  for (System& system : systems_) drop_broken(system);
  for (Slot& slot : slots_) {
    if (!slot.port) connect(slot);
    if (auto first_try = std::exchange(slot.first_try, std::nullopt)) first_try->set_value();
  }
}

void MidiPorts::drop_broken(System& system) {
  if (!system.client) return;
  const bool alive = system.client->alive();
  for (Slot& slot : slots_) {
    if (slot.system != &system) continue;
    if (!alive) {
      slot.close("the JACK server has stopped");
    } else if (slot.wanted && !system.client->connects(slot.sender, slot.port_name)) {
      slot.close(slot.sender + " was disconnected");
    }
  }
  if (!alive) system.client.reset();
}

void MidiPorts::connect(Slot& slot) {
  std::string reasons;
  for (System& system : systems_) {
    if (slot.api != MidiApi::any && slot.api != system.api) continue;
    const std::string reason = connect_through(system, slot);
    if (slot.port) return;
    reasons += (reasons.empty() ? "" : ", and ") + reason;
  }
  slot.status.absent(reasons);
}

std::string MidiPorts::connect_through(System& system, Slot& slot) {
  const char* title = system.api == MidiApi::alsa ? "ALSA" : "JACK";
  if (!system.client) system.client = system.open(system.why_not);
  if (!system.client) return system.why_not;

  slot.sender.clear();
  if (slot.wanted) {
    std::vector<HeldPort> held;
    for (const Slot& other : slots_) {
      if (other.port && other.wanted) held.push_back({*other.wanted, other.sender});
    }
    const std::vector<MidiPort> ports = system.client->ports();
    const MidiPort* chosen = choose_port(*slot.wanted, ports, held);
    if (chosen == nullptr) {
      return fmt::format("{} has {} with \"{}\" in its name (see notecue ports)", title,
                         slot.wanted->nth == 1 ? "no port" : fmt::format("no port number {}", slot.wanted->nth),
                         slot.wanted->name);
    }
    slot.sender = chosen->name;
  }

  if (!system.client->alive()) return "the JACK server has stopped";
  try {
    auto port = std::make_unique<RtMidiPort>(system.api, slot.client_name, slot.port_name, slot.sender, slot.sink);
    if (slot.wanted && !await_connection(*system.client, slot.sender, slot.port_name)) {
      return fmt::format("{} did not connect {}", title, slot.sender);
    }
    slot.port = std::move(port);
  } catch (const std::exception& error) {
    return fmt::format("{} could not open a port ({})", title, error.what());
  }
  slot.system = &system;
  slot.status.connected(
      fmt::format("{} port {}", title, slot.wanted ? slot.sender : slot.client_name + ":" + slot.port_name));
  return {};
}

}  // namespace notecue
