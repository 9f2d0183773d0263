#include <algorithm>
#include <stdexcept>

#include "matchers/scores/compiled_set.hpp"

namespace notecue::scores {
namespace {

PieceMarks marks_of(const Piece& piece, const Chart& chart) {
  PieceMarks marks;
  const Bar& last = piece.score.bars.back();
  for (std::uint32_t index = 0; index < piece.marks.size(); ++index) {
    const Mark& mark = piece.marks[index];
    if (mark.lead < Time::zero() || mark.lead > longest_lead) throw std::invalid_argument("a lead is from 0 to 30 s");
    if (marks.visits.size() + mark.positions.size() > most_mark_positions || index == most_mark_positions)
      throw std::invalid_argument("a score has at most 100,000 marked positions");
    marks.longest_lead = std::max(marks.longest_lead, mark.lead);
    marks.keys.emplace_back(mark.key, index);
    for (const double position : mark.positions) {
      if (!(position >= 0 && position <= last.start + last.length))
        throw std::invalid_argument("a mark lies outside its score");
      marks.visits.push_back({position, chart.seconds_at(piece.score, position), index,
                              static_cast<std::uint32_t>(bar_at(piece.score, position))});
    }
  }
  std::ranges::stable_sort(marks.visits, {}, &MarkVisit::position);
  for (std::size_t at = most_marks_in_bar; at < marks.visits.size(); ++at) {
    if (marks.visits[at].bar == marks.visits[at - most_marks_in_bar].bar)
      throw std::invalid_argument("a bar has at most 1,000 marks");
  }
  std::ranges::sort(marks.keys);
  return marks;
}

void add_openings(CompiledSet& set, std::size_t piece) {
  constexpr std::size_t opening_chords = 3;
  const Chart& chart = set.charts[piece];
  for (std::size_t at = 0; at < std::min(opening_chords, chart.chords.size()); ++at) {
    for (const std::uint8_t key : std::span(chart.keys).subspan(chart.chords[at].first_key, chart.chords[at].size))
      set.openings_with[key].push_back({static_cast<std::uint8_t>(piece), static_cast<std::uint8_t>(at)});
  }
}

}  // namespace

std::shared_ptr<const SetList> SetList::compile(std::vector<Piece> pieces) {
  if (pieces.size() > most_scores) throw std::invalid_argument("a set list has at most 100 scores");
  auto set = std::make_unique<CompiledSet>();
  set->pieces = std::move(pieces);
  for (const Piece& piece : set->pieces) {
    set->marks.push_back(marks_of(piece, set->charts.emplace_back(piece.score)));
    add_openings(*set, set->charts.size() - 1);
    set->marks.back().first = set->mark_count;
    set->mark_count += piece.marks.size();
  }
  set->runs = RunIndex(set->charts);
  return std::make_shared<const SetList>(std::move(set));
}

SetList::SetList(std::unique_ptr<const CompiledSet> compiled) : compiled_(std::move(compiled)) {}
SetList::~SetList() = default;

std::span<const Piece> SetList::pieces() const noexcept { return compiled_->pieces; }

std::size_t SetList::bytes() const noexcept {
  std::size_t sum = compiled_->runs.bytes();
  for (std::size_t at = 0; at < compiled_->pieces.size(); ++at) {
    const Piece& piece = compiled_->pieces[at];
    const PieceMarks& marks = compiled_->marks[at];
    sum += piece.score.bars.capacity() * sizeof(Bar) + piece.score.notes.capacity() * sizeof(ScoreNote) +
           piece.marks.capacity() * sizeof(Mark) + compiled_->charts[at].bytes() +
           marks.visits.capacity() * (sizeof(MarkVisit) + sizeof(double)) +
           marks.keys.capacity() * sizeof(marks.keys[0]);
  }
  return sum;
}

}  // namespace notecue::scores
