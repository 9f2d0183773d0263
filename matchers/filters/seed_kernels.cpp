#include "matchers/filters/seed_kernels.hpp"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matchers/filters/seed_kernels.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace notecue::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

template <class D>
std::uint64_t bits_of(D d, hn::Mask<D> mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(d, mask, reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
}

std::uint64_t near_pitches(const std::uint8_t* pitches, int low, int high) noexcept {
  const hn::CappedTag<std::int8_t, 64> d;
  const auto lowest = hn::Set(d, static_cast<std::int8_t>(low));
  const auto highest = hn::Set(d, static_cast<std::int8_t>(high));
  std::uint64_t far = 0;
  for (std::size_t at = 0; at < 64; at += hn::Lanes(d)) {
    const auto some = hn::LoadU(d, reinterpret_cast<const std::int8_t*>(pitches) + at);
    far |= bits_of(d, hn::Or(hn::Lt(some, lowest), hn::Gt(some, highest))) << at;
  }
  return ~far;
}

void age_row(const std::uint8_t* before, std::uint8_t* after) noexcept {
  const hn::CappedTag<std::uint8_t, Roll::pitches> d;
  for (std::size_t at = 0; at < Roll::pitches; at += hn::Lanes(d)) {
    hn::StoreU(hn::SaturatedAdd(hn::LoadU(d, before + at), hn::Set(d, 1)), d, after + at);
  }
}

std::size_t check_contexts(const SeedContexts& contexts, std::size_t begin, std::size_t end, const SeedQuery& query,
                           std::uint32_t* found) noexcept {
  constexpr int to_slots = SeedContexts::unit_shift + 4;
  constexpr int jitter = 2;  // slots of tolerance at any tempo
  const hn::CappedTag<std::int32_t, 16> d;
  const auto span = hn::Set(d, query.span);
  const auto byte = hn::Set(d, 0xFF);
  const auto* roll = reinterpret_cast<const std::int32_t*>(query.roll);
  std::size_t count = 0;
  for (std::size_t at = begin; at < end; at += hn::Lanes(d)) {
    auto spare = hn::Sub(hn::Set(d, SeedContexts::columns), hn::LoadU(d, contexts.needed + at));
    for (int column = 0; column < SeedContexts::columns; ++column) {
      const auto cell = hn::LoadU(d, contexts.cells + column * contexts.stride + at);
      const auto ago = hn::ShiftRight<to_slots>(hn::Mul(hn::ShiftRight<16>(cell), span));
      const auto tolerance =
          hn::Add(hn::ShiftRight<to_slots>(hn::Mul(hn::And(hn::ShiftRight<8>(cell), byte), span)), hn::Set(d, jitter));
      // Look from the late end of the tolerance: was the pitch struck since its early end?
      const auto look_back = hn::Max(hn::Sub(ago, tolerance), hn::Zero(d));
      const auto slot = hn::And(hn::Sub(hn::Set(d, query.slot), look_back), hn::Set(d, Roll::slots - 1));
      const auto pitch = hn::And(hn::Add(cell, hn::Set(d, query.pitch)), hn::Set(d, Roll::pitches - 1));
      const auto age = hn::And(hn::GatherOffset(d, roll, hn::Add(hn::ShiftLeft<7>(slot), pitch)), byte);
      // What lies before the roll's start may have been played.
      const auto absent =
          hn::And(hn::Gt(age, hn::Add(tolerance, tolerance)), hn::Lt(look_back, hn::Set(d, Roll::slots)));
      spare = hn::Add(spare, hn::VecFromMask(d, absent));
    }
    for (std::uint64_t bits = bits_of(d, hn::Gt(spare, hn::Set(d, -1))); bits != 0; bits &= bits - 1) {
      const std::size_t position = at + std::countr_zero(bits);
      if (position < end) found[count++] = static_cast<std::uint32_t>(position);
    }
  }
  return count;
}

}  // namespace

SeedKernels kernels() { return {near_pitches, age_row, check_contexts}; }

}  // namespace notecue::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace notecue {
HWY_EXPORT(kernels);
SeedKernels seed_kernels() { return HWY_DYNAMIC_DISPATCH(kernels)(); }
}  // namespace notecue
#endif
