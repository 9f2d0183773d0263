#pragma once
#include <array>
#include <cstdint>
#include <span>

#include "matchers/core/window.hpp"
#include "matchers/filters/seed_extension.hpp"
#include "matchers/filters/seed_index.hpp"

namespace notecue {

// A phrase that seems to be under way.
struct Candidate {
  std::uint32_t phrase = 0;
  SeedGuess guess;
  bool sure = false;  // so much of it has been heard that its ending is worth tracking, whatever it looks like
};

// Finds the phrases that each new note may be carrying towards their end. Two links make a triple of notes to look up;
// the seeds found are checked against a piano roll, a vector at a time; and the few that pass are extended.
// Cost a note: up to max_links squared look-ups, and a few cycles for each seed that they find. Real-time safe.
class SeedFilter {
 public:
  static constexpr std::size_t max_candidates = 1024;

  SeedFilter(const SeedIndex& index, std::span<const follow::Phrase> phrases) : index_(index), phrases_(phrases) {
    past_.roll.fill(0xFF);
  }

  // Call once for each note, before the others.
  void hear(const Window& window) noexcept;
  // Those whose seed ends at the newest note. Valid until the next call.
  std::span<const Candidate> candidates(const Window& window) noexcept;
  // Whether the newest note may be one of the last steps of a candidate found earlier.
  [[nodiscard]] bool confirms(const Window& window, const Candidate& ending) const noexcept;

  void take_over(const SeedFilter& old) noexcept { past_ = old.past_; }
  [[nodiscard]] std::uint64_t overloads() const noexcept { return overloads_; }

 private:
  struct Past {
    SeedLinks links;
    std::array<std::uint8_t, Roll::bytes> roll{};
    std::int64_t slot = 0;  // the roll's newest, counted from time 0
  };

  void record(const Note& note) noexcept;
  void check(const Window& window, std::pair<std::size_t, std::size_t> range, Time span) noexcept;

  const SeedIndex& index_;
  std::span<const follow::Phrase> phrases_;
  SeedKernels kernels_ = seed_kernels();
  Past past_;
  std::array<Candidate, max_candidates> candidates_{};
  std::size_t candidate_count_ = 0;
  std::uint64_t overloads_ = 0;
};

}  // namespace notecue
