#pragma once
#include <filesystem>
#include <string>
#include <vector>

#include "matchers/scores/follower.hpp"

// The recitals of the evaluation material, and how well they are followed.
// - exact: the share of written onsets at whose first note the place is within 0.1 beat.
// - tracked: the performances in which no 30 s have a median error above that.
// - on time, missed: the shares of downbeats whose cue comes within 0.1 s, and not within 2 s.
// - false: cues that come twice or over 2 s away, for each 100 downbeats.
// - locked: the median count of onsets after a jump, up to the first of three that are exact.
// - settled: exact, from the ninth onset after a jump.
namespace notecue::bench {

// When the first note of a written chord was played.
struct TrueOnset {
  double time = 0;
  std::uint32_t measure = 1;
  double offset = 0;
  int since = 1;  // counts the onsets from the start, or from a jump
};

struct RecitalTake {
  std::vector<Note> notes;  // only the strikes
  std::vector<TrueOnset> truth;
};

struct Recital {
  struct Measure {
    double start = 0, beat = 1;
    bool has_cue = false;
  };

  std::string name;
  scores::Piece piece;            // with a mark at each bar whose number is its own; a mark's key is its measure
  std::vector<Measure> measures;  // from index 1
  std::vector<RecitalTake> takes;
  RecitalTake practice;
};

// By name.
std::vector<Recital> read_recitals(const std::filesystem::path& folder);

struct Followed final : scores::FollowerSink {
  void on_passing(const scores::Passing& passing) noexcept override { passings.push_back(passing); }
  void on_position(const scores::Position& position) noexcept override { positions.push_back(position); }

  std::vector<scores::Passing> passings;
  std::vector<scores::Position> positions;
};

Followed follow_take(scores::Follower& follower, const RecitalTake& take);

struct FollowingTally {
  double onsets = 0, exact = 0;
  double takes = 0, tracked = 0;
  double downbeats = 0, on_time = 0, missed = 0, false_cues = 0;
  double later_onsets = 0, settled = 0;  // from the ninth after a jump
  std::vector<int> locks;                // for each jump

  // What is told of any piece but `piece` in the set list is wrong.
  void add(const Recital& recital, std::size_t piece, const RecitalTake& take, const Followed& followed);
  [[nodiscard]] double median_lock() const;
};

}  // namespace notecue::bench
