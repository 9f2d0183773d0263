// `pass-join`, after Li, Deng, Wang and Feng: a melody is cut into one segment more than it allows edits, so a near
// copy holds one of them whole.
#include "matchers/identify/published/inverted_index.hpp"
#include "matchers/identify/published/methods.hpp"
#include "matchers/identify/published/near_copies.hpp"
#include "matchers/identify/published/parts.hpp"

namespace notecue::identify::published {
namespace {

// Segments differ in length by at most 1, and have at most symbols_an_edit symbols.
std::uint32_t segment_start(std::size_t length, std::size_t segment) noexcept {
  return static_cast<std::uint32_t>(segment * length / (edits_allowed(length) + 1));
}

class PassJoin final : public Method {
 public:
  PassJoin(const Library& library, Intervals intervals, int chain)
      : melodies_(library, intervals), chain_(chain), segments_([&](const auto& add) {
          for (Member member = melodies_.first_of_length(1); member < melodies_.size(); ++member) {
            const Symbols melody = melodies_[member];
            for (std::uint32_t part = 0, at = 0; at < melody.size(); ++part) {
              const std::uint32_t end = segment_start(melody.size(), part + 1);
              add(word_of(melody.subspan(at, end - at)), PartEntry{member, part, at});
              at = end;
            }
          }
        }) {}

  std::vector<Result> rank(const Query& query, std::size_t top) override {
    const std::vector<Symbol> own = melodies_.encode(query);
    if (own.empty()) return {};
    Candidates candidates(melodies_);
    for (const Band& band : bands_near(melodies_, own.size())) {
      const std::size_t shortest = segment_start(melodies_[band.first].size(), 1);
      for (std::size_t length = shortest; length <= symbols_an_edit; ++length) probe(own, band, length, candidates);
    }
    return std::move(candidates).verify(own, top);
  }

  [[nodiscard]] std::size_t bytes() const override { return melodies_.bytes() + segments_.bytes(); }

 private:
  void probe(Symbols query, const Band& band, std::size_t length, Candidates& candidates) const {
    for (std::uint32_t at = 0; at + length <= query.size(); ++at) {
      for (const PartEntry& entry : band.of(segments_[word_of(query.subspan(at, length))])) {
        const Hit hit{melodies_[entry.member], query, band.edits, entry.part, entry.at, at};
        if (!hit.is_well_placed() || candidates.has(entry.member)) continue;
        const auto end_of = [&](std::size_t part) { return segment_start(hit.parted.size(), part + 1); };
        if (hit.starts_chain(chain_, end_of)) candidates.add(entry.member);
      }
    }
  }

  Melodies melodies_;
  int chain_;
  InvertedIndex<PartEntry> segments_;
};

}  // namespace

std::unique_ptr<Method> make_chained_pass_join(const Library& library, Intervals intervals, int chain) {
  return std::make_unique<PassJoin>(library, intervals, std::min(chain, longest_chain));
}

std::unique_ptr<Method> make_pass_join(const Library& library, Intervals intervals) {
  return make_chained_pass_join(library, intervals, usual_chain);
}

}  // namespace notecue::identify::published
