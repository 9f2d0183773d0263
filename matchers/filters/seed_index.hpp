#pragma once
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "matchers/filters/seed_kernels.hpp"
#include "matchers/filters/seed_links.hpp"
#include "matchers/trackers/follow/phrase.hpp"

namespace notecue {

// A seed's last note is this step of this phrase.
struct SeedHit {
  std::uint32_t phrase = 0;
  int step = 0;
  float span = 0;  // as written, in seconds
};

// Seeds from the last steps of each phrase. A seed is three notes, filed under what no key or tempo changes: its two
// intervals and the ratio of its two gaps. With it go the notes before it, for a check that needs no tracking.
// Size: 44 bytes a seed and at most a few dozen seeds a phrase, whatever its length. Immutable once built.
class SeedIndex {
 public:
  static constexpr int widest_interval = SeedLinks::widest_interval;
  // Ratios of gaps come in half octaves: class 0 is 1:1, class 2 is 2:1.
  static constexpr int widest_ratio = 7;
  // The class of seeds without rhythm.
  static constexpr int any_ratio = widest_ratio + 1;

  class Builder {
   public:
    // False if the phrase has no dependable seeds, and must be tracked at every note.
    bool add(const follow::Phrase& phrase, std::uint32_t id);
    SeedIndex build();

   private:
    struct Seed {
      std::uint32_t bucket = 0;
      SeedHit hit;
      std::int32_t needed = 0;
      std::array<std::int32_t, SeedContexts::columns> cells{};
    };
    bool add_seed(const follow::Phrase& phrase, std::uint32_t id, std::array<int, 3> steps);

    std::vector<Seed> seeds_;
  };

  // The log of the first gap over the second, in ratio classes.
  static float ratio_of(float log_first_gap, float log_second_gap) noexcept;

  [[nodiscard]] bool empty() const noexcept { return hits_.empty(); }
  // The positions of the seeds with these intervals and a ratio class from `low` to `high`.
  [[nodiscard]] std::pair<std::size_t, std::size_t> find(int first_interval, int second_interval, int low,
                                                         int high) const noexcept {
    const std::uint32_t* starts = &starts_[bucket(first_interval, second_interval, 0)];
    return {starts[low], starts[high + 1]};
  }
  [[nodiscard]] const SeedHit& hit(std::size_t position) const noexcept { return hits_[position]; }
  [[nodiscard]] SeedContexts contexts() const noexcept { return {cells_.data(), needed_.size(), needed_.data()}; }

 private:
  // Major and minor intervals are one, so a change of mode keeps its seeds.
  static constexpr int degrees_of(int semitones) noexcept {
    constexpr std::array<int, 12> degrees{0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6};
    return semitones < 0 ? -degrees_of(-semitones) : semitones / 12 * 7 + degrees[semitones % 12];
  }
  static constexpr int widest_degrees = widest_interval / 12 * 7;
  static constexpr int intervals = 2 * widest_degrees + 1;
  static constexpr int ratios = widest_ratio + any_ratio + 1;
  static constexpr std::uint32_t bucket(int first_interval, int second_interval, int ratio) noexcept {
    const int shape =
        (degrees_of(second_interval) + widest_degrees) * intervals + degrees_of(first_interval) + widest_degrees;
    return shape * ratios + ratio + widest_ratio;
  }

  std::vector<std::uint32_t> starts_;  // of each bucket
  std::vector<SeedHit> hits_;
  std::vector<std::int32_t> needed_;
  std::vector<std::int32_t> cells_;
};

}  // namespace notecue
