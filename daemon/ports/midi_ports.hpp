#pragma once
#include <list>
#include <map>
#include <mutex>

#include "daemon/ports/midi_system.hpp"
#include "daemon/system/threads.hpp"

namespace notecue {

// An input. It is told, on a thread of MidiPorts, when its port has opened, and at every try that leaves it closed.
class PortReader : public MidiReceiver {
 public:
  virtual void on_port(bool is_open, const std::string& detail) = 0;
  // Its virtual port stays open, and has got its first connection or lost its last.
  virtual void on_patched(const std::string& detail) = 0;

 protected:
  ~PortReader() = default;
};

// An output, which is told the same: with its port, and with null before that closes or when it cannot be opened.
class PortWriter {
 public:
  virtual void on_port(OutputPort* port, const std::string& detail) = 0;
  // See MidiSystem::open_output().
  [[nodiscard]] virtual std::shared_ptr<Wakeup> progress_wakeup() const = 0;
  // Whether its virtual port is to be watched, until something is connected to it.
  [[nodiscard]] virtual bool awaits_listener() const = 0;
  virtual void on_listener() = 0;

 protected:
  ~PortWriter() = default;
};

// Keeps every midi: and virtual: port open, with one JACK client. ALSA and JACK are tended by a thread each, so that a
// frozen JACK server holds up nothing in ALSA.
class MidiPorts {
  struct Slot;

 public:
  // Its port is kept open, or tried four times a second, until it is destroyed. Its reader or writer is not called
  // after that. Destroying it can wait for a frozen JACK server.
  class Lease {
   public:
    Lease(std::shared_ptr<MidiPorts> ports, Slot slot);
    Lease(const Lease&) = delete;
    ~Lease();

   private:
    std::shared_ptr<MidiPorts> ports_;
    std::list<Slot>::iterator slot_;
  };

  // Any thread; they do not wait for the first try. `input` has a MidiPortSource or a VirtualPortSource.
  static std::unique_ptr<Lease> listen(const InputConfig& input, PortReader& reader);
  static std::unique_ptr<Lease> speak(const std::string& name, const MidiTarget& target, PortWriter& writer);
  // What there is to connect to. It waits for a frozen JACK server.
  static std::vector<std::pair<Direction, MidiPort>> list();

  MidiPorts();
  ~MidiPorts();

 private:
  struct System {
    MidiApi api;
    std::unique_ptr<MidiSystem> (*open)(std::string& why_not);
    std::mutex mutex{};  // for what follows, and held across every call to the client or its ports
    std::unique_ptr<MidiSystem> client{};
    std::string why_not{};
    std::map<Slot*, std::unique_ptr<OwnPort>> ports{};
  };

  // The process's one, for as long as someone holds it.
  static std::shared_ptr<MidiPorts> shared();

  // These need the system's mutex.
  void tend(System& system);
  void drop_broken(System& system);
  void connect(System& system, Slot& slot);
  // Gives the reason if it fails, or throws std::exception.
  std::string open(System& system, Slot& slot);
  void watch(Slot& slot, const OwnPort& port);

  // These need `mutex_`.
  [[nodiscard]] const MidiPort* choose_peer(const Slot& slot, const std::vector<MidiPort>& ports) const;
  [[nodiscard]] bool would_echo(const Slot& slot, const std::string& peer) const;

  System alsa_{MidiApi::alsa, open_alsa};
  System jack_{MidiApi::jack, join_jack};
  std::mutex mutex_;  // for the slots; taken second, and never held across a call that can wait for JACK
  std::list<Slot> slots_;
  Wakeup alsa_wakeup_;
  Wakeup jack_wakeup_;
  Worker jack_worker_;
  Worker alsa_worker_;
};

}  // namespace notecue
