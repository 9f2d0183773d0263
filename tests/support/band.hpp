#pragma once
#include <random>
#include <string>
#include <vector>

#include "daemon/events/midi_message.hpp"

// Simulated players of a MIDI guitar, a wind controller and an electronic kit. The kinds of fault are those that
// makers' manuals and players describe; the rates and sizes are estimates. All play at 75 to 150 beats a minute, with
// 10 to 12 ms of unevenness and no wrong notes.
// - Guitar: the tracker takes two periods and 3 to 10 ms. 15% of plucks start on a wrong note for 15 to 45 ms, 20%
//   leave a ghost of 30 to 90 ms, and 30% ring on. Bends take 60 to 220 ms, and slides 15 to 40 ms a fret. Vibrato is
//   0.2 to 0.9 semitones wide.
// - Wind: 30% of slurs, 60% of those across the octave and 10% of tongued notes have one or two wrong fingerings of
//   about 22 ms. 35% of notes are scooped by up to a tone.
// - Drums: 25% of strokes are on a rim or edge. With flams, 30% have a grace note 15 to 50 ms ahead, and 12% trigger
//   twice.
namespace notecue::test {

// A note, or the strokes of one moment, and the beats until the next.
struct Figure {
  std::vector<int> keys;  // of drums: as a Roland kit's heads send them
  double beats = 1;
};
using Lick = std::vector<Figure>;

// A lick or fill, with other playing before and after it.
struct Gig {
  std::vector<MidiMessage> messages;
  // From when the closing note is set out for until it sounds. They differ if it is bent to, or a flam.
  Time closing_from{};
  Time closing{};
};

enum class GuitarStyle : std::uint8_t { picked, slurred, bent, bent_in_steps, one_channel };
enum class WindStyle : std::uint8_t { tongued, slurred, scooped };
enum class DrumStyle : std::uint8_t { zones, flams, over_time, rolls };

// 6 to 10 notes of the blues scale on A.
Lick random_lick(std::mt19937& random);
// Two or three beats on the snare and toms, and then kick and crash.
Lick random_fill(std::mt19937& random, DrumStyle style);
// As note text, in key numbers.
std::string text_of(const Lick& lick);

Gig play_guitar(const Lick& lick, GuitarStyle style, std::mt19937& random);
Gig play_wind(const Lick& lick, WindStyle style, std::mt19937& random);
// An empty fill leaves only the groove.
Gig play_drums(const Lick& fill, DrumStyle style, std::mt19937& random, int bars_of_groove = 1);

}  // namespace notecue::test
