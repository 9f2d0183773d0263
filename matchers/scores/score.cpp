#include "matchers/scores/score.hpp"

#include <algorithm>
#include <cmath>

namespace notecue::scores {

std::size_t bar_at(const Score& score, double position) noexcept {
  const auto after = std::ranges::upper_bound(score.bars, position + same_position, {}, &Bar::start);
  return after == score.bars.begin() ? 0 : after - score.bars.begin() - 1;
}

Place place_at(const Score& score, double position) noexcept {
  if (score.bars.empty()) return {};
  const Bar& bar = score.bars[bar_at(score, position)];
  const double into = position - bar.start < same_position ? 0 : position - bar.start;
  return {bar.number, bar.first_beat + into / bar.beat, bar.pass, bar.measure, bar.offset + into};
}

double with_upbeat(const Score& score, double position) noexcept {
  const bool has_upbeat = score.bars.size() > 1 && score.bars[0].first_beat > 1;
  return has_upbeat && std::abs(position - score.bars[1].start) < same_position ? 0 : position;
}

}  // namespace notecue::scores
