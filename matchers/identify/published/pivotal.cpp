// `pivotal`, after Deng, Li and Feng. A string's prefix is its rarest grams, enough to hold one pivot more than it
// allows edits without overlap. Of two near copies, the one whose prefix ends on the rarer gram has a pivot in the
// other's.
#include <limits>

#include "matchers/identify/published/inverted_index.hpp"
#include "matchers/identify/published/methods.hpp"
#include "matchers/identify/published/near_copies.hpp"
#include "matchers/identify/published/parts.hpp"

namespace notecue::identify::published {
namespace {

// The longest of which a melody has enough.
constexpr std::size_t gram_length = symbols_an_edit - 1;
static_assert(gram_length <= 4);

// A gram's count in the library, then the gram itself: the rarest come first, and only equal grams tie.
using Commonness = std::uint64_t;
constexpr Commonness endless_prefix = std::numeric_limits<Commonness>::max();
constexpr Word gram_of(Commonness commonness) noexcept { return commonness & 0xFFFF'FFFFU; }

// The last gram of the prefix; all its equals belong to it too. A string with too few grams has no pivots.
Commonness prefix_end(std::vector<Commonness> grams, std::size_t edits) {
  if (grams.size() <= gram_length * edits) return endless_prefix;
  const auto last = grams.begin() + static_cast<std::ptrdiff_t>(gram_length * edits);
  std::ranges::nth_element(grams, last);
  return *last;
}

// Where the pivots lie, and then the string's end. Each pivot but the first begins a part.
std::vector<std::uint32_t> pivots_of(std::span<const Commonness> grams, Commonness end, std::size_t edits) {
  std::vector<std::uint32_t> pivots;
  if (end == endless_prefix) return pivots;
  for (std::uint32_t at = 0; pivots.size() <= edits; at += gram_length) {
    while (grams[at] > end) ++at;
    pivots.push_back(at);
  }
  pivots.push_back(static_cast<std::uint32_t>(grams.size() + gram_length - 1));
  return pivots;
}

class PivotalSearch final : public Method {
 public:
  PivotalSearch(const Library& library, Intervals intervals, int chain) : melodies_(library, intervals), chain_(chain) {
    for (Member member = 0; member < melodies_.size(); ++member) {
      for (std::size_t at = 0; at + gram_length <= melodies_[member].size(); ++at) ++counts_[gram_at(member, at)];
    }
    for (Member member = 0; member < melodies_.size(); ++member) {
      const std::vector<Commonness> grams = grams_of(melodies_[member]);
      const std::size_t edits = edits_allowed(melodies_[member].size());
      prefix_ends_.push_back(prefix_end(grams, edits));
      const std::vector<std::uint32_t> pivots = pivots_of(grams, prefix_ends_.back(), edits);
      pivots_.insert(pivots_.end(), pivots.begin(), pivots.end());
      first_pivots_.push_back(static_cast<std::uint32_t>(pivots_.size()));
    }
    by_pivot_ = InvertedIndex<PartEntry>([&](const auto& add) {
      for (Member member = 0; member < melodies_.size(); ++member) {
        const auto pivots = pivots_in(member);
        for (std::uint32_t part = 0; part + 1 < pivots.size(); ++part) {
          add(gram_at(member, pivots[part]), PartEntry{member, part, pivots[part]});
        }
      }
    });
    by_prefix_ = InvertedIndex<PrefixEntry>([&](const auto& add) {
      for (Member member = 0; member < melodies_.size(); ++member) {
        const std::vector<Commonness> grams = grams_of(melodies_[member]);
        for (std::uint32_t at = 0; at < grams.size(); ++at) {
          if (grams[at] <= prefix_ends_[member]) add(gram_of(grams[at]), PrefixEntry{member, at});
        }
      }
    });
  }

  std::vector<Result> rank(const Query& query, std::size_t top) override {
    const std::vector<Symbol> own = melodies_.encode(query);
    if (own.empty()) return {};
    const std::vector<Commonness> grams = grams_of(own);
    Candidates candidates(melodies_);
    for (const Band& band : bands_near(melodies_, own.size())) {
      const Probe probe{own, grams, prefix_end(grams, band.edits), band};
      seek_their_pivots(probe, candidates);
      seek_own_pivots(probe, candidates);
      // If both are too short for pivots, there is no filter.
      for (Member member = band.first; probe.end == endless_prefix && member < band.end; ++member) {
        if (prefix_ends_[member] == endless_prefix) candidates.add(member);
      }
    }
    return std::move(candidates).verify(own, top);
  }

  [[nodiscard]] std::size_t bytes() const override {
    return melodies_.bytes() + counts_.slots().size_bytes() + std::span(prefix_ends_).size_bytes() +
           std::span(first_pivots_).size_bytes() + std::span(pivots_).size_bytes() + by_pivot_.bytes() +
           by_prefix_.bytes();
  }

 private:
  struct PrefixEntry {
    Member member = 0;
    std::uint32_t at = 0;
  };
  // The query, with its prefix for one band.
  struct Probe {
    Symbols query;
    std::span<const Commonness> grams;
    Commonness end = 0;
    Band band;
  };

  [[nodiscard]] Word gram_at(Member member, std::size_t at) const {
    return word_of(melodies_[member].subspan(at, gram_length));
  }

  [[nodiscard]] std::span<const std::uint32_t> pivots_in(Member member) const {
    return std::span(pivots_).subspan(first_pivots_[member], first_pivots_[member + 1] - first_pivots_[member]);
  }

  [[nodiscard]] std::vector<Commonness> grams_of(Symbols symbols) const {
    std::vector<Commonness> grams;
    grams.reserve(symbols.size());
    for (std::size_t at = 0; at + gram_length <= symbols.size(); ++at) {
      const Word gram = word_of(symbols.subspan(at, gram_length));
      grams.push_back(Commonness{counts_.slots()[counts_.place_of(gram)].value} << 32U | gram);
    }
    return grams;
  }

  void seek_their_pivots(const Probe& probe, Candidates& candidates) const {
    for (std::uint32_t at = 0; at < probe.grams.size(); ++at) {
      if (probe.grams[at] > probe.end) continue;
      for (const PartEntry& entry : probe.band.of(by_pivot_[gram_of(probe.grams[at])])) {
        const Hit hit{melodies_[entry.member], probe.query, probe.band.edits, entry.part, entry.at, at};
        if (!hit.is_well_placed() || prefix_ends_[entry.member] >= probe.end) continue;
        follow(hit, pivots_in(entry.member), entry.member, candidates);
      }
    }
  }

  void seek_own_pivots(const Probe& probe, Candidates& candidates) const {
    const std::vector<std::uint32_t> pivots = pivots_of(probe.grams, probe.end, probe.band.edits);
    for (std::uint32_t part = 0; part + 1 < pivots.size(); ++part) {
      for (const PrefixEntry& entry : probe.band.of(by_prefix_[gram_of(probe.grams[pivots[part]])])) {
        const Hit hit{probe.query, melodies_[entry.member], probe.band.edits, part, pivots[part], entry.at};
        if (!hit.is_well_placed() || prefix_ends_[entry.member] < probe.end) continue;
        follow(hit, pivots, entry.member, candidates);
      }
    }
  }

  void follow(const Hit& hit, std::span<const std::uint32_t> pivots, Member member, Candidates& candidates) const {
    const auto end_of = [&](std::size_t part) { return pivots[part + 1]; };
    if (!candidates.has(member) && hit.starts_chain(chain_, end_of)) candidates.add(member);
  }

  Melodies melodies_;
  int chain_;
  WordTable counts_;
  std::vector<Commonness> prefix_ends_;
  std::vector<std::uint32_t> first_pivots_{0};
  std::vector<std::uint32_t> pivots_;
  InvertedIndex<PartEntry> by_pivot_;
  InvertedIndex<PrefixEntry> by_prefix_;
};

}  // namespace

std::unique_ptr<Method> make_chained_pivotal(const Library& library, Intervals intervals, int chain) {
  return std::make_unique<PivotalSearch>(library, intervals, std::min(chain, longest_chain));
}

std::unique_ptr<Method> make_pivotal(const Library& library, Intervals intervals) {
  return make_chained_pivotal(library, intervals, usual_chain);
}

}  // namespace notecue::identify::published
