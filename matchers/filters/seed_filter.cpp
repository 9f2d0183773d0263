#include "matchers/filters/seed_filter.hpp"

#include <algorithm>
#include <cmath>

#include "matchers/trackers/follow/rough_log.hpp"

namespace notecue {
namespace {

// The two links of a seed must sound like one voice.
constexpr int most_intruders = 1;
constexpr float dearest_triple = 2.2F;
// How far an extension may spend ahead of its share: from a seed, and from an ending, which may itself be a slip.
constexpr float seed_burst = 2;
constexpr float ending_burst = 3.5F;
constexpr float ending_burst_share = 0.2F;  // of the budget, on top
constexpr float cost_of_unseeded_step = 1.2F;
constexpr float sure_from = 4.5F;  // good steps, or half of a short phrase

}  // namespace

void SeedFilter::hear(const Window& window) noexcept {
  record(window.newest());
  past_.links.add(window);
}

std::span<const Candidate> SeedFilter::candidates(const Window& window) noexcept {
  candidate_count_ = 0;
  if (index_.empty()) return {};
  const std::int64_t newest = window.end() - 1;
  for (const SeedLinks::Link& second : past_.links.to(newest)) {
    for (const SeedLinks::Link& first : past_.links.to(newest - second.back)) {
      if (first.intruders + second.intruders > most_intruders) continue;
      const bool plausible = first.cost + second.cost <= dearest_triple;
      const Time span = window[newest].time - window[newest - second.back - first.back].time;
      // The two nearest classes, since a played ratio falls to either side of the written one.
      const int below = std::min(SeedIndex::widest_ratio - 1,
                                 static_cast<int>(std::floor(SeedIndex::ratio_of(first.log_gap, second.log_gap))));
      if (plausible) check(window, index_.find(first.interval, second.interval, below, below + 1), span);
      check(window, index_.find(first.interval, second.interval, SeedIndex::any_ratio, SeedIndex::any_ratio), span);
    }
  }
  return std::span(candidates_).first(candidate_count_);
}

bool SeedFilter::confirms(const Window& window, const Candidate& ending) const noexcept {
  const follow::Phrase& phrase = phrases_[ending.phrase];
  // The links follow a chord's top note, and any of its notes may be the last to come.
  return ending.sure || phrase.steps[ending.guess.step].size > 1 ||
         extend(window, past_.links, phrase, ending.guess, phrase.budget,
                ending_burst + ending_burst_share * phrase.budget) >= 0;
}

void SeedFilter::record(const Note& note) noexcept {
  const auto row = [&](std::int64_t slot) { return &past_.roll[slot % Roll::slots * Roll::pitches]; };
  const std::int64_t slot = note.time.count() >> Roll::slot_shift;
  constexpr int longest_memory = Roll::slots + 255;
  if (slot - past_.slot > longest_memory) {
    past_.roll.fill(0xFF);
    past_.slot = slot;
  }
  for (; past_.slot < slot; ++past_.slot) kernels_.age_row(row(past_.slot), row(past_.slot + 1));
  row(slot)[note.pitch.number()] = 0;
}

void SeedFilter::check(const Window& window, std::pair<std::size_t, std::size_t> range, Time span) noexcept {
  constexpr std::size_t batch = 256;
  for (std::size_t begin = range.first; begin < range.second; begin += batch) {
    const SeedQuery query{past_.roll.data(), static_cast<int>(past_.slot % Roll::slots), window.newest().pitch.number(),
                          static_cast<int>(span.count() >> (Roll::slot_shift - 4))};
    std::array<std::uint32_t, batch> found;
    const std::size_t count =
        kernels_.check_contexts(index_.contexts(), begin, std::min(range.second, begin + batch), query, found.data());
    for (const std::uint32_t position : std::span(found).first(count)) {
      const SeedHit& hit = index_.hit(position);
      const follow::Phrase& phrase = phrases_[hit.phrase];
      const SeedGuess guess{hit.step, query.pitch - phrase.steps[hit.step].top,
                            follow::rough_log(static_cast<float>(span.count()) * 1e-6F / hit.span)};
      // If no later seed finds this playing, the steps to come hold slips, which the budget must also pay for.
      const float allowance = phrase.budget - cost_of_unseeded_step * static_cast<float>(phrase.last() - hit.step);
      if (!allows(phrase.options.transpose, guess.transpose)) continue;
      const float evidence = extend(window, past_.links, phrase, guess, std::max(allowance, 1.5F), seed_burst);
      if (evidence < 0) continue;
      if (candidate_count_ == max_candidates) {
        ++overloads_;
        return;
      }
      candidates_[candidate_count_++] = {hit.phrase, guess,
                                         evidence >= std::min(sure_from, static_cast<float>(phrase.last()) / 2)};
    }
  }
}

}  // namespace notecue
