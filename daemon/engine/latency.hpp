#pragma once
#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "matchers/core/note.hpp"

namespace notecue {

// Percentiles of any number of spans, in fixed room: exact to 32 µs, and above that too high by at most a sixteenth.
// Real-time safe.
class Latencies {
 public:
  void add(Time span) noexcept {
    const auto micros = static_cast<std::uint32_t>(std::clamp<std::int64_t>(span.count(), 0, INT32_MAX));
    const int shift = std::max(0, static_cast<int>(std::bit_width(micros)) - 5);
    ++buckets_[shift * steps + (micros >> shift)];
    ++count_;
    sum_ += Time(micros);
    longest_ = std::max(longest_, Time(micros));
  }

  [[nodiscard]] std::uint64_t count() const noexcept { return count_; }
  [[nodiscard]] Time sum() const noexcept { return sum_; }
  // The span that `share` (0 to 1) of them did not exceed; zero if there are none.
  [[nodiscard]] Time percentile(double share) const noexcept {
    std::uint64_t seen = 0;
    for (int index = 0; index < std::ssize(buckets_); ++index) {
      seen += buckets_[index];
      if (seen == 0 || static_cast<double>(seen) < share * static_cast<double>(count_)) continue;
      const int shift = std::max(0, index / steps - 1);
      return std::min(longest_, Time((std::int64_t{index - shift * steps + 1} << shift) - 1));
    }
    return longest_;
  }

 private:
  static constexpr int steps = 16;  // to each doubling

  std::array<std::uint64_t, 28 * steps> buckets_{};
  std::uint64_t count_ = 0;
  Time sum_{};
  Time longest_{};
};

}  // namespace notecue
