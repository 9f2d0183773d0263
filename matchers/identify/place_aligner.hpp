#pragma once
#include <cstdint>
#include <span>
#include <vector>

#include "matchers/identify/kernels.hpp"
#include "matchers/identify/shortlist.hpp"

namespace notecue::identify {

struct AlignmentCosts {
  PairCosts pair;
  std::int16_t skip = 0;           // of a note without a partner
  std::int16_t skip_repeated = 0;  // if it only repeats the pitch before it
};

struct Fit {
  int best = 0;            // of any part of the excerpt
  int ending = 0;          // of a part that reaches its last note
  std::uint32_t last = 0;  // the library's note at which that part ends
};

// Aligns an excerpt with the notes around each of some places, by pitch and rhythm.
class PlaceAligner {
 public:
  PlaceAligner(Library library, const AlignmentCosts& costs) : library_(std::move(library)), costs_(costs) {}

  // `rewards` has what each note earns if it is matched. One fit for each place, valid until the next call.
  std::span<const Fit> align(const Excerpt& excerpt, std::span<const std::int16_t> rewards,
                             std::span<const Place> places);

 private:
  void align_some(std::span<const Place> places);

  Library library_;
  AlignmentCosts costs_;
  std::vector<AlignedNote> query_;
  std::vector<BatchColumn> columns_;
  std::vector<Fit> fits_;
};

}  // namespace notecue::identify
