#pragma once
#include <span>

#include "daemon/engine/midi_message.hpp"

namespace notecue {

using Bytes = std::span<const std::uint8_t>;

// Turns a MIDI 1.0 byte stream, cut anywhere, into channel messages. Real-time safe.
class MidiParser {
 public:
  // A message is stamped with the time of its last byte.
  void parse(Bytes bytes, Time time, MessageSink& sink) noexcept;

 private:
  std::uint8_t status_ = 0;  // the running status; 0 while data bytes belong to no channel message
  std::optional<std::uint8_t> first_;
};

}  // namespace notecue
