#include "matchers/scores/verdict.hpp"

#include <algorithm>
#include <cmath>

#include "matchers/scores/odds.hpp"

namespace notecue::scores {
namespace {

// Passes, hands and pending keys split the weight of one place.
const Path& likeliest_place(const CompiledSet& set, std::span<const Path> placed) {
  const Path* best = placed.data();
  float most = 0;
  for (const Path& path : placed) {
    if (most > 0.5F) break;
    if (path.weight < placed[0].weight / 4) continue;
    const std::uint32_t written = set.chord_of(path).written;
    float sum = 0;
    for (const Path& other : placed) {
      if (other.piece == path.piece && set.chord_of(other).written == written) sum += other.weight;
    }
    if (sum > most || (sum == most && path.weight > best->weight)) {
      most = sum;
      best = &path;
    }
  }
  return *best;
}

// A little less than a bar, so that the same beat of the next bar is another place.
double reach_of(const CompiledSet& set, const Path& path) {
  const Bar& bar = set.pieces[path.piece].score.bars[set.chord_of(path).bar];
  return 0.9 * std::max(bar.length + (bar.first_beat - 1) * bar.beat, bar.beat);
}

float weight_around(const CompiledSet& set, std::span<const Path> placed, const Path& best) {
  const std::vector<Chord>& chords = set.charts[best.piece].chords;
  const Chord& chord = chords[best.chord];
  const double on_page = chords[chord.written].position, reach = reach_of(set, best);
  float sum = 0;
  for (const Path& path : placed) {
    if (path.piece != best.piece) continue;
    const Chord& other = chords[path.chord];
    if (std::abs(other.position - chord.position) < reach || std::abs(chords[other.written].position - on_page) < reach)
      sum += path.weight;
  }
  return std::min(sum, 1.0F);
}

}  // namespace

std::optional<Verdict> verdict_of(const CompiledSet& set, std::span<const Path> paths) noexcept {
  const std::span<const Path> placed = paths.subspan(first_placed);
  if (placed.empty()) return std::nullopt;
  const Path& best = likeliest_place(set, placed);
  const float confidence = weight_around(set, placed, best);
  const float unplaced = paths[other_music].weight + paths[lost].weight;
  const bool is_plausible = best.evidence > -odds::plausible && unplaced < odds::tell;
  const bool is_sure = best.evidence > 0 && confidence >= odds::sure;
  return Verdict{.path = static_cast<std::uint16_t>(&best - paths.data()),
                 .confidence = confidence,
                 .is_plausible = is_plausible,
                 .is_sure = is_sure};
}

float weight_short_of(const CompiledSet& set, std::span<const Path> paths, const Path& best, double position) noexcept {
  const double reach = 2 * reach_of(set, best);
  float sum = 0;
  for (const Path& path : paths.subspan(first_placed)) {
    if (path.piece != best.piece) continue;
    const double short_by = position - set.chord_of(path).position;
    if (short_by > same_position && short_by < reach) sum += path.weight;
  }
  return sum;
}

float weight_jumped_past(const CompiledSet& set, std::span<const Path> paths, const Path& best) noexcept {
  float sum = 0;
  for (const Path& path : paths.subspan(first_placed)) {
    if (path.piece == best.piece && path.landed > best.landed && path.age <= odds::rival_chords &&
        set.chord_of(path).bar > set.chord_of(best).bar)
      sum += path.weight;
  }
  return sum;
}

}  // namespace notecue::scores
