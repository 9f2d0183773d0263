#include "matchers/scores/beam.hpp"

#include <algorithm>
#include <cmath>

#include "matchers/scores/odds.hpp"
#include "matchers/scores/steps.hpp"

namespace notecue::scores {
namespace {

// The ways into a state. The heaviest is the one that hindsight goes back along.
struct Inflow {
  void add(float weight, std::uint16_t from) {
    sum += weight;
    if (weight <= most) return;
    most = weight;
    parent = from;
  }

  float sum = 0, most = 0;
  std::uint16_t parent = other_music;
};

// It keeps its slot, since later paths know their parents by that.
void give_up(Path& path, Path& other) {
  other.weight += path.weight;
  path = {.evidence = -odds::proof, .step = Step::right, .has_jumped = true};
}

}  // namespace

Beam::Beam(const CompiledSet& set, std::size_t depth) : set_(set), rounds_(depth), landings_(set) { reset(); }

std::span<const Path> Beam::paths(std::uint64_t round) const noexcept {
  const Round& found = rounds_[round % rounds_.size()];
  return {found.paths.data(), found.count};
}

Beam::Round& Beam::begin_round(Time time) noexcept {
  Round& round = rounds_[++round_ % rounds_.size()];
  round.time = time;
  round.count = first_placed;
  round.paths[other_music] = {.step = Step::other_music};
  round.paths[lost] = {.step = Step::lost};
  return round;
}

Arrivals Beam::leave_places(std::span<const Path> before, const Heard& note, Round& round) const noexcept {
  float playing = 0, ended = 0;
  for (const Path& path : before.subspan(first_placed)) {
    playing += path.weight;
    const bool is_at_end = set_.chord_of(path).written == set_.charts[path.piece].chords.back().written;
    if (is_at_end && path.step != Step::located && path.evidence > 0) ended += path.weight;
  }
  ended *= odds::move_on * note.in_pause + odds::run_on * note.in_music;
  const std::optional<Anchor>& anchor = landings_.anchor();
  // The longer a player has gone without a stop, the more likely this is a performance.
  const float composure = 1 + static_cast<float>(anchor ? anchor->notes : 0) / odds::warm_up;
  const float stopping =
      playing * (odds::stop * note.in_pause + odds::leap * note.in_music) / composure + ended * odds::leave;
  const float searching = before[lost].weight * note.in_music;

  Inflow other, astray, jumping;
  other.add(before[other_music].weight * note.in_music, other_music);
  other.add(searching * (anchor ? odds::leave : 1), lost);
  other.add(stopping * (anchor ? odds::leave : 1) + ended, first_placed);
  if (anchor) {
    astray.add(searching * (1 - odds::leave - odds::found), lost);
    astray.add(stopping * odds::lost, first_placed);
    jumping.add(searching * odds::found, lost);
    jumping.add(stopping, first_placed);
  }
  round.paths[other_music].weight = other.sum * note.key_chance;
  round.paths[other_music].parent = other.parent;
  round.paths[lost].weight = astray.sum * note.key_chance;
  round.paths[lost].parent = astray.parent;
  return {jumping.sum, jumping.parent, before[other_music].weight, ended, other.sum + astray.sum};
}

void Beam::offer_continuations(std::span<const Path> before, const Heard& note) noexcept {
  for (std::size_t at = first_placed; at < before.size(); ++at) {
    const Path& leader = before[first_placed];
    Path path = before[at];
    // A player's slips recur, and editions differ. So a path that shadows the leader in a passage that is alike would
    // sooner or later overtake it, for no good reason.
    if (path.age > odds::rival_chords && path.landed != leader.landed && path.weight < odds::rival * leader.weight)
      continue;
    path.parent = static_cast<std::uint16_t>(at);
    const Chart& chart = set_.charts[path.piece];
    offer_steps(chart, path, note, candidates_);
    if (at != first_placed || !chart.has_two_hands) continue;
    path.weight *= leader.hands == Hands::both ? odds::drop_hand : odds::add_hand;
    for (const Hands hands : {Hands::both, Hands::right, Hands::left}) {
      path.hands = hands;
      if (hands != leader.hands) offer_steps(chart, path, note, candidates_);
    }
  }
}

// The weights forgive much, so as to keep the place in a rough passage. This count is strict, and only decides when to
// speak.
void Beam::weigh_evidence(std::span<const Path> before, std::span<Path> placed, const Heard& note) const noexcept {
  const float by_chance = note.in_music * note.key_chance;
  for (Path& path : placed) {
    if (path.has_jumped) continue;
    const float gain = std::log(path.fit / before[path.parent].weight / by_chance) - odds::toll;
    const float most = path.step == Step::right ? odds::most_gain : path.step == Step::ornament ? 0 : -odds::stray_toll;
    path.evidence = std::clamp(path.evidence + std::clamp(gain, -odds::most_loss, most), -landings_.burden(path.piece),
                               odds::credit);
  }
}

void Beam::anchor_at(const Path& path) noexcept {
  Anchor anchor = landings_.anchor().value_or(Anchor{.landed = never});
  if (anchor.landed != path.landed || anchor.piece != path.piece) {
    const Path* first = &path;
    for (std::uint64_t round = round_; !first->has_jumped && first->step != Step::located && remembers(round - 1);)
      first = &paths(--round)[first->parent];
    anchor = {.landing = first->chord};
  }
  landings_.set_anchor({path.piece, path.chord, anchor.landing, path.landed, path.pace, anchor.notes + 1, 0});
}

void Beam::heed_verdict() noexcept {
  if (!verdict_) return;
  const Path& best = paths(round_)[verdict_->path];
  if (verdict_->is_sure) return anchor_at(best);
  if (best.weight > odds::rival) landings_.suspect(best.piece);
  if (std::optional<Anchor> anchor = landings_.anchor();
      anchor && anchor->piece == best.piece && best.evidence > 0 && verdict_->is_plausible) {
    anchor->unproven_notes = 0;
    landings_.set_anchor(*anchor);
  }
}

// A drill may be too short to prove itself. One that fits from a stop to the next eases the proof for what follows.
void Beam::heed_drill(const Heard& note) noexcept {
  if (note.gap <= odds::shortest_stop || !verdict_ || !verdict_->is_plausible || verdict_->is_sure) return;
  const Path& best = paths(round_)[verdict_->path];
  if (best.landed == landings_.resumed() && best.age >= odds::drill_chords &&
      landings_.burden(best.piece) == odds::proof)
    anchor_at(best);
}

void Beam::push(Time time, Pitch pitch) noexcept {
  const Heard note = background_.hear(time, pitch);
  heed_drill(note);
  const std::span<const Path> before = paths(round_);
  Round& round = begin_round(time);
  const Arrivals arrivals = leave_places(before, note, round);
  candidates_.clear(arrivals.unplaced * note.key_chance);
  offer_continuations(before, note);
  landings_.offer(arrivals, note, candidates_);
  if (before.size() > first_placed) landings_.offer_cuts(before[first_placed], note, candidates_);
  round.count += candidates_.take_best(std::span(round.paths).subspan(first_placed));

  const std::span<Path> now = std::span(round.paths).first(round.count);
  weigh_evidence(before, now.subspan(first_placed), note);
  float sum = 0;
  for (const Path& path : now) sum += path.weight;
  for (Path& path : now) path.weight /= sum;
  // Or it would dwindle into the subnormal numbers, which are slow.
  if (now[lost].weight < 1e-20F) now[lost].weight = 0;
  verdict_ = verdict_of(set_, now);
  heed_verdict();
}

void Beam::locate(std::size_t piece, std::uint32_t chord, Time now) noexcept {
  const std::optional<Anchor>& anchor = landings_.anchor();
  const Path path{.weight = 1,
                  .chord = chord,
                  .onset = now,
                  .landed = now,
                  .lap = now,
                  .pace = anchor && anchor->piece == piece ? anchor->pace : 1,
                  .doubt = odds::first_tempo * odds::first_tempo,
                  .evidence = odds::credit,
                  .piece = static_cast<std::uint8_t>(piece),
                  .step = Step::located};
  Round& round = begin_round(now);
  round.paths[round.count++] = path;
  oldest_ = round_;
  landings_.set_anchor({path.piece, chord, chord, now, path.pace});
  verdict_ = {first_placed, 1, true, true};
}

void Beam::expect(std::size_t piece, std::uint32_t chord) noexcept {
  landings_.set_anchor({static_cast<std::uint8_t>(piece), chord, chord});
  Round& round = rounds_[round_ % rounds_.size()];
  round.paths[lost].weight += round.paths[other_music].weight /= 2;
}

void Beam::set_enabled(std::size_t piece, bool is_enabled) noexcept {
  landings_.set_enabled(piece, is_enabled);
  if (is_enabled) return;
  Round& round = rounds_[round_ % rounds_.size()];
  for (Path& path : std::span(round.paths).first(round.count).subspan(first_placed)) {
    if (path.piece == piece) give_up(path, round.paths[other_music]);
  }
  verdict_ = verdict_of(set_, paths(round_));
}

void Beam::reset() noexcept {
  begin_round({}).paths[other_music].weight = 1;
  oldest_ = round_;
  background_ = {};
  landings_.reset();
  verdict_.reset();
}

void Beam::take_over(const Beam& old, std::span<const int> pieces) noexcept {
  round_ = old.round_;
  for (oldest_ = round_ + 1; old.remembers(oldest_ - 1) && round_ - (oldest_ - 1) < rounds_.size();) {
    const std::span<const Path> old_paths = old.paths(--oldest_);
    Round& round = rounds_[oldest_ % rounds_.size()];
    round.time = old.time_of(oldest_);
    round.count = set_.charts.empty() ? first_placed : old_paths.size();
    std::ranges::copy(old_paths, round.paths.begin());
    for (Path& path : std::span(round.paths).first(old_paths.size()).subspan(first_placed)) {
      if (pieces[path.piece] >= 0) {
        path.piece = static_cast<std::uint8_t>(pieces[path.piece]);
      } else {
        give_up(path, round.paths[other_music]);
      }
    }
  }
  landings_.reset();
  background_ = old.background_;
  landings_.take_over(old.landings_, pieces);
  verdict_ = verdict_of(set_, paths(round_));
}

}  // namespace notecue::scores
