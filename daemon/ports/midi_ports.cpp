#include "daemon/ports/midi_ports.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "daemon/ports/port_choice.hpp"
#include "daemon/system/machine_clock.hpp"

namespace notecue {
namespace {

constexpr Time tending_interval = std::chrono::milliseconds(250);

// ALSA and JACK allow about 63 bytes, and give a colon a meaning.
std::string usable_name(const std::string& name) {
  std::string usable = name.substr(0, 40);
  std::replace(usable.begin(), usable.end(), ':', '_');
  return usable;
}

const char* title_of(MidiApi api) { return api == MidiApi::alsa ? "ALSA" : "JACK"; }

std::string echo_text(const std::string& port) {
  return port + " gives back what it is sent, and an input listens to it; send to virtual:NAME instead";
}

// JACK shows a new connection from its next cycle on.
bool await_connection(const MidiSystem& system, const OwnPort& port) {
  const Time limit = machine_clock.now() + std::chrono::seconds(2);
  while (!port.is_connected()) {
    if (!system.alive() || machine_clock.now() > limit) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

}  // namespace

struct MidiPorts::Slot {
  // One of the two.
  PortReader* reader = nullptr;
  PortWriter* writer = nullptr;

  MidiApi api = MidiApi::any;
  PortRequest request{};                   // without its peer
  std::optional<MidiPortSource> wanted{};  // none for a virtual port

  // The rest changes, under the mutex.
  std::string not_in_alsa{};  // why; until JACK has had its turn
  bool is_open = false;
  std::string peer{};  // while it is open
  std::string detail{};
  bool is_deaf = false;  // a virtual input that nothing is connected to

  [[nodiscard]] Direction direction() const { return writer != nullptr ? Direction::output : Direction::input; }
  // Where either system will do, JACK is tried each time that ALSA has failed.
  [[nodiscard]] bool is_due_in(MidiApi system) const {
    return !is_open && (api == system || (api == MidiApi::any && (system == MidiApi::alsa || !not_in_alsa.empty())));
  }
  [[nodiscard]] std::string description() const { return detail + (is_deaf ? "; nothing is connected to it" : ""); }

  void tell_of_absence(const std::string& why) const {
    if (writer != nullptr) writer->on_port(nullptr, why);
    if (reader != nullptr) reader->on_port(false, why);
  }
};

MidiPorts::Lease::Lease(std::shared_ptr<MidiPorts> ports, Slot slot) : ports_(std::move(ports)) {
  const std::lock_guard lock(ports_->mutex_);
  std::list<Slot>& slots = ports_->slots_;
  const auto has_plain_name = [](const Slot& other) { return other.request.owner.empty(); };
  if (slot.reader != nullptr && !slot.wanted && std::ranges::none_of(slots, has_plain_name)) slot.request.owner.clear();
  slot_ = slots.insert(slots.end(), std::move(slot));
  ports_->alsa_wakeup_.notify();
}

// A round that has begun may still use the slot, and holds its system's mutex until it ends.
MidiPorts::Lease::~Lease() {
  std::list<Slot> leaving;
  std::unique_lock lock(ports_->mutex_);
  leaving.splice(leaving.end(), ports_->slots_, slot_);
  lock.unlock();
  for (System* system : {&ports_->alsa_, &ports_->jack_}) {
    if (slot_->api != MidiApi::any && slot_->api != system->api) continue;
    const std::lock_guard between_rounds(system->mutex);
    system->ports.erase(&*slot_);
  }
}

std::shared_ptr<MidiPorts> MidiPorts::shared() {
  // The last holder closes the old one under the lock, so that two never exist at once.
  static std::mutex mutex;
  static std::unique_ptr<MidiPorts> ports;
  static int holders = 0;
  std::unique_lock lock(mutex);
  if (!ports) ports = std::make_unique<MidiPorts>();
  ++holders;
  lock.unlock();
  return {ports.get(), [](MidiPorts* /*ports*/) {
            const std::lock_guard leaving(mutex);
            if (--holders == 0) ports.reset();
          }};
}

MidiPorts::MidiPorts()
    : jack_worker_("jack ports", jack_wakeup_,
                   [this] {
                     jack_wakeup_.wait_until(machine_clock, never);
                     const std::lock_guard lock(jack_.mutex);
                     tend(jack_);
                   }),
      alsa_worker_("alsa ports", alsa_wakeup_, [this] {
        alsa_wakeup_.wait_until(machine_clock, machine_clock.now() + tending_interval);
        const std::lock_guard lock(alsa_.mutex);
        tend(alsa_);
        jack_wakeup_.notify();
      }) {}

MidiPorts::~MidiPorts() = default;

std::unique_ptr<MidiPorts::Lease> MidiPorts::listen(const InputConfig& input, PortReader& reader) {
  Slot slot{.reader = &reader};
  if (const auto* source = std::get_if<VirtualPortSource>(&input.source)) {
    slot.api = source->api;
    slot.request = {usable_name(input.name), source->name};
  } else {
    slot.wanted = std::get<MidiPortSource>(input.source);
    slot.api = slot.wanted->api;
    slot.request = {usable_name(input.name), "in"};
  }
  return std::make_unique<Lease>(shared(), std::move(slot));
}

std::unique_ptr<MidiPorts::Lease> MidiPorts::speak(const std::string& name, const MidiTarget& target,
                                                   PortWriter& writer) {
  Slot slot{.writer = &writer, .api = target.port.api};
  slot.request = {"to-" + usable_name(name), target.is_virtual ? target.port.name : "out"};
  if (!target.is_virtual) slot.wanted = target.port;
  return std::make_unique<Lease>(shared(), std::move(slot));
}

std::vector<std::pair<Direction, MidiPort>> MidiPorts::list() {
  const std::shared_ptr<MidiPorts> ports = shared();
  std::vector<std::pair<Direction, MidiPort>> found;
  for (System* system : {&ports->alsa_, &ports->jack_}) {
    const std::lock_guard lock(system->mutex);
    ports->drop_broken(*system);
    if (!system->client) system->client = system->open(system->why_not);
    if (!system->client) continue;
    for (const Direction direction : {Direction::input, Direction::output}) {
      for (MidiPort& port : system->client->ports(direction)) found.emplace_back(direction, std::move(port));
    }
  }
  return found;
}

void MidiPorts::tend(System& system) {
  drop_broken(system);
  std::vector<Slot*> due;
  std::unique_lock lock(mutex_);
  for (Slot& slot : slots_) {
    if (slot.is_due_in(system.api)) due.push_back(&slot);
  }
  lock.unlock();
  for (Slot* slot : due) connect(system, *slot);
  for (const auto& [slot, port] : system.ports) watch(*slot, *port);
}

void MidiPorts::drop_broken(System& system) {
  if (!system.client) return;
  const bool alive = system.client->alive();
  for (auto next = system.ports.begin(); next != system.ports.end();) {
    const auto each = next++;
    Slot& slot = *each->first;
    const bool is_cut = alive && slot.wanted && !each->second->is_connected();
    std::unique_lock lock(mutex_);
    if (alive && !is_cut && !would_echo(slot, slot.peer)) continue;
    const std::string why = !alive   ? "the JACK server has stopped"
                            : is_cut ? slot.peer + " was disconnected"
                                     : echo_text(slot.peer);
    // A writer must let go of its port first, and a reader must have had its last message.
    if (slot.writer != nullptr) slot.tell_of_absence(why);
    lock.unlock();
    system.ports.erase(each);
    lock.lock();
    slot.is_open = false;
    if (slot.reader != nullptr) slot.tell_of_absence(why);
  }
  if (!alive) system.client.reset();
}

void MidiPorts::connect(System& system, Slot& slot) {
  std::string why_not;
  try {
    why_not = open(system, slot);
  } catch (const std::exception& error) {
    why_not = fmt::format("{} could not open a port ({})", title_of(system.api), error.what());
  }
  const std::lock_guard lock(mutex_);
  const std::string before = std::exchange(slot.not_in_alsa, {});
  if (slot.is_open || why_not.empty()) return;
  if (slot.api == MidiApi::any && system.api == MidiApi::alsa) {
    slot.not_in_alsa = why_not;
  } else {
    slot.tell_of_absence(before.empty() ? why_not : before + ", and " + why_not);
  }
}

std::string MidiPorts::open(System& system, Slot& slot) {
  if (!system.client) system.client = system.open(system.why_not);
  if (!system.client) return system.why_not;
  MidiSystem& client = *system.client;
  PortRequest request = slot.request;
  if (slot.wanted) {
    const std::vector<MidiPort> ports = client.ports(slot.direction());
    const std::lock_guard lock(mutex_);
    const MidiPort* chosen = choose_peer(slot, ports);
    if (chosen == nullptr) {
      return fmt::format("{} has {} with \"{}\" in its name (see notecue ports)", title_of(system.api),
                         slot.wanted->nth == 1 ? "no port" : fmt::format("no port number {}", slot.wanted->nth),
                         slot.wanted->name);
    }
    request.peer = chosen->name;
    if (would_echo(slot, request.peer)) return echo_text(request.peer);
  }
  if (!client.alive()) return "the JACK server has stopped";

  auto output = slot.writer != nullptr ? client.open_output(request, slot.writer->progress_wakeup()) : nullptr;
  auto input = slot.reader != nullptr ? client.open_input(request) : nullptr;
  const OwnPort& port = output ? static_cast<OwnPort&>(*output) : *input;
  if (slot.wanted && !await_connection(client, port))
    return fmt::format("{} did not connect {}", title_of(system.api), request.peer);
  const bool is_deaf = input && !slot.wanted && !port.is_connected();

  const std::lock_guard lock(mutex_);
  if (slot.is_open) return {};  // the other system has been quicker
  if (input) input->start(*slot.reader);
  slot.is_open = true;
  slot.is_deaf = is_deaf;
  slot.peer = request.peer;
  slot.detail = fmt::format("{} port {}", title_of(system.api), slot.wanted ? request.peer : port.name());
  if (output) slot.writer->on_port(output.get(), slot.detail);
  if (input) slot.reader->on_port(true, slot.description());
  if (output) system.ports[&slot] = std::move(output);
  if (input) system.ports[&slot] = std::move(input);
  return {};
}

void MidiPorts::watch(Slot& slot, const OwnPort& port) {
  if (slot.wanted || (slot.writer != nullptr && !slot.writer->awaits_listener())) return;
  const bool is_patched = port.is_connected();
  const std::lock_guard lock(mutex_);
  if (slot.writer != nullptr && is_patched) slot.writer->on_listener();
  if (slot.reader != nullptr && std::exchange(slot.is_deaf, !is_patched) == is_patched)
    slot.reader->on_patched(slot.description());
}

const MidiPort* MidiPorts::choose_peer(const Slot& slot, const std::vector<MidiPort>& ports) const {
  std::vector<HeldPort> held;
  for (const Slot& other : slots_) {
    if (other.is_open && other.wanted && other.direction() == slot.direction())
      held.push_back({*other.wanted, other.peer});
  }
  return choose_port(*slot.wanted, ports, held);
}

bool MidiPorts::would_echo(const Slot& slot, const std::string& peer) const {
  return slot.writer != nullptr && std::ranges::any_of(slots_, [&](const Slot& other) {
           return other.reader != nullptr && other.is_open && is_same_through_port(other.peer, peer);
         });
}

}  // namespace notecue
