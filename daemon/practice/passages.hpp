#pragma once
#include <optional>
#include <span>

#include "config/show/score_config.hpp"
#include "daemon/practice/bar_tally.hpp"
#include "matchers/scores/follower.hpp"

namespace notecue {

// What was played of a score, from where the player came in to where they stopped or jumped.
struct Passage {
  ScoreId score = 0;
  Time start{}, end{};  // its first and last onsets
  BarTallies bars{};
};

// Finds, with hindsight, what one input has played of its scores. Not for the note path.
class PassageFinder {
 public:
  PassageFinder(std::span<const ScoreConfig> scores, const std::string& input);

  [[nodiscard]] bool has_scores() const { return !ids_.empty(); }
  // `strikes` are in order of time, as is the result. Those that are in no passage are other music. The first
  // `counted` have been found before, and only help to tell which piece this is.
  [[nodiscard]] std::vector<Passage> find(std::span<const Note> strikes, std::size_t counted = 0) const;

  struct OtherKey {
    ScoreId score = 0;
    int transpose = 0;  // that the score would need
  };
  // If the strikes begin with a score that is played in another key or octave than the show has it in.
  [[nodiscard]] std::optional<OtherKey> find_other_key(std::span<const Note> strikes) const;

 private:
  std::vector<ScoreId> ids_;                             // of the set list's pieces
  std::vector<std::shared_ptr<const ScoreFile>> files_;  // likewise
  std::shared_ptr<const scores::SetList> set_list_;
};

}  // namespace notecue
