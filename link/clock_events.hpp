// SPDX-License-Identifier: GPL-2.0-or-later
#pragma once
#include <cstdint>
#include <optional>
#include <string>

#include "session.hpp"

namespace notecue::link {

// notecue's `clock` event, as docs/reference/control.md has it.
struct ClockEvent {
  enum State : std::uint8_t { running, waiting, stopped };

  std::string score;
  State state = stopped;
  double bpm = 0, phase = 0, bar_length = 0;
  Moment at;
};

// "tcp://HOST:PORT" or "unix:PATH".
struct Address {
  // Throws std::invalid_argument.
  explicit Address(const std::string& written);

  std::string text, host, port, path;
};

// A subscription to notecue's event socket.
class ClockEvents {
 public:
  // Both throw std::runtime_error with the cause, after which the subscription is over.
  explicit ClockEvents(const Address& address);
  // Waits for one. Nothing once the descriptor `interrupt` can be read.
  std::optional<ClockEvent> next(int interrupt = -1);

  ClockEvents(const ClockEvents&) = delete;
  ~ClockEvents();

 private:
  int socket_;
  std::string unread_;
};

}  // namespace notecue::link
