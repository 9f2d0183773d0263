#pragma once
#include <cstdint>
#include <span>
#include <vector>

#include "config/formats/recording.hpp"

namespace notecue::bench {

// Makes any number of tunes with the statistics of some real ones. Pitches, counted from a tune's last, follow a Markov
// chain of order 3; the rhythm is a stretch of the real tunes'.
class Composer {
 public:
  explicit Composer(std::span<const Recording> tunes);
  // Of 60 to 214 notes. The same number gives the same tune.
  [[nodiscard]] Recording compose(std::uint64_t number) const;

 private:
  struct Step {
    std::int8_t pitch = 0;
    // The steps that the real tunes take after this one and the two before it.
    std::uint32_t first_next = 0;
    std::uint32_t next_count = 0;
  };
  std::vector<Step> steps_;
  std::vector<Time> gaps_;
};

}  // namespace notecue::bench
