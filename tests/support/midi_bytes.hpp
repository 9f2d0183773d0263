#pragma once
#include <string>
#include <string_view>
#include <vector>

// Standard MIDI Files for tests, byte by byte.
namespace notecue::test {

// "90 3C 64" as three bytes.
std::string from_hex(std::string_view hex);
std::string midi_header(int format, int tracks, int division);
std::string midi_chunk(std::string_view kind, std::string_view body);
// The events, in hexadecimal with their delta times, and an end-of-track.
std::string midi_track(std::string_view events);

struct Strike {
  int milliseconds = 0;
  int pitch = 60;
  int channel = 1;
  int velocity = 80;
};
// One track for each list of strikes, which are in order of time. A tick is a millisecond.
std::string midi_file_of(const std::vector<std::vector<Strike>>& tracks);

}  // namespace notecue::test
