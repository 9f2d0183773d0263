#include "tests/oracles/similarity.hpp"

#include <algorithm>
#include <vector>

namespace notecue::test {

using namespace identify::published;

int edit_distance_by_table(Symbols a, Symbols b) {
  std::vector<std::vector<int>> table(a.size() + 1, std::vector<int>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      table[i][j] = i == 0 || j == 0 ? static_cast<int>(i + j)
                                     : std::min({table[i - 1][j] + 1, table[i][j - 1] + 1,
                                                 table[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
    }
  }
  return table.back().back();
}

int alignment_by_table(Symbols a, Symbols b, const Scoring& scoring, Extent extent) {
  const int rows = static_cast<int>(a.size()) + 1, columns = static_cast<int>(b.size()) + 1;
  std::vector<int> table(static_cast<std::size_t>(rows) * columns);
  const auto cell = [&](int i, int j) -> int& { return table[i * columns + j]; };
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) {
      int best = extent == Extent::local || i + j == 0 ? 0 : -1'000'000;
      if (i > 0 && j > 0) best = std::max(best, cell(i - 1, j - 1) + scoring.pair(a[i - 1], b[j - 1]));
      for (int gap = 1; gap <= i; ++gap)
        best = std::max(best, cell(i - gap, j) - scoring.open - (gap - 1) * scoring.extend);
      for (int gap = 1; gap <= j; ++gap)
        best = std::max(best, cell(i, j - gap) - scoring.open - (gap - 1) * scoring.extend);
      cell(i, j) = best;
    }
  }
  return extent == Extent::local ? std::ranges::max(table) : table.back();
}

int best_segment_pair(Symbols a, Symbols b, const Scoring& scoring) {
  int best = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) {
      int sum = 0;
      for (std::size_t k = 0; i + k < a.size() && j + k < b.size(); ++k) {
        sum += scoring.pair(a[i + k], b[j + k]);
        best = std::max(best, sum);
      }
    }
  }
  return best;
}

std::set<Word> absent_words_by_trial(Symbols melody) {
  const auto occurs = [&](Symbols word) { return !std::ranges::search(melody, word).empty(); };
  const std::set<Symbol> alphabet(melody.begin(), melody.end());
  std::set<Word> words;
  for (std::size_t length = 4; length <= 8; ++length) {
    for (std::size_t at = 0; at + length - 1 <= melody.size(); ++at) {
      const Symbols start = melody.subspan(at, length - 1);
      std::vector<Symbol> word(start.begin(), start.end());
      word.push_back(0);
      for (const Symbol last : alphabet) {
        word.back() = last;
        if (occurs(Symbols(word).subspan(1)) && !occurs(word)) words.insert(word_of(word));
      }
    }
  }
  return words;
}

}  // namespace notecue::test
