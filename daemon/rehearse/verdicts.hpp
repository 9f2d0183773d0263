#pragma once
#include "daemon/rehearse/confusions.hpp"

// What a rehearsal says of each pattern. docs/reference/commands.md gives the rule for the suggested setting.
namespace notecue {

struct Verdict {
  std::vector<const Attempt*> attempts;  // the Review's
  std::size_t matches = 0;
  ToleranceSetting tolerance;
  std::optional<double> margin;  // of the weakest playing that it heard
  double suggested = 0;
  std::string advice;  // a sentence for each key

  [[nodiscard]] std::size_t near_misses() const { return attempts.size() - matches; }
};

// One for each of the show's patterns.
std::vector<Verdict> verdicts_of(const Show& show, const Review& review, std::span<const Confusion> confusions);

// "3 matches, 1 near miss"
std::string tally_of(const Verdict& verdict);
// How it was played, and by how much it fired or failed to.
std::string remark_on(const Attempt& attempt);

}  // namespace notecue
