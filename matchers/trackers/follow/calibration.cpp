#include "matchers/trackers/follow/calibration.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "matchers/trackers/follow/costs.hpp"

namespace notecue::follow {
namespace {

// How often a melody moves by so many semitones in a given direction, in round figures.
float share_of_interval(int semitones) {
  constexpr std::array<float, 13> shares{0.16F,  0.075F, 0.16F,  0.06F,  0.035F, 0.04F, 0.004F,
                                         0.016F, 0.006F, 0.007F, 0.003F, 0.002F, 0.008F};
  const auto size = static_cast<std::size_t>(std::abs(semitones));
  return size < shares.size() ? shares[size] : 0.002F;
}

// Music repeats itself: a run goes on, a trill turns back, a figure comes again.
float surprise_of_pitch(std::span<const Step> steps, int at) {
  const auto interval = [&](int to) { return steps[to].top - steps[to - 1].top; };
  const auto alike = [](int a, int b) { return a * b >= 0 && (std::abs(a) + 1) / 2 == (std::abs(b) + 1) / 2; };
  const bool foreseeable = (at >= 2 && (alike(interval(at), interval(at - 1)) || interval(at) == -interval(at - 1))) ||
                           (at >= 3 && alike(interval(at), interval(at - 2)));
  return -std::log((1 - cost::copy) * share_of_interval(interval(at)) + (foreseeable ? cost::copy / 2 : 0));
}

float surprise_of_rhythm(std::span<const Step> steps, int at) {
  if (at < 2 || steps[at].pauses != steps[at - 2].pauses) return 0;
  const float ratio = (steps[at].onset() - steps[at - 1].onset()) / (steps[at - 1].onset() - steps[at - 2].onset());
  return -std::log(ratio > 0.8F && ratio < 1.25F ? 0.6F : 0.15F);
}

}  // namespace

float evidence_of(const Phrase& phrase) {
  float evidence = static_cast<float>(phrase.pitches.size() - phrase.steps.size());
  for (int at = 1; at <= phrase.last(); ++at) {
    evidence += cost::evidence * surprise_of_pitch(phrase.steps, at);
    if (phrase.has_rhythm) evidence += cost::evidence_rhythm * surprise_of_rhythm(phrase.steps, at);
  }
  return evidence;
}

Tolerance tolerance_of(const Phrase& phrase) {
  const auto steps = static_cast<float>(phrase.steps.size());
  const auto lean = static_cast<float>(2 * phrase.options.sensitivity - 1);
  const float scale = std::exp2(lean);
  const float short_up_to = (phrase.has_rhythm ? 5 : 7) - 2 * lean;
  const bool may_slip = steps > short_up_to;
  if (!phrase.has_rhythm) return {scale * (may_slip ? 0.75F * steps : 4), may_slip};
  if (!may_slip) return {scale * cost::strict_step * std::max(4.0F, steps), false};
  const float floor = scale * std::max(cost::floor_least, cost::floor_step * (steps - 1));
  const float cap = std::sqrt(scale) * cost::cap_step * (steps + 1);
  return {std::max(floor, std::min(cap, evidence_of(phrase) - cost::evidence_needed + 6 * lean)), may_slip};
}

}  // namespace notecue::follow
