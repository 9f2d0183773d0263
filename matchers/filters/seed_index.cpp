#include "matchers/filters/seed_index.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace notecue {
namespace {
using follow::Phrase;
using follow::Step;

// Shorter phrases have too few seeds to be sure of one, and are cheap to track.
constexpr int fewest_steps = 6;
constexpr int short_steps = 15;
// Seeds end in the later part of a phrase, where enough lies before them to check.
constexpr float seeds_from = 0.4F;
constexpr int most_seed_steps = 20;
constexpr int most_absent = 3;        // of a seed's context
constexpr float tempo_doubt = 0.08F;  // how far a seed's span may misjudge the tempo

// A cell of SeedContexts for a note `ago` spans before a seed's last.
std::int32_t context_cell(int interval, float ago) {
  constexpr float units = 1 << SeedContexts::unit_shift;
  constexpr float furthest = 24;
  if (ago > furthest) return 0;
  const auto tolerance = static_cast<std::int32_t>(std::min(255.0F, units * tempo_doubt * ago));
  return static_cast<std::int32_t>(std::lround(units * ago)) << 16 | tolerance << 8 | (interval & 0xFF);
}

}  // namespace

float SeedIndex::ratio_of(float log_first_gap, float log_second_gap) noexcept {
  constexpr float widest = widest_ratio;
  return std::clamp((log_first_gap - log_second_gap) * 2 / std::numbers::ln2_v<float>, -widest, widest);
}

bool SeedIndex::Builder::add(const Phrase& phrase, std::uint32_t id) {
  if (phrase.last() + 1 < fewest_steps || phrase.steps.back().pauses > 0 || phrase.options.across_channels)
    return false;
  const std::size_t before = seeds_.size();
  int plain = 0;
  for (int last =
           std::max({3, static_cast<int>(std::ceil(seeds_from * phrase.last())), phrase.last() + 1 - most_seed_steps});
       last <= phrase.last(); ++last) {
    plain += add_seed(phrase, id, {last - 2, last - 1, last}) ? 1 : 0;
    // Two slips can spoil every run of three in a short phrase, so it also gets seeds that pass over a note.
    if (phrase.may_slip && phrase.last() < short_steps && last >= 3) {
      add_seed(phrase, id, {last - 3, last - 1, last});
      add_seed(phrase, id, {last - 3, last - 2, last});
    }
  }
  if (plain >= 2) return true;
  seeds_.resize(before);
  return false;
}

bool SeedIndex::Builder::add_seed(const Phrase& phrase, std::uint32_t id, std::array<int, 3> steps) {
  const Step& a = phrase.steps[steps[0]];
  const Step& b = phrase.steps[steps[1]];
  const Step& c = phrase.steps[steps[2]];
  const int first = b.top - a.top;
  const int second = c.top - b.top;
  if (std::max(std::abs(first), std::abs(second)) > widest_interval) return false;
  Seed seed{bucket(first, second, any_ratio), {id, steps[2], c.onset() - a.onset()}};
  if (!phrase.has_rhythm) {
    seeds_.push_back(seed);
    return true;
  }
  const float first_gap = b.onset() - a.onset();
  const float second_gap = c.onset() - b.onset();
  // Such notes may be heard as struck together, or as unrelated.
  if (std::min(first_gap, second_gap) < 0.05F || std::max(first_gap, second_gap) > 4) return false;
  const int columns = std::min(SeedContexts::columns, steps[0]);
  for (int column = 0; column < columns; ++column) {
    const Step& earlier = phrase.steps[steps[0] - 1 - column];
    seed.cells[column] = context_cell(earlier.top - c.top, (c.onset() - earlier.onset()) / (first_gap + second_gap));
  }
  seed.needed = SeedContexts::columns - std::min(most_absent, (columns + 1) / 2);
  const auto file_under = [&](follow::Feel feel) {
    const float ratio = ratio_of(std::log(b.onset(feel) - a.onset(feel)), std::log(c.onset(feel) - b.onset(feel)));
    seed.bucket = bucket(first, second, static_cast<int>(std::lround(ratio)));
    seeds_.push_back(seed);
  };
  file_under(follow::Feel::straight);
  // Swing keeps the span of a pair of notes that starts on the beat, so the same context serves.
  for (const follow::Feel feel : {follow::Feel::swung, follow::Feel::swung_from_upbeat}) {
    if (phrase.swings(feel) && a.onset(feel) == a.onset() && c.onset(feel) == c.onset() && b.onset(feel) != b.onset()) {
      file_under(feel);
    }
  }
  return true;
}

SeedIndex SeedIndex::Builder::build() {
  SeedIndex index;
  if (seeds_.empty()) return index;
  index.starts_.assign(intervals * intervals * ratios + 1, 0);
  for (const Seed& seed : seeds_) ++index.starts_[seed.bucket + 1];
  std::partial_sum(index.starts_.begin(), index.starts_.end(), index.starts_.begin());
  const std::size_t stride = seeds_.size() + SeedContexts::padding;
  index.hits_.resize(seeds_.size());
  index.needed_.resize(stride);
  index.cells_.resize(stride * SeedContexts::columns);
  std::vector<std::uint32_t> next = index.starts_;
  for (const Seed& seed : seeds_) {
    const std::size_t position = next[seed.bucket]++;
    index.hits_[position] = seed.hit;
    index.needed_[position] = seed.needed;
    for (std::size_t column = 0; column < seed.cells.size(); ++column) {
      index.cells_[column * stride + position] = seed.cells[column];
    }
  }
  return index;
}

}  // namespace notecue
