#include "matchers/identify/published/aligner.hpp"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <array>
#include <new>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matchers/identify/published/aligner.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace notecue::identify::published::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<std::int8_t, 64>;

// The table of one query (its rows) against a melody in each lane (its columns), of which it holds one column.
class Column {
 public:
  Column(Symbols query, const Scoring& scoring) : scoring_(scoring) {
    rows_.reserve(query.size());
    for (const Symbol symbol : query) {
      const auto place = static_cast<std::size_t>(std::ranges::find(alphabet_, symbol) - alphabet_.begin());
      if (place == alphabet_.size()) alphabet_.push_back(symbol);
      rows_.push_back(static_cast<std::uint32_t>(place * lanes()));
    }
    memory_ = hwy::AllocateAligned<std::int8_t>((1 + alphabet_.size() + 2 * query.size()) * lanes());
    if (!memory_) throw std::bad_alloc();
  }

  // Fills in what each symbol of the query earns with these, one for each lane.
  void face(const Symbol* symbols) {
#if HWY_TARGET == HWY_SCALAR
    std::int8_t* out = profile();
    for (const Symbol own : alphabet_) *out++ = static_cast<std::int8_t>(scoring_.pair(own, *symbols));
#else
    const hn::RebindToUnsigned<Tag> du;
    const auto table = hn::LoadDup128(Tag(), scoring_.by_distance.data());
    const auto theirs = hn::LoadU(du, symbols);
    std::int8_t* out = profile();
    for (const Symbol symbol : alphabet_) {
      const auto own = hn::Set(du, symbol);
      const auto apart = hn::Or(hn::SaturatedSub(own, theirs), hn::SaturatedSub(theirs, own));
      hn::Store(hn::TableLookupBytes(table, hn::BitCast(Tag(), hn::Min(apart, hn::Set(du, 15)))), Tag(), out);
      out += lanes();
    }
#endif
  }

 protected:
  static std::size_t lanes() { return hn::Lanes(Tag()); }
  static auto all(int value) { return hn::Set(Tag(), static_cast<std::int8_t>(value)); }
  [[nodiscard]] std::int8_t* spare() const { return memory_.get(); }  // one vector
  [[nodiscard]] std::int8_t* profile() const { return spare() + lanes(); }
  [[nodiscard]] std::int8_t* cells() const { return profile() + alphabet_.size() * lanes(); }  // two vectors a row

  const Scoring& scoring_;
  std::vector<std::uint32_t> rows_;  // where each row's symbol lies in the profile

 private:
  std::vector<Symbol> alphabet_;
  hwy::AlignedFreeUniquePtr<std::int8_t[]> memory_;
};

// Holds differences between neighbouring cells, after Suzuki and Kasahara, which fit a byte at any length. A row has
// its rise over the cell above, and how far a gap that runs on to the right would lie below its cell.
template <bool affine>
class GlobalColumn : public Column {
 public:
  using Column::Column;

  void restart() {
    top_ = 0;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      hn::Store(all(row == 0 ? -scoring_.open : -scoring_.extend), Tag(), cells() + 2 * row * lanes());
      hn::Store(all(-scoring_.open), Tag(), cells() + (2 * row + 1) * lanes());
    }
  }

  void advance() {
    const Tag d;
    const auto opened = all(-scoring_.open), extend = all(scoring_.extend);
    const int first_step = top_ == 0 ? -scoring_.open : -scoring_.extend;
    top_ += first_step;
    auto over_left = all(first_step), gap_down = opened;
    const std::int8_t* earned = profile();
    std::int8_t* cell = cells();
    for (const std::uint32_t row : rows_) {
      const auto over_above = hn::Load(d, cell);
      // These three are counted from the cell on the diagonal.
      const auto from_above = hn::Add(over_left, gap_down);
      const auto from_left = hn::Add(over_above, affine ? hn::Load(d, cell + lanes()) : opened);
      const auto best = hn::Max(hn::Max(hn::Load(d, earned + row), from_left), from_above);
      hn::Store(hn::Sub(best, over_left), d, cell);
      over_left = hn::Sub(best, over_above);
      if constexpr (affine) {
        const auto extended = hn::Add(best, extend);
        gap_down = hn::Max(hn::Sub(from_above, extended), opened);
        hn::Store(hn::Max(hn::Sub(from_left, extended), opened), d, cell + lanes());
      }
      cell += 2 * lanes();
    }
  }

  [[nodiscard]] int score(std::size_t lane) const {
    int sum = top_;
    for (std::size_t row = 0; row < rows_.size(); ++row) sum += cells()[2 * row * lanes() + lane];
    return sum;
  }

 private:
  int top_ = 0;  // the cell above the first row
};

