#include "tests/bench/cuts.hpp"

#include <algorithm>

#include "config/scores/score_file.hpp"

namespace notecue::bench {
namespace {

// The truth's times are rounded.
Time just_before(const TrueOnset& onset) { return from_seconds(onset.time - 0.001); }

// The downbeat that comes so many bars after `from`, if it was played and no repeat lies between.
const TrueOnset* downbeat_after(std::span<const TrueOnset> from, std::uint32_t bars) {
  for (std::size_t at = 1; at < from.size() && from[at].measure >= from[at - 1].measure; ++at) {
    if (from[at].measure >= from[0].measure + bars)
      return from[at].measure == from[0].measure + bars && from[at].offset == 0 ? &from[at] : nullptr;
  }
  return nullptr;
}

bool opens_with(const scores::Score& score, std::uint32_t measure, Pitch pitch) {
  const double start = std::ranges::find(score.bars, measure, &scores::Bar::measure)->start;
  return std::ranges::count(chord_from(score, start), pitch, &scores::ScoreNote::pitch) > 0;
}

}  // namespace

void CutTally::add(const Recital& recital, const RecitalTake& take, std::uint32_t bars) {
  constexpr std::uint32_t bars_between_cuts = 5, bars_after_cut = 3;
  const auto set = scores::SetList::compile({recital.piece});
  scores::Follower whole(set), cut(set);
  Followed before;
  auto next = take.notes.begin();
  for (std::size_t at = 1; at < take.truth.size(); ++at) {
    const TrueOnset& from = take.truth[at];
    if (from.offset != 0 || from.measure % bars_between_cuts != 0 || !recital.measures[from.measure].has_cue) continue;
    const TrueOnset* to = downbeat_after(std::span(take.truth).subspan(at), bars);
    const TrueOnset* end = downbeat_after(std::span(take.truth).subspan(at), bars + bars_after_cut);
    if (to == nullptr || end == nullptr) continue;
    for (; next->time < just_before(from); ++next) whole.push(*next, before);
    cut.take_over(whole);
    Followed after;
    const auto first = std::ranges::lower_bound(take.notes, just_before(*to), {}, &Note::time);
    for (auto note = first; note->time < just_before(*end); ++note)
      cut.push({note->time - from_seconds(to->time - from.time), note->pitch, note->velocity}, after);
    Count& count = opens_with(recital.piece.score, from.measure, first->pitch) ? alike : plain;
    ++count.cuts;
    count.false_cues += std::ranges::any_of(after.passings, [&](const scores::Passing& passing) {
      return passing.where.place.measure >= from.measure && passing.where.place.measure < to->measure;
    });
  }
}

}  // namespace notecue::bench
