#pragma once
#include <string>
#include <vector>

#include "matchers/core/stream.hpp"

// The material and the measures of the benchmarks of `follow` with many patterns.
namespace notecue::bench {

struct HardStream {
  std::string name;
  std::vector<Note> notes;
};
// Ten-note chords, trills, glissandi and one key repeated, each at several speeds.
std::vector<HardStream> hard_streams(std::size_t count);

struct NoteTimes {
  std::vector<double> seconds;  // for each note, sorted
  std::size_t overloaded = 0;   // notes that reached the bound on work
  [[nodiscard]] double mean() const;
  [[nodiscard]] double percentile(double share) const;
};
// A note's time is its least in `rounds` runs, which leaves out what other programs take.
NoteTimes time_notes(const std::shared_ptr<const PatternSet>& set, std::span<const Note> notes, int rounds);

struct Kept {
  std::size_t kept = 0;
  std::size_t of = 0;
  [[nodiscard]] double percent() const { return 100.0 * static_cast<double>(kept) / static_cast<double>(of); }
  Kept& operator+=(const Kept& more) { return *this = {kept + more.kept, of + more.of}; }
};

// Plays `count` of the set's patterns with so many slips each, in any key, at 0.6 to 1.7 times their tempo, and over
// `accompaniment` if there is any. Counts those that fire with all patterns loaded, of those that do without the
// filter.
Kept playings_kept(const std::shared_ptr<const PatternSet>& set, std::span<const Note> accompaniment, int slips,
                   std::size_t count);

}  // namespace notecue::bench
