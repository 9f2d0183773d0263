#include "matchers/scores/passings.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "matchers/scores/odds.hpp"

namespace notecue::scores {
namespace {

using namespace std::chrono_literals;

// How late a mark may still be told: in general, and among the first chords after the player came in, or the last few.
constexpr Time latest_passing = 2s, latest_entry = 8s;
constexpr int entry_chords = 8;
// A jump back over a mark this soon after it was told is a stumble.
constexpr Time stumble = 1s;
// So is a landing this near the last sure place, and this soon after it was due, if that is more. In beats.
constexpr double stumble_back = 1, stumble_delay = 2;
// A mark waits for a chord that will show whether the player has jumped, if that is due within this.
constexpr Time longest_wait = 4s;
constexpr std::uint32_t awaited_chords = 2;
// One stray note does not put a lead off.
constexpr int most_faults_for_lead = 1;
// In bars: the time that a player must gain for that to be a cut, and how well its end is known.
constexpr double shortest_cut = 0.6, cut_margin = 0.3;
constexpr double just = 2 * same_position;

}  // namespace

Position position_on(const CompiledSet& set, const Path& path, double position, Time at, float confidence) noexcept {
  const Score& score = set.pieces[path.piece].score;
  const double written = score.bars[set.charts[path.piece].chords[path.chord].bar].tempo;
  return {path.piece, at, position, place_at(score, position), written / path.pace, confidence, path.hands};
}

Passings::Passings(const CompiledSet& set) : set_(set), states_(set.mark_count) {}

Passings::MarkState& Passings::state_of(std::size_t piece, std::size_t mark) noexcept {
  return states_[set_.marks[piece].first + mark];
}

std::span<const MarkVisit> Passings::visits_from(std::size_t piece, double position) const noexcept {
  const std::vector<MarkVisit>& visits = set_.marks[piece].visits;
  return {std::ranges::lower_bound(visits, position - same_position, {}, &MarkVisit::position), visits.end()};
}

void Passings::tell(const MarkVisit& visit, Time at, FollowerSink& sink) noexcept {
  state_of(path_->piece, visit.mark).told = at;
  sink.on_passing({visit.mark, position_on(set_, *path_, visit.position, at, confidence_), velocity_});
}

// From `from` on and before `to`. `lap` is when the path last went back on the page before it came there.
void Passings::pass_between(double from, double to, const Path& path, Time lap, bool is_fresh,
                            FollowerSink& sink) noexcept {
  for (const MarkVisit& visit : visits_from(path.piece, from)) {
    if (visit.position > to - same_position) return;
    MarkState& state = state_of(path.piece, visit.mark);
    const bool was_early = state.ahead == visit.position && state.told >= path.landed;
    const bool is_stumble = lap == path.landed && state.told > lap - stumble;
    const bool is_by_hand = state.by_hand > 0;
    state.by_hand = is_by_hand && visit.position < state.ahead ? state.by_hand - 1 : 0;
    if (state.by_hand == 0) state.ahead = -1;
    const bool is_cut = visit.seconds >= cut_.from && visit.seconds < cut_.to;
    if (is_by_hand || was_early || is_cut) {
      state.told = now_;
    } else if (state.told < lap && !is_stumble && is_fresh) {
      tell(visit, now_, sink);
    }
  }
}

// Whoever starts with a bar's first note has started at its bar line.
double Passings::entry_of(const Path& path) const noexcept {
  const Chord& chord = set_.chord_of(path);
  return chord.opens_bar_for(path.hands) ? set_.pieces[path.piece].score.bars[chord.bar].start : chord.position;
}

void Passings::pass_step(const Path& before, const Path& path, bool is_fresh, FollowerSink& sink) noexcept {
  const Chart& chart = set_.charts[path.piece];
  const std::vector<Bar>& bars = set_.pieces[path.piece].score.bars;
  const Chord& chord = chart.chords[path.chord];
  const double to = chord.position + just;
  if (path.has_jumped) return pass_between(entry_of(path), to, path, path.lap, is_fresh, sink);
  if (path.step == Step::located) return;
  if (before.step == Step::located) {
    // To come in at another bar is to jump.
    const bool is_there = chord.bar == chart.chords[before.chord].bar;
    return pass_between(is_there ? located_ : entry_of(path), to, path, path.lap, is_fresh, sink);
  }
  if (path.chord == before.chord && path.turn == no_turn) return;
  // The marks before a repeat sign belong to the lap that ends there.
  std::uint32_t bar = chart.chords[before.chord].bar + 1;
  double from = chart.chords[before.chord].position + just;
  if (path.turn != no_turn) {
    const Turn& turn = chart.turns[path.turn];
    const Bar& last = bars[turn.from_bar - 1];
    pass_between(from, last.start + last.length, path, before.lap, is_fresh, sink);
    from = bars[turn.to_bar].start;
  } else if (path.lap != before.lap) {
    while (chart.bar_laps[bar] == chart.bar_laps[bar - 1]) ++bar;
    pass_between(from, bars[bar].start, path, before.lap, is_fresh, sink);
    from = bars[bar].start;
  }
  pass_between(from, to, path, path.lap, is_fresh, sink);
}

// Where it is a close thing, the next note will tell, and that mostly comes at once.
bool Passings::should_wait(const Beam& beam, std::span<const Path* const> trail) const noexcept {
  const Path& best = *trail[0];
  const std::vector<MarkVisit>& visits = set_.marks[best.piece].visits;
  const std::size_t passed = visits.size() - visits_from(best.piece, set_.chord_of(best).position + just).size();
  if (passed == 0) return false;
  const double latest = visits[passed - 1].position;
  if (weight_short_of(set_, beam.paths(beam.round()), best, latest) > 1 - odds::arrived) return true;
  const bool is_new = !path_ || path_->lap != best.lap || latest > reached_in(best.piece) - same_position;
  if (is_new && may_have_jumped(beam, best)) return true;
  // A mark at the very landing is late in any case.
  if (trail.size() < 2 || best.evidence >= odds::proof_to_spare) return false;
  const Path& first = *trail[trail.size() - 2];
  return first.has_jumped && first.lap == best.lap && first.chord == 0 && latest < set_.chord_of(first).position + just;
}

// A jump without a pause looks at first like a slip. A false cue is so much worse than a late one that a small chance
// counts.
bool Passings::may_have_jumped(const Beam& beam, const Path& best) const noexcept {
  const Chart& chart = set_.charts[best.piece];
  const Chord &chord = chart.chords[best.chord], *next = chart.chord_after(best.chord, best.hands);
  const bool is_next_far = next == nullptr || chord.written == chart.chords.back().written ||
                           from_seconds(best.pace * (next->seconds - chord.seconds)) > longest_wait;
  return !is_next_far && (best.faults > 0 || weight_jumped_past(set_, beam.paths(beam.round()), best) > odds::skipped);
}

// A short cut needs no landing, for the path catches up by leaving chords out. But it then gets there too soon.
Passings::Cut Passings::cut_on(std::span<const Path* const> trail) const noexcept {
  const Path &from = *path_, &to = *trail[0];
  const auto has_faults = [](const Path* path) { return path->faults > 0; };
  const auto has_turned = [&](const Path* path) { return path->turn != no_turn && path->chord > from.chord; };
  if (from.step == Step::located || to.chord <= from.chord + 1 || std::ranges::none_of(trail, has_faults) ||
      std::ranges::any_of(trail, has_turned))
    return {};
  const std::vector<Chord>& chords = set_.charts[to.piece].chords;
  const Chord& first = chords[from.chord + 1];
  const Bar& bar = set_.pieces[to.piece].score.bars[first.bar];
  const double bar_seconds = bar.length * 60 / bar.tempo;
  double gained = to_seconds(arrival_at(set_.chord_of(to).seconds) - to.onset) / from.pace;
  // Players shorten a rest of over a bar, and leave nothing out by that.
  for (std::uint32_t at = from.chord; at < to.chord; ++at) {
    if (chords[at + 1].position - chords[at].position > bar.length + same_position)
      gained -= chords[at + 1].seconds - chords[at].seconds;
  }
  if (gained < shortest_cut * bar_seconds) return {};
  return {first.seconds, first.seconds + gained - cut_margin * bar_seconds};
}

// A landing about where the music was anyway is a stumble, or the follower's own correction. What was told for the way
// from there on then counts as told since the landing.
void Passings::keep_told(const Path& old, const Beam& beam, std::span<const Path* const> trail) noexcept {
  if (trail.size() < 2 || old.piece != trail[0]->piece || old.step == Step::located) return;
  // The new path may have run beside the old for a while.
  std::size_t back = trail.size() - 2;
  const double entry = entry_of(*trail[back]);
  while (back > 0 && beam.round() - back < round_) --back;
  const std::vector<Chord>& chords = set_.charts[old.piece].chords;
  const Chord &left = chords[old.chord], &found = chords[trail[back]->chord];
  const double step = chords[found.written].position - chords[left.written].position;
  const double shift = found.position - left.position - step;  // to another pass
  const Bar& bar = set_.pieces[old.piece].score.bars[left.bar];
  const double quarter = old.pace * 60 / bar.tempo, least = to_seconds(stumble) / quarter;
  const double delay = to_seconds(beam.time_of(beam.round() - back) - old.onset) / quarter - std::max(step, 0.0);
  if (-step > std::max(least, stumble_back * bar.beat) || delay > std::max(least, stumble_delay * bar.beat)) return;
  for (const MarkVisit& visit : visits_from(old.piece, entry)) {
    MarkState& state = state_of(old.piece, visit.mark);
    const bool was_early =
        state.ahead >= 0 && std::abs(state.ahead + shift - visit.position) < same_position && state.told >= old.landed;
    const bool was_passed = visit.position - shift < left.position + just && state.told >= old.lap;
    if (was_early || was_passed) state.told = std::max(state.told, trail[0]->landed);
    if (was_early) state.ahead = visit.position;
  }
}

void Passings::follow(const Beam& beam, std::uint8_t velocity, FollowerSink& sink) noexcept {
  const Verdict verdict = *beam.verdict();
  std::array<const Path*, depth> trail{&beam.paths(beam.round())[verdict.path]};
  std::size_t size = 1;
  for (std::uint64_t round = beam.round(); size < depth && beam.remembers(round - 1); --round) {
    const Path& path = *trail[size - 1];
    trail[size++] = &beam.paths(round - 1)[path.parent];
    if (path.has_jumped || (round - 1 == round_ && path.parent == index_)) break;
  }
  if (should_wait(beam, std::span(trail).first(size))) {
    if (path_ && path_->landed != trail[0]->landed) lose();
    return;
  }
  const bool has_landed = !path_ || path_->landed != trail[0]->landed;
  if (has_landed && path_) keep_told(*path_, beam, std::span(trail).first(size));
  cut_ = has_landed ? Cut() : cut_on(std::span(trail).first(size));
  path_ = *trail[0];
  round_ = beam.round();
  index_ = verdict.path;
  now_ = beam.time_of(round_);
  confidence_ = verdict.confidence;
  velocity_ = velocity;
  is_sure_ = true;
  for (std::size_t back = size - 1; back-- > 0;) {
    const Path& path = *trail[back];
    const Time delay = now_ - beam.time_of(round_ - back);
    const bool was_awaited = path.age < entry_chords || path_->chord - path.chord <= awaited_chords;
    pass_step(*trail[back + 1], path, delay <= (was_awaited ? latest_entry : latest_passing), sink);
  }
  if (has_landed) forget_overtaken();
  plan();
  advance(now_, sink);
}

// How often the music comes to the mark from the last sure place on, up to and with `position`.
int Passings::arrivals_through(std::size_t piece, std::size_t mark, double position) const noexcept {
  const double from = reached_in(piece) - same_position, to = position + same_position;
  const auto is_on_the_way = [&](double each) { return each >= from && each < to; };
  return static_cast<int>(std::ranges::count_if(set_.pieces[piece].marks[mark].positions, is_on_the_way));
}

// How many of the next ones have been told already, by hand or by the tempo.
int Passings::arrivals_spared(std::size_t piece, std::size_t mark) const noexcept {
  const MarkState& state = states_[set_.marks[piece].first + mark];
  const bool is_early = path_ && path_->piece == piece && state.ahead >= 0 && state.told >= path_->landed;
  return std::max(state.by_hand, is_early ? 1 : 0);
}

bool Passings::is_spent(const MarkVisit& visit) const noexcept {
  return arrivals_spared(path_->piece, visit.mark) > 0 || was_told_in_lap(visit);
}

bool Passings::was_told_in_lap(const MarkVisit& visit) const noexcept {
  const MarkState& state = states_[set_.marks[path_->piece].first + visit.mark];
  const Chart& chart = set_.charts[path_->piece];
  return state.told >= path_->lap && chart.bar_laps[visit.bar] == chart.bar_laps[chart.chords[path_->chord].bar];
}

Time Passings::arrival_at(double seconds) const noexcept {
  return path_->onset + from_seconds(path_->pace * (seconds - set_.chord_of(*path_).seconds));
}

// When the mark is to be told if no note comes, or never. `next` is the chord that is awaited, if any.
Time Passings::due_at(const MarkVisit& visit, const Chord* next) const noexcept {
  const Piece& piece = set_.pieces[path_->piece];
  const Time arrival = arrival_at(visit.seconds);
  const bool is_in_rest = next == nullptr || visit.position < next->position - same_position;
  // Only the next note shows how long a fermata was. If there is none, it is taken to double the time.
  const auto fermata = std::ranges::upper_bound(piece.score.fermatas, set_.chord_of(*path_).position + same_position);
  if (fermata != piece.score.fermatas.end() && *fermata < visit.position + same_position) {
    if (!is_in_rest) return never;
    if (next != nullptr) return arrival + longest_fermata;
    return arrival + (arrival_at(set_.charts[path_->piece].seconds_at(piece.score, *fermata)) - path_->onset);
  }
  const bool is_put_off = states_[set_.marks[path_->piece].first + visit.mark].put_off == now_;
  const Time lead = is_put_off || path_->faults > most_faults_for_lead ? Time::zero() : piece.marks[visit.mark].lead;
  // No lead reaches past a chord that is overdue.
  return is_in_rest || (lead > Time::zero() && arrival - lead <= arrival_at(next->seconds)) ? arrival - lead : never;
}

// Finds the mark that falls due first if no note comes.
void Passings::plan() noexcept {
  deadline_ = never;
  if (path_->step == Step::located) return;
  const Chart& chart = set_.charts[path_->piece];
  const Chord &chord = chart.chords[path_->chord], *next = chart.chord_after(path_->chord, path_->hands);
  const Time horizon = next == nullptr ? never - longest_lead : arrival_at(next->seconds);
  const auto next_fork = std::ranges::upper_bound(chart.forks, chord.bar);
  const std::uint32_t fork = next_fork != chart.forks.end() ? *next_fork : UINT32_MAX;
  for (const MarkVisit& visit : visits_from(path_->piece, chord.position + just)) {
    const Time earliest = arrival_at(visit.seconds) - set_.marks[path_->piece].longest_lead;
    if (visit.bar >= fork || earliest > std::min(horizon, deadline_)) return;
    const Time due = std::max(due_at(visit, next), now_);
    if (due >= deadline_ || is_spent(visit)) continue;
    deadline_ = due;
    due_ = &visit;
  }
}

void Passings::advance(Time now, FollowerSink& sink) noexcept {
  while (deadline_ != never && deadline_ <= now) {
    MarkState& state = state_of(path_->piece, due_->mark);
    if (state.put_off != now_ && !sink.takes_early(path_->piece, due_->mark)) {
      state.put_off = now_;
    } else {
      state.ahead = due_->position;
      tell(*due_, deadline_, sink);
    }
    plan();
  }
}

void Passings::locate(const Beam& beam, double position) noexcept {
  path_ = beam.paths(beam.round())[first_placed];
  now_ = path_->landed;
  located_ = position;
  confidence_ = 1;
  deadline_ = never;
  for (std::size_t mark = 0; mark < set_.pieces[path_->piece].marks.size(); ++mark) state_of(path_->piece, mark) = {};
}

double Passings::reached_in(std::size_t piece) const noexcept {
  if (!path_ || path_->piece != piece) return 0;
  return path_->step == Step::located ? located_ : set_.chord_of(*path_).position + just;
}

// The operator has covered for the follower while it was lost. That must not cost a cue the next time through.
void Passings::forget_overtaken() noexcept {
  const double reached = reached_in(path_->piece);
  for (std::size_t mark = 0; mark < set_.pieces[path_->piece].marks.size(); ++mark) {
    MarkState& state = state_of(path_->piece, mark);
    if (state.by_hand > 0 && state.ahead < reached) state = {.told = state.told};
    if (state.by_hand > 1) state.by_hand = std::min(state.by_hand, arrivals_through(path_->piece, mark, state.ahead));
  }
}

std::optional<Passing> Passings::next_mark(std::size_t piece) const noexcept {
  const bool is_here = path_ && path_->piece == piece;
  for (const MarkVisit& visit : visits_from(piece, reached_in(piece))) {
    if (is_here && was_told_in_lap(visit)) continue;
    if (arrivals_through(piece, visit.mark, visit.position) <= arrivals_spared(piece, visit.mark)) continue;
    const Path path = is_here ? *path_ : Path{.piece = static_cast<std::uint8_t>(piece)};
    return Passing{visit.mark, position_on(set_, path, visit.position, now_, is_here ? confidence_ : 0), velocity_};
  }
  return std::nullopt;
}

void Passings::pass_by_hand(std::size_t piece, std::size_t mark, Time now, double through) noexcept {
  const std::span<const MarkVisit> visits = visits_from(piece, reached_in(piece));
  const auto next = std::ranges::find(visits, mark, &MarkVisit::mark);
  MarkState& state = state_of(piece, mark);
  const double last =
      std::max({through, next == visits.end() ? 0 : next->position, state.by_hand > 1 ? state.ahead : 0});
  state = {.told = now, .ahead = last, .by_hand = std::max(1, arrivals_through(piece, mark, last))};
  if (deadline_ != never) plan();
}

void Passings::reset() noexcept {
  std::ranges::fill(states_, MarkState());
  path_.reset();
  lose();
}

void Passings::take_over(const Passings& old, std::size_t old_piece, std::size_t piece, bool is_same) noexcept {
  const auto& old_keys = old.set_.marks[old_piece].keys;
  auto known = old_keys.begin();
  for (const auto& [key, mark] : set_.marks[piece].keys) {
    while (known != old_keys.end() && known->first < key) ++known;
    if (known != old_keys.end() && known->first == key)
      state_of(piece, mark) = old.states_[old.set_.marks[old_piece].first + (known++)->second];
  }
  if (!is_same || !old.path_ || old.path_->piece != old_piece) return;
  path_ = old.path_;
  path_->piece = static_cast<std::uint8_t>(piece);
  round_ = old.round_;
  index_ = old.index_;
  now_ = old.now_;
  confidence_ = old.confidence_;
  velocity_ = old.velocity_;
  located_ = old.located_;
  if (old.is_sure_) plan();
  is_sure_ = old.is_sure_;
}

}  // namespace notecue::scores
