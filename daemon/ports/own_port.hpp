#pragma once
#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "matchers/core/note.hpp"

namespace notecue {

// As notecue sees it: a keyboard's port is one for input.
enum class Direction : std::uint8_t { input, output };

struct PortRequest {
  std::string owner;  // "pads" for that input, "to-desk" for that output; empty for the first virtual input
  std::string name;
  std::string peer{};  // the port to connect to; empty for a virtual port

  // ALSA has a client for each port.
  [[nodiscard]] std::string alsa_client() const { return owner.empty() ? "notecue" : "notecue." + owner; }
  [[nodiscard]] std::string alsa_name() const { return alsa_client() + ":" + name; }
};

// Takes what comes to an input's port.
class MidiReceiver {
 public:
  // Before the first message: whether the thread that will call on_midi() can spare time for other work.
  virtual void lend_thread(bool lends) noexcept = 0;
  // These two come on the MIDI system's thread, so they must be real-time safe. The bytes are whole messages or a piece
  // of SysEx, and `time` is when they reached the port, on the monotonic clock.
  virtual void on_midi(std::span<const std::uint8_t> bytes, Time time) noexcept = 0;
  // At least so many messages have been lost.
  virtual void on_overflow(std::size_t /*messages*/) noexcept {}

 protected:
  ~MidiReceiver() = default;
};

// One whole message, shared between an output's thread and the MIDI system's.
struct OutgoingMidi {
  enum class State : std::uint8_t {
    queued,
    written,    // into a cycle that has not ended yet
    delivered,  // this and the next two are final
    withdrawn,
    too_long,
  };

  OutgoingMidi(std::string message, Time limit, Time due = never)
      : bytes(std::move(message)), expires(limit), pulse(due) {}

  // True if it was still queued. So a message is either written or withdrawn, whichever thread comes first.
  bool leave_queue(State next) noexcept {
    State expected = State::queued;
    return state.compare_exchange_strong(expected, next);
  }

  const std::string bytes;
  const Time expires;
  const Time pulse;  // of a clock's message: when it was due. Otherwise `never`
  std::atomic<State> state = State::queued;
};

// A port of ours. These calls count as its system's.
class OwnPort {
 public:
  virtual ~OwnPort() = default;
  // What others connect to.
  [[nodiscard]] virtual std::string name() const = 0;
  // To its peer; for a virtual port, to anything.
  [[nodiscard]] virtual bool is_connected() const = 0;
};

class InputPort : public OwnPort {
 public:
  // Once only. The receiver is called from then on, until the port is destroyed. Throws std::exception.
  virtual void start(MidiReceiver& receiver) = 0;
};

// The calls that it adds are for the output's thread, and never wait.
class OutputPort : public OwnPort {
 public:
  [[nodiscard]] virtual bool has_room() const noexcept = 0;
  // Needs room. False if the message was not taken.
  virtual bool send(const std::shared_ptr<OutgoingMidi>& message) = 0;
};

}  // namespace notecue
