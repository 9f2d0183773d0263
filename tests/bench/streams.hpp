#pragma once
#include <string>
#include <vector>

#include "matchers/core/stream.hpp"

namespace notecue::bench {

// So many onsets, without drums or doubled notes, in equal stretches from the start of pieces all over a set:
// "fugues", "pop" or "melodies". Without the evaluation material, four, three or one generated voices.
std::vector<Note> stream_of(const std::string& set, std::size_t count);

// Three generated voices at once, of `count` notes each.
std::vector<Note> generated_trio(std::uint64_t seed, std::size_t count);

// A MIDI file of the onsets alone.
std::string midi_of(std::span<const Note> notes);

// The processor time that a fresh stream takes for each of the notes, fed one at a time.
double seconds_a_note(const std::shared_ptr<const PatternSet>& set, std::span<const Note> notes);

}  // namespace notecue::bench
