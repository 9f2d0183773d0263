#pragma once
#include <cstddef>
#include <span>
#include <vector>

#include "config/formats/recording.hpp"
#include "matchers/identify/method.hpp"
#include "tests/support/player.hpp"

// The material and the measures of the `identify` benchmarks.
namespace notecue::bench {

// A count for the half that parameters were chosen on, and one for the half that was held out.
struct Tries {
  void add(bool held_out, bool yes) {
    ++tried[held_out ? 1 : 0];
    met[held_out ? 1 : 0] += yes ? 1 : 0;
  }
  [[nodiscard]] std::size_t count() const { return tried[0] + tried[1]; }
  [[nodiscard]] double percent() const { return 100.0 * (met[0] + met[1]) / count(); }
  [[nodiscard]] double held_out_percent() const { return 100.0 * met[1] / tried[1]; }
  std::size_t met[2]{}, tried[2]{};
};

// A query, and the piece that it comes from.
struct Question {
  identify::Query query;
  identify::PieceId source = 0;
};

// The takes of data/fugues and data/pop, each with its piece as its group. None if they are not there.
const std::vector<Recording>& performances();
identify::Library library_of(std::span<const Recording> pieces);

// 24 notes from anywhere in the tune, in another key and tempo, played unevenly with two slips.
identify::Query slipped_excerpt(const Recording& tune, bool with_rhythm, test::Random& random);
std::vector<Question> slipped_excerpts(std::span<const Recording> tunes, std::size_t count, bool with_rhythm);
// The whole tune in the same way, with a slip to every twelve notes.
identify::Query slipped_tune(const Recording& tune, test::Random& random);
// `count` passages of `length` struck notes from the takes. Each one's source is the piece of its group.
std::vector<Question> passages(std::span<const Recording> takes, std::span<const Recording> pieces, std::size_t length,
                               std::size_t count);

// How often the source is among the first `top`. Odd sources are held out.
Tries sources_found(identify::Method& method, std::span<const Question> questions, std::size_t top);
// How often a tune's nearest other is of its group. `tunes` are the library's first pieces. Every other group is held
// out.
Tries families_found(identify::Method& method, const identify::Library& library, std::span<const Recording> tunes);

struct Listening {
  std::vector<std::size_t> notes[2];  // until the first naming, or all that were played if there was none
  Tries wrong, unnamed;
  std::size_t heard = 0;
  [[nodiscard]] std::size_t quantile(double share, bool only_held_out = false) const;
};

// Joins each playing at `joins` places, for 200 notes. Its piece is the one of its group.
Listening join_playings(const identify::Library& library, std::span<const Recording> playings, std::size_t joins);
// Plays each performance from start to end, to a library of the first takes of all other pieces.
Tries strangers_named(std::span<const Recording> takes);
// The first take of each piece, or all the others.
std::vector<Recording> first_takes(std::span<const Recording> takes, bool first = true);

}  // namespace notecue::bench
