#pragma once
#include <algorithm>
#include <cmath>
#include <cstddef>

namespace notecue {

// How much the seed filter asks of a guess, in the tracker's costs. The guesses to check grow with the number of
// phrases, so a small show can afford to pass nearly all that the tracker would accept, and a large one must be
// choosier.
struct SeedLimits {
  // Set-up only.
  explicit SeedLimits(std::size_t phrases = 0)
      : strictness_(std::clamp((std::log10(static_cast<float>(phrases + 1)) - 1) / 3, 0.F, 1.F)) {}

 private:
  // The first holds up to 10 phrases, the second from 10,000.
  [[nodiscard]] float between(float lax, float strict) const { return std::lerp(lax, strict, strictness_); }
  float strictness_;

 public:
  // Seeds end in the later part of a phrase, where enough lies before them to check.
  float seeds_from = between(0.25F, 0.3F);
  int first_step = strictness_ < 0.4F ? 2 : 3;
  // Of a seed's two links, which must sound like one voice.
  float triple = between(5, 2.8F);
  int intruders = static_cast<int>(between(3, 1.5F));
  int context = static_cast<int>(between(4, 12));
  // If no later seed finds a playing, the steps to come hold slips, and this share of their budget is kept for them.
  float unseeded = between(0.3F, 1.4F);
  // What a walk may cost beyond the phrase's budget, since it prices time roughly.
  [[nodiscard]] float slack_for(bool has_rhythm) const noexcept { return has_rhythm ? between(5, 0.5F) : 0.5F; }
  // How far a walk may spend ahead of its share. An ending may itself be a slip.
  float glance_burst = between(6, 2.5F);
  float seed_burst = between(6, 4);
  float ending_burst = between(8, 4);
  // The bound on a note's work, in steps of a walk. Up to 1,000 phrases, only a flood reaches it.
  int work = static_cast<int>(std::min(60'000.F, 5500 * std::pow(1500.F, 1 - strictness_)));
};

}  // namespace notecue
