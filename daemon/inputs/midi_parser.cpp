#include "daemon/inputs/midi_parser.hpp"

namespace notecue {
namespace {

constexpr std::uint8_t first_status = 0x80;
constexpr std::uint8_t first_system = 0xF0;
constexpr std::uint8_t first_realtime = 0xF8;

}  // namespace

void MidiParser::parse(Bytes bytes, Time time, MessageSink& sink) noexcept {
  for (const std::uint8_t byte : bytes) {
    if (byte >= first_realtime) continue;  // these may come anywhere, and disturb nothing
    if (byte >= first_status) {
      status_ = byte < first_system ? byte : 0;
      first_.reset();
    } else if (status_ == 0) {
      continue;
    } else if (MidiMessage{time, status_}.has_one_data_byte()) {
      sink.on_message({time, status_, byte, 0});
    } else if (first_) {
      sink.on_message({time, status_, *first_, byte});
      first_.reset();
    } else {
      first_ = byte;
    }
  }
}

}  // namespace notecue
