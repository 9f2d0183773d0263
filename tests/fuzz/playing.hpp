#pragma once
#include <string>
#include <string_view>

#include "config/show/show.hpp"

// What the daemon does with input that a parser has accepted, for the fuzzer.
namespace notecue::test {

// Plays the show's first patterns as written, and fills in the cues that they fire.
void play_as_written(const Show& show);

// Three bytes a note: the time since the last; the key, and whether it is let go; the velocity and the channel.
std::string sample_performance();
// Through a show with every model, and through the search for near misses.
void perform(std::string_view bytes);
// As playings to learn from, which a long silence separates.
void learn_from(std::string_view bytes);

// Four bytes a message: the time since the last, and any channel message. They come from a keyboard, a guitar, a wind
// controller and a kit in turn, to a show with chords, a hold, a score and plain triggers.
std::string sample_band();
void play_in_band(std::string_view bytes);

}  // namespace notecue::test
