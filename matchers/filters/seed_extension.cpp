#include "matchers/filters/seed_extension.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "matchers/trackers/follow/rough_log.hpp"

namespace notecue {
namespace {

// The tracker's costs, simplified and rounded down.
constexpr float missed = 4.5F;
constexpr float bent = 1.3F;
constexpr float bent_again = 0.5F;
constexpr float shifted = 3;
constexpr float hesitation = 5;
constexpr float timing_slope = 5;
constexpr float timing_grace = 0.1F;
constexpr float free_intruder = 1.5F;
constexpr float forgiven = 1.5F;  // of a link's cost, where a wrong note may stand for a missed one

constexpr float share_of_a_step = 1.4F;  // what the walk may spend on each, on average
constexpr float steps_for_cost = 0.5F;   // good steps that each unit spent cancels
constexpr float share_needed = 0.45F;    // of the phrase in good steps, to convince
constexpr float most_needed = 7;

// Whether a clean playing, at half to double tempo, has a link from the step before to this one.
bool has_link(const follow::Phrase& phrase, int step) {
  const follow::Step& from = phrase.steps[step - 1];
  const follow::Step& to = phrase.steps[step];
  const double gap = to.onset() - from.onset();
  return gap / 2 > to_seconds(Window::together) && gap * 2 < to_seconds(SeedLinks::longest_gap) &&
         std::abs(to.top - from.top) <= SeedLinks::widest_interval;
}

}  // namespace

float extend(const Window& window, const SeedLinks& links, const follow::Phrase& phrase, SeedGuess guess,
             float allowance, float burst) noexcept {
  std::int64_t index = window.end() - 1;
  int pitch = window[index].pitch.number();
  int step = guess.step;
  int off = pitch - phrase.steps[step].top - guess.transpose;  // how far the current note is from the pattern's
  float spent = off == 0 ? 0 : bent;
  const int longest_stride = phrase.may_slip ? 3 : 1;
  const float enough = std::min(most_needed, std::floor(share_needed * static_cast<float>(phrase.last())) - 0.1F);
  float good_steps = 0;
  while (step > 0 && good_steps < most_needed) {
    struct {
      float price;
      const SeedLinks::Link* link = nullptr;
      int stride = 0;
      int off = 0;
      float error = 0;
    } best{std::min(allowance, burst + share_of_a_step * static_cast<float>(guess.step - step + 1)) - spent};
    for (int stride = 1; stride <= std::min(step, longest_stride); ++stride) {
      const float skip = static_cast<float>(stride - 1) * missed;
      if (skip >= best.price) break;
      const follow::Step& target = phrase.steps[step - stride];
      const int wanted = pitch - target.top - guess.transpose;
      unsigned near = links.near(index, wanted);
      if (near == 0) continue;
      const float expected = follow::rough_log(phrase.steps[step].onset() - target.onset()) + guess.log_stretch;
      for (; near != 0; near &= near - 1) {
        const SeedLinks::Link& link = links.to(index)[std::countr_zero(near)];
        const int its_off = wanted - link.interval;
        const float error = phrase.has_rhythm ? link.log_gap - expected : 0;
        const float timing = timing_slope * std::max(0.0F, std::abs(error) - timing_grace);
        const bool to_key = ((link.key >> ((target.top + guess.transpose + 240) % 12)) & 1U) == 0;
        const float tuning = its_off == 0                       ? 0
                             : std::abs(its_off) == 1 && to_key ? bent
                             : its_off == off                   ? bent_again
                                                                : shifted;
        const float voice = phrase.has_rhythm ? link.cost : free_intruder * link.intruders;
        const float price = skip + (error > 0 && its_off == 0 ? std::min(timing, hesitation) : timing) + tuning +
                            (stride == 1 ? voice : std::max(0.0F, voice - forgiven));
        if (price < best.price) best = {price, &link, stride, its_off, error};
      }
    }
    if (step < longest_stride && static_cast<float>(step) * missed <= best.price) break;
    // Past a step that has no link even in a clean playing, only the tracker can tell.
    if (best.link == nullptr && spent < 1 && !has_link(phrase, step)) break;
    if (best.link == nullptr) return good_steps >= enough ? good_steps : -1;
    spent += best.price;
    index -= best.link->back;
    pitch -= best.link->interval;
    step -= best.stride;
    if (std::abs(best.error) < 0.5F) guess.log_stretch += best.error / 4;
    // Two notes off by the same amount: the key has shifted.
    const bool new_key = best.off == off;
    guess.transpose += new_key ? off : 0;
    off = new_key ? 0 : best.off;
    good_steps = std::max(good_steps, static_cast<float>(guess.step - step) - steps_for_cost * spent);
  }
  return good_steps;
}

}  // namespace notecue
