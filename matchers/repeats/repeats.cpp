#include "matchers/repeats/repeats.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <vector>

#include "matchers/repeats/suffix_array.hpp"

namespace notecue::repeats {
namespace {

constexpr std::array every_move{Move::step_up,   Move::leap_up,    Move::third_up, Move::step_down,
                                Move::leap_down, Move::third_down, Move::unison};

// The moves with each third read as `up` or `down`.
template <class Iterator>
SuffixArray with_thirds_as(Move up, Move down, const Iterator& begin, const Iterator& end) {
  std::vector<std::uint8_t> text(end - begin);
  std::transform(begin, end, text.begin(), [&](Move move) {
    return static_cast<std::uint8_t>(move == Move::third_up ? up : move == Move::third_down ? down : move);
  });
  return SuffixArray(std::move(text));
}

// A pair opens with a stretch, perhaps empty, that is exact when thirds are read as steps. If that stretch is long
// enough to report, the pair is found in the tree of suffixes. If not, the pair can only be long enough by going on
// with a third against a leap, and is found from there.
class PairFinder {
 public:
  PairFinder(std::span<const Move> moves, int min_length, const RepeatSink& sink)
      : moves_(moves),
        size_(static_cast<int>(moves.size())),
        min_length_(std::max(min_length, 1)),
        sink_(sink),
        steps_(with_thirds_as(Move::step_up, Move::step_down, moves.begin(), moves.end())),
        leaps_(with_thirds_as(Move::leap_up, Move::leap_down, moves.begin(), moves.end())),
        steps_backwards_(with_thirds_as(Move::step_up, Move::step_down, moves.rbegin(), moves.rend())),
        next_(moves.size()) {}

  // Gusfield's walk from the leaves to the root, over the intervals of the suffix array that are deep enough.
  void find_long_openings() {
    std::vector<Node> path;
    for (int rank = 0; rank < size_; ++rank) {
      Node done = leaf_of(steps_.starts()[rank]);
      const int depth = rank + 1 < size_ ? steps_.shared()[rank + 1] : 0;
      for (; !path.empty() && path.back().depth >= depth; path.pop_back()) {
        adopt(path.back(), done);
        done = path.back();
      }
      done.depth = depth;
      if (depth >= min_length_) path.push_back(done);
    }
  }

  void find_short_openings(Move third, Move leap) const {
    std::vector<int> leaps;
    for (int at = 0; at < size_; ++at) {
      if (moves_[at] == leap) leaps.push_back(at);
    }
    for (int at = 0; at < size_; ++at) {
      if (moves_[at] != third) continue;
      for (const int other : leaps) {
        const int opening = steps_backwards_.common_prefix(size_ - at, size_ - other);
        if (opening >= min_length_ || agree_at(at - opening - 1, other - opening - 1)) continue;
        extend_and_report(at - opening, other - opening, opening);
      }
    }
  }

 private:
  static constexpr int none = -1;

  // Places, linked through next_.
  struct List {
    int head = none;
    int tail = none;
  };
  struct Node {
    int depth = 0;
    // Its suffixes by the move before them, as in every_move; the last list is for the suffix that has none.
    std::array<List, every_move.size() + 1> after{};
  };

  [[nodiscard]] bool agree_at(int a, int b) const noexcept {
    return std::min(a, b) >= 0 && std::max(a, b) < size_ && agree(moves_[a], moves_[b]);
  }

  Node leaf_of(int start) noexcept {
    Node leaf;
    const auto* before = start == 0 ? every_move.end() : std::ranges::find(every_move, moves_[start - 1]);
    leaf.after[before - every_move.begin()] = {start, start};
    next_[start] = none;
    return leaf;
  }

  void adopt(Node& parent, const Node& child) {
    for (const List& young : child.after) {
      if (young.head == none) continue;
      for (const List& old : parent.after) {
        if (old.head == none || agree_at(old.head - 1, young.head - 1)) continue;
        for (int a = old.head; a != none; a = next_[a]) {
          for (int b = young.head; b != none; b = next_[b]) extend_and_report(a, b, parent.depth);
        }
      }
    }
    for (std::size_t kind = 0; kind < child.after.size(); ++kind) {
      const List& young = child.after[kind];
      List& old = parent.after[kind];
      if (young.head == none) continue;
      (old.head == none ? old.head : next_[old.tail]) = young.head;
      old.tail = young.tail;
    }
  }

  // The paper's jumps. Each starts at a third against a step or a leap, and no two start at the same two places.
  void extend_and_report(int a, int b, int length) const {
    for (bool as_leaps = true; agree_at(a + length, b + length); as_leaps = !as_leaps) {
      length += (as_leaps ? leaps_ : steps_).common_prefix(a + length, b + length);
    }
    if (length >= min_length_) sink_({length, std::min(a, b), std::max(a, b)});
  }

  std::span<const Move> moves_;
  int size_;
  int min_length_;
  const RepeatSink& sink_;
  SuffixArray steps_, leaps_, steps_backwards_;
  std::vector<int> next_;
};

}  // namespace

void for_each_maximal_pair(std::span<const Move> moves, int min_length, const RepeatSink& sink) {
  if (moves.size() > max_moves) throw std::length_error("too many moves to search for repeats");
  PairFinder finder(moves, min_length, sink);
  finder.find_long_openings();
  finder.find_short_openings(Move::third_up, Move::leap_up);
  finder.find_short_openings(Move::third_down, Move::leap_down);
}

void for_each_hole(const Repeat& pair, int min_length, const RepeatSink& sink) {
  const int length = pair.second - pair.first - 1;
  if (length < std::max(min_length, 1)) return;
  for (int shift = 0; shift + length <= pair.length; ++shift) sink({length, pair.first + shift, pair.second + shift});
}

}  // namespace notecue::repeats
