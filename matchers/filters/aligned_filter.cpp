#include "matchers/filters/aligned_filter.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace notecue::order {
namespace {

// Symbols, which are pitches or intervals modulo 16, are read four at a time, as two pairs.
constexpr int block = 4;
constexpr int pairs = 256;

// From -8 to 7.
int nearest(int difference) { return ((difference + 8) & 15) - 8; }

template <bool Transposed>
class AlignedFilter final : public LgramFilter {
 public:
  explicit AlignedFilter(const Phrase& phrase)
      : place_(phrase.place), length_(std::min(63, phrase.size() - (Transposed ? 1 : 0))) {
    const std::uint8_t* last = &phrase.pitches.back();
    const auto slip = [&](int symbol, int back) {
      return back < length_ ? nearest(symbol - last[-back] + (Transposed ? last[-back - 1] : 0)) : 0;
    };
    for (int pair = 0; pair < pairs; ++pair) {
      for (int ahead = 0; ahead < length_; ++ahead) {
        const int later = slip(pair >> 4, ahead);
        const int earlier = slip(pair & 15, ahead + 1);
        // Two intervals join three notes, which must all be within delta of one transposition.
        const int apart =
            std::max({std::abs(later), std::abs(earlier), Transposed ? std::abs(nearest(later + earlier)) : 0});
        if (apart > phrase.delta * (Transposed ? 2 : 1)) barred_[0][pair] |= 1ULL << ahead;
      }
      for (std::size_t back = 1; back < barred_.size(); ++back) barred_[back][pair] = barred_[back - 1][pair] >> 2;
    }
  }

  [[nodiscard]] int gram_length() const noexcept override { return block; }
  [[nodiscard]] int grams_in_window() const noexcept override { return length_ / block; }

  [[nodiscard]] std::int64_t seek(Text text, std::int64_t from, std::int64_t end) const noexcept override {
    from = std::max<std::int64_t>(from, length_ - 1);
    if (from >= end) return from;
    return with_head([&](auto head) { return seek_by<head>(text, from, end); });
  }

  void suspect(const std::uint8_t* /*last*/, Suspects& suspects) const noexcept override { suspects.push_back(place_); }

 private:
  int judge(const std::uint8_t* last, FilterWork& work) const noexcept override {
    std::uint64_t barred = 0;
    for (int read = 0; read < head(); ++read) barred |= barred_by(last, read);
    int blocks = head();
    const bool settled = std::countr_one(barred) >= stride(head());
    const int shift = settled ? stride(head()) : read_on(last, barred, blocks);
    work.grams += blocks;
    work.long_windows += settled ? 0 : 1;
    work.suspects += shift == 0 ? 1 : 0;
    return shift;
  }

  // An occurrence that ends within this many notes holds all of the head.
  [[nodiscard]] int stride(int blocks) const noexcept { return length_ - blocks * block + 1; }

  // Bit i is set if no occurrence can end i notes after `last`, by the block that is `number` blocks back.
  [[nodiscard]] std::uint64_t barred_by(const std::uint8_t* last, int number) const noexcept {
    last -= number * block;
    auto symbols = pitches_ending<std::uint32_t>(last);
    if constexpr (Transposed) symbols = (symbols | 0x80808080U) - pitches_ending<std::uint32_t>(last - 1);
    const std::uint32_t both = (symbols & 0x0F0F0F0FU) * 0x110;
    const int tables = number % 2 * 2;
    return (barred_[tables][both >> 24] | barred_[tables + 1][both >> 8 & 255]) >> (number / 2 * 2 * block);
  }

  int read_on(const std::uint8_t* last, std::uint64_t barred, int& blocks) const noexcept {
    while (barred % 2 == 0 && blocks * block < length_) barred |= barred_by(last, blocks++);
    return std::countr_one(barred);
  }

  template <int Head>
  [[nodiscard]] std::int64_t seek_by(Text text, std::int64_t position, std::int64_t end) const noexcept {
    // A fixed stride lets the processor work on several windows at once.
    const std::int64_t step = stride(Head);
    const std::uint64_t near = (1ULL << step) - 1;
    const std::uint8_t* const first = text.at(position);
    const std::int64_t count = end - position;
    std::int64_t ahead = 0;
    while (ahead < count) {
      std::uint64_t barred = 0;
#pragma GCC unroll 4
      for (int number = 0; number < Head; ++number) barred |= barred_by(first + ahead, number);
      if ((barred & near) == near) [[likely]] {
        ahead += step;
        continue;
      }
      int blocks = Head;
      const int shift = read_on(first + ahead, barred, blocks);
      if (shift == 0) break;
      ahead += shift;
    }
    return position + ahead;
  }

  std::uint32_t place_;
  int length_;  // in symbols
  // For a pair that lies 0 to 3 pairs back, with the later symbol in the high nibble.
  std::array<std::array<std::uint64_t, pairs>, 4> barred_{};
};

}  // namespace

std::unique_ptr<LgramFilter> build_aligned_filter(const Phrase& phrase) {
  if (phrase.size() <= block) return nullptr;
  if (phrase.transposed()) return std::make_unique<AlignedFilter<true>>(phrase);
  return std::make_unique<AlignedFilter<false>>(phrase);
}

}  // namespace notecue::order
