#include "matchers/filters/seed_extension.hpp"

#include <algorithm>
#include <cmath>

#include "matchers/trackers/follow/costs.hpp"
#include "matchers/trackers/follow/rough_log.hpp"

namespace notecue {
namespace cost = follow::cost;

bool extends(const Window& window, const SeedLinks& links, const follow::Phrase& phrase, SeedGuess guess,
             float allowance, float burst) noexcept {
  std::int64_t index = window.end() - 1;
  int pitch = window[index].pitch.number();
  int step = guess.step;
  int off = pitch - phrase.steps[step].top - guess.transpose;  // how far the current note is from the pattern's
  float spent = off == 0 ? 0 : cost::x_bent;
  const int longest_stride = phrase.may_slip ? 3 : 1;
  while (step > 0 && guess.step - step < cost::x_enough) {
    struct {
      float price;
      const SeedLinks::Link* link = nullptr;
      int stride = 0;
      int off = 0;
      float error = 0;
    } best{std::min(allowance, burst + cost::x_step * static_cast<float>(guess.step - step + 1)) - spent};
    for (int stride = 1; stride <= std::min(step, longest_stride); ++stride) {
      const float skip = static_cast<float>(stride - 1) * cost::x_missed;
      if (skip >= best.price) break;
      const follow::Step& target = phrase.steps[step - stride];
      const int wanted = pitch - target.top - guess.transpose;
      const float expected = follow::rough_log(phrase.steps[step].onset() - target.onset()) + guess.log_stretch;
      for (const SeedLinks::Link& link : links.to(index)) {
        const int its_off = wanted - link.interval;
        if (std::abs(its_off) > 2) continue;
        const float error = phrase.has_rhythm ? link.log_gap - expected : 0;
        const float timing = cost::x_timing * std::max(0.0F, std::abs(error) - cost::x_dead);
        const float price = skip + (error > 0 && its_off == 0 ? std::min(timing, cost::x_hes) : timing) +
                            (its_off == 0 || its_off == off ? 0
                             : std::abs(its_off) == 1       ? cost::x_bent
                                                            : cost::x_shift) +
                            cost::x_intr * static_cast<float>(std::max(0, link.intruders + 1 - stride));
        if (price < best.price) best = {price, &link, stride, its_off, error};
      }
    }
    if (step < longest_stride && static_cast<float>(step) * cost::x_missed <= best.price) return true;
    if (best.link == nullptr) return false;
    spent += best.price;
    index -= best.link->back;
    pitch -= best.link->interval;
    step -= best.stride;
    if (std::abs(best.error) < 0.5F) guess.log_stretch += best.error / 4;
    // Two notes off by the same amount: the key has shifted.
    const bool shifted = best.off == off;
    guess.transpose += shifted ? off : 0;
    off = shifted ? 0 : best.off;
  }
  return true;
}

}  // namespace notecue
