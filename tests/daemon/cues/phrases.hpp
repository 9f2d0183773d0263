#pragma once
#include "tests/daemon/cues/engine_fixture.hpp"

// What the tests of the rules play, and parts of their shows.
namespace notecue::test::phrases {

inline const std::string up = "C4 E4 G4 C5";
inline const std::string on = "A5 F5 D5 B4";
inline const std::string down = "F#3 D#3 C#3 A#2";
inline const std::string both = pattern("up", up) + pattern("down", down);
inline const std::string why = "[events]\nskipped = true\n";

// "short" is the start of "long".
inline std::string nested(const std::string& more = "") {
  return pattern("short", up, "group = 'g'\n" + more) + pattern("long", up + ' ' + on, "group = 'g'\n" + more);
}

inline MidiMessage pedal(std::uint8_t number, std::uint8_t value) {
  return {{}, MidiMessage::controller, number, value};
}

}  // namespace notecue::test::phrases
