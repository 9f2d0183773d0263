#include "tests/support/midi_bytes.hpp"

namespace notecue::test {
namespace {

std::string big_endian(std::size_t value, int size) {
  std::string bytes;
  while (size-- > 0) bytes += static_cast<char>(value >> (8 * size));
  return bytes;
}

std::string quantity(int value) {
  std::string bytes(1, static_cast<char>(value & 0x7F));
  while ((value >>= 7) > 0) bytes.insert(0, 1, static_cast<char>(value | 0x80));
  return bytes;
}

}  // namespace

std::string from_hex(std::string_view hex) {
  std::string bytes;
  for (std::size_t at = 0; (at = hex.find_first_not_of(' ', at)) != std::string_view::npos; at += 2) {
    bytes += static_cast<char>(std::stoi(std::string(hex.substr(at, 2)), nullptr, 16));
  }
  return bytes;
}

std::string midi_header(int format, int tracks, int division) {
  return midi_chunk("MThd", big_endian(format, 2) + big_endian(tracks, 2) + big_endian(division, 2));
}

std::string midi_chunk(std::string_view kind, std::string_view body) {
  return std::string(kind) + big_endian(body.size(), 4) + std::string(body);
}

std::string midi_track(std::string_view events) {
  return midi_chunk("MTrk", from_hex(events) + from_hex("00 FF 2F 00"));
}

std::string midi_file_of(const std::vector<std::vector<Strike>>& tracks) {
  std::string file = midi_header(1, static_cast<int>(tracks.size()), 500);
  for (const auto& strikes : tracks) {
    std::string events;
    int now = 0;
    for (const Strike& strike : strikes) {
      events += quantity(strike.milliseconds - now);
      for (const int byte : {0x8F + strike.channel, strike.pitch, strike.velocity}) events += static_cast<char>(byte);
      now = strike.milliseconds;
    }
    file += midi_chunk("MTrk", events + from_hex("00 FF 2F 00"));
  }
  return file;
}

}  // namespace notecue::test
