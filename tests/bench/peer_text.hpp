#pragma once
#include <cstddef>
#include <string>

// Music as the strings that edlib and Hyperscan search.
namespace notecue::bench {

template <class Notes>
std::string pitch_bytes(const Notes& notes) {
  std::string bytes;
  for (const auto& note : notes) bytes += static_cast<char>(note.pitch.number());
  return bytes;
}

// `pitches` are MIDI numbers.
template <class Pitches>
std::string interval_bytes(const Pitches& pitches) {
  std::string bytes;
  for (std::size_t at = 1; at < pitches.size(); ++at) bytes += static_cast<char>(pitches[at] - pitches[at - 1]);
  return bytes;
}

}  // namespace notecue::bench