// Holds scores minus 128, so that saturation keeps them from falling below 0. They stick at 255. A row has its cell,
// and the score of a gap that runs on to the right.
class LocalColumn : public Column {
 public:
  using Column::Column;

  void restart() {
    std::fill_n(spare(), lanes(), nothing);
    std::fill_n(cells(), 2 * rows_.size() * lanes(), nothing);
  }

  void advance() {
    const Tag d;
    const auto open = all(scoring_.open), extend = all(scoring_.extend);
    auto diagonal = all(nothing), gap_down = diagonal, highest = hn::Load(d, spare());
    const std::int8_t* earned = profile();
    std::int8_t* cell = cells();
    for (const std::uint32_t row : rows_) {
      const auto gap_right = hn::Load(d, cell + lanes());
      const auto best = hn::Max(hn::Max(hn::SaturatedAdd(diagonal, hn::Load(d, earned + row)), gap_right), gap_down);
      diagonal = hn::Load(d, cell);
      hn::Store(best, d, cell);
      highest = hn::Max(highest, best);
      const auto opened = hn::SaturatedSub(best, open);
      gap_down = hn::Max(hn::SaturatedSub(gap_down, extend), opened);
      hn::Store(hn::Max(hn::SaturatedSub(gap_right, extend), opened), d, cell + lanes());
      cell += 2 * lanes();
    }
    hn::Store(highest, d, spare());
  }

  [[nodiscard]] int score(std::size_t lane) const { return spare()[lane] - nothing; }

 private:
  static constexpr std::int8_t nothing = -128;
};

template <typename Table>
void align_all(Symbols query, std::span<const Symbols> melodies, const Scoring& scoring, int* scores) {
  const std::size_t lanes = hn::Lanes(Tag());
  Table table(query, scoring);
  std::vector<Symbol> columns;
  for (std::size_t first = 0; first < melodies.size(); first += lanes) {
    const auto batch = melodies.subspan(first, std::min(lanes, melodies.size() - first));
    columns.resize(batch.back().size() * lanes);
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      Symbol* const out = columns.data();
      std::size_t at = lane;
      for (const Symbol symbol : batch[lane]) {
        out[at] = symbol;
        at += lanes;
      }
    }
    table.restart();
    // A lane is read when its melody ends, so what it computes afterwards does no harm.
    for (std::size_t lane = 0, column = 0; lane < batch.size(); ++lane) {
      for (; column < batch[lane].size(); ++column) {
        table.face(columns.data() + column * lanes);
        table.advance();
      }
      *scores++ = table.score(lane);
    }
  }
}

void align_in_lanes(Symbols query, std::span<const Symbols> melodies, const Scoring& scoring, Extent extent,
                    int* scores) {
  if (extent == Extent::local) return align_all<LocalColumn>(query, melodies, scoring, scores);
  if (scoring.open == scoring.extend) return align_all<GlobalColumn<false>>(query, melodies, scoring, scores);
  align_all<GlobalColumn<true>>(query, melodies, scoring, scores);
}

}  // namespace
}  // namespace notecue::identify::published::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace notecue::identify::published {
namespace {

constexpr int full_byte = 255;

// For the few melodies that are so like the query that a byte overflows.
int wide_local_score(Symbols query, Symbols melody, const Scoring& scoring) {
  std::vector<std::array<int, 2>> column(query.size());
  int highest = 0;
  for (const Symbol symbol : melody) {
    int diagonal = 0, gap_down = 0;
    for (std::size_t row = 0; row < query.size(); ++row) {
      auto& [cell, gap_right] = column[row];
      const int best =
          std::max(std::max(std::max(diagonal + scoring.pair(query[row], symbol), 0), gap_right), gap_down);
      diagonal = cell;
      cell = best;
      highest = std::max(highest, best);
      gap_down = std::max(gap_down - scoring.extend, best - scoring.open);
      gap_right = std::max(gap_right - scoring.extend, best - scoring.open);
    }
  }
  return highest;
}

}  // namespace

HWY_EXPORT(align_in_lanes);

std::vector<int> alignment_scores(Symbols query, std::span<const Symbols> melodies, const Scoring& scoring,
                                  Extent extent) {
  std::vector<int> scores(melodies.size());
  HWY_DYNAMIC_DISPATCH(align_in_lanes)(query, melodies, scoring, extent, scores.data());
  for (std::size_t at = 0; extent == Extent::local && at < scores.size(); ++at) {
    if (scores[at] == full_byte) scores[at] = wide_local_score(query, melodies[at], scoring);
  }
  return scores;
}

}  // namespace notecue::identify::published
#endif
