#include "matchers/scores/landings.hpp"

#include <algorithm>
#include <cmath>

#include "matchers/scores/odds.hpp"
#include "matchers/scores/steps.hpp"
#include "matchers/scores/tempo.hpp"

namespace notecue::scores {
namespace {

constexpr std::size_t eager_blocks = 64, eager_searches = 256, idle_blocks = 8;
constexpr std::size_t most_sightings = 32, most_landings = 1024;
constexpr float likeliest_landing = 0.1F;  // about the most of a jump's weight that one chord gets
constexpr int most_counted_notes = 5000;
// A gap between these may lie within a chord, or between two.
constexpr float least_step = 0.03F, widest_chord = 0.09F;

void offer_landing(const Chart& chart, std::uint32_t chord, const Heard& note, Path path, Candidates& candidates) {
  if (path.weight <= candidates.floor()) return;
  land(chart, chord, note, path);
  candidates.offer(path);
}

// The chance of each bar, for a jump that stays nearby. Far ones are rare but not ruled out.
float chance_of_bar(float bars_ahead) {
  const float distance = 1 + std::abs(bars_ahead) / odds::near_bars;
  return (bars_ahead > 0 ? odds::forwards : 1 - odds::forwards) / (odds::near_bars * distance * distance);
}

// In a vast score, the far places are left to the run index.
std::span<const std::uint32_t> nearest_of(std::span<const std::uint32_t> chords, std::uint32_t chord) {
  if (chords.size() <= most_landings) return chords;
  const std::size_t middle = std::ranges::lower_bound(chords, chord) - chords.begin();
  return chords.subspan(std::min(middle - std::min(middle, most_landings / 2), chords.size() - most_landings),
                        most_landings);
}

}  // namespace

float Landings::enabled_count() const noexcept {
  return static_cast<float>(std::max<std::size_t>(1, set_.charts.size() - disabled_.count()));
}

float Landings::burden(std::size_t piece) const noexcept {
  if (!anchor_ || anchor_->piece != piece) return odds::proof;
  return std::min(odds::proof, odds::proof_after_jump + odds::fading * static_cast<float>(anchor_->unproven_notes));
}

Path Landings::newcomer(std::size_t piece) const noexcept {
  const bool is_known = anchor_ && anchor_->piece == piece;
  const float doubt = is_known ? odds::jump_tempo : odds::first_tempo;
  return {.pace = is_known ? anchor_->pace : 1,
          .doubt = doubt * doubt,
          .evidence = -burden(piece),
          .piece = static_cast<std::uint8_t>(piece)};
}

// A player who stops mostly goes back a few bars, to the start of a bar, and often to where they began before.
void Landings::offer_anywhere(std::size_t piece, const Arrivals& arrivals, float entering, const Heard& note,
                              Candidates& candidates) const noexcept {
  const Anchor anchor = anchor_ && anchor_->piece == piece ? *anchor_ : Anchor();
  const float jumping = anchor_ && anchor_->piece == piece ? arrivals.jumping : 0;
  if ((jumping + entering) * likeliest_landing <= candidates.floor()) return;
  const Chart& chart = set_.charts[piece];
  const auto bars = static_cast<float>(chart.bar_seconds.size());
  const float inside_bar = (1 - odds::bar_start) * std::min(1.0F, bars / static_cast<float>(chart.chords.size()));
  const float anywhere = (jumping * (1 - odds::near) + entering) / bars;
  const auto from = static_cast<float>(chart.chords[anchor.chord].bar);
  Path path = newcomer(piece);
  path.parent = jumping > entering ? arrivals.jumper : other_music;
  for (const std::uint32_t at : nearest_of(chart.chords_with[note.key], anchor.chord)) {
    const Chord& chord = chart.chords[at];
    const float in_bar = anywhere * (chord.written == at ? 1 : odds::later_pass) +
                         jumping * odds::near * chance_of_bar(static_cast<float>(chord.bar) - from);
    for (const Hands hands : {Hands::both, Hands::right, Hands::left}) {
      path.weight = in_bar * (inside_bar + (chord.opens_bar_for(hands) ? odds::bar_start : 0));
      if (at == anchor.landing) path.weight += jumping * odds::again;
      if (hands != Hands::both) path.weight *= odds::one_hand;
      path.hands = hands;
      offer_landing(chart, at, note, path, candidates);
      if (!chart.has_two_hands) break;
    }
  }
}

// A cut mostly leads a few bars on. It is sought only at a note that does not fit, since nothing else could show it.
void Landings::offer_cuts(const Path& leader, const Heard& note, Candidates& candidates) const noexcept {
  if (leader.step == Step::located || leader.evidence <= 0) return;
  const Chart& chart = set_.charts[leader.piece];
  const Chord &last = chart.chords[leader.chord], *due = chart.chord_after(leader.chord, leader.hands);
  if (due == nullptr || due->bar == last.bar || due->pitches.has(note.key) || last.ornaments.has(note.key)) return;
  const Timing timing(leader, static_cast<float>(due->seconds - last.seconds),
                      static_cast<float>(to_seconds(note.time - leader.onset)), false);
  const float weight = leader.weight * odds::cut * timing.density();
  if (weight * likeliest_landing <= candidates.floor()) return;
  Path path = newcomer(leader.piece);
  path.parent = first_placed;
  path.hands = leader.hands;
  for (const std::uint32_t at : nearest_of(chart.chords_with[note.key], leader.chord)) {
    const Chord& chord = chart.chords[at];
    if (!chord.opens_bar_for(leader.hands)) continue;
    path.weight = weight * chance_of_bar(static_cast<float>(due->bar) - static_cast<float>(chord.bar));
    offer_landing(chart, at, note, path, candidates);
  }
}

void Landings::offer_openings(float weight, bool is_awaited, const Heard& note, Candidates& candidates) const noexcept {
  weight /= enabled_count();
  if (weight <= candidates.floor()) return;
  const float for_choice = std::log(enabled_count());
  for (const auto [piece, at] : set_.openings_with[note.key]) {
    if (disabled_[piece]) continue;
    float chance = 1;
    for (int skipped = 0; skipped < at; ++skipped) chance *= odds::skip;
    Path path = newcomer(piece);
    path.weight = weight * chance;
    if (false_start_ > 0 || is_awaited) {
      const float proof = is_awaited && at == 0 ? odds::proof_of_first : odds::proof_of_opening;
      path.evidence = std::max(path.evidence, std::log(chance * (is_awaited ? 1 : false_start_)) - proof - for_choice);
    }
    offer_landing(set_.charts[piece], at, note, path, candidates);
  }
}

// A long set list is searched a part at each note, in turn. Players mostly come in after a break, so the part is
// smaller once other music has gone on for a while.
void Landings::offer_sightings(float weight, const Heard& note, Candidates& candidates) noexcept {
  if (run_size_ < run_.size() || weight <= candidates.floor()) return;
  std::array<Sighting, most_sightings> found;
  std::size_t count = 0;
  const std::size_t blocks = ++searches_ > eager_searches ? idle_blocks : eager_blocks;
  for (std::size_t left = std::min(set_.runs.blocks(), blocks); left > 0 && count < found.size(); --left) {
    next_block_ = (next_block_ + 1) % set_.runs.blocks();
    count += set_.runs.search(next_block_, run_, std::span(found).subspan(count));
  }
  for (const Sighting& sighting : std::span(found).first(count)) {
    if (disabled_[sighting.piece]) continue;
    const Chart& chart = set_.charts[sighting.piece];
    Path path = newcomer(sighting.piece);
    path.weight = weight / static_cast<float>(count);
    if (chart.chords[sighting.chord].written != sighting.chord) path.weight *= odds::later_pass;
    path.hands = sighting.hands;
    offer_landing(chart, sighting.chord, note, path, candidates);
  }
}

void Landings::offer(const Arrivals& arrivals, const Heard& note, Candidates& candidates) noexcept {
  std::shift_left(run_.begin(), run_.end(), 1);
  run_.back().key = static_cast<std::uint8_t>(note.key);
  run_.back().may_stay = note.gap < widest_chord;
  run_.back().may_move = note.gap > least_step;
  run_size_ = std::min(run_size_ + 1, run_.size());
  const float slipped = false_start_ > odds::beam ? false_start_ * odds::false_start : 0;
  false_start_ = note.gap > odds::shortest_break ? 1 : slipped;
  if (note.gap > odds::shortest_break) searches_ = 0;
  if (note.gap > odds::shortest_stop) resumed_ = note.time;
  if (set_.charts.empty()) return;

  const float entering = arrivals.other * odds::come_in * note.in_pause / enabled_count();
  if (anchor_) {
    anchor_->unproven_notes = std::min(anchor_->unproven_notes + 1, most_counted_notes);
    offer_anywhere(anchor_->piece, arrivals, entering * enabled_count(), note, candidates);
  }
  if (!disabled_[suspect_] && !(anchor_ && anchor_->piece == suspect_))
    offer_anywhere(suspect_, arrivals, entering, note, candidates);
  const float beginning = arrivals.other * (odds::begin * note.in_pause + slipped * odds::begin * note.in_music);
  offer_openings(beginning + arrivals.ended + arrivals.jumping * 2 * odds::leave,
                 note.gap > odds::long_silence || arrivals.ended > note.in_pause * odds::move_on / 2, note, candidates);
  offer_sightings(arrivals.unplaced * odds::sighted, note, candidates);
}

void Landings::set_anchor(const Anchor& anchor) noexcept {
  anchor_ = anchor;
  anchor_->notes = std::min(anchor.notes, most_counted_notes);
  suspect_ = anchor.piece;
  searches_ = 0;
}

void Landings::set_enabled(std::size_t piece, bool is_enabled) noexcept {
  disabled_[piece] = !is_enabled;
  if (!is_enabled && anchor_ && anchor_->piece == piece) anchor_.reset();
  for (std::size_t at = 0; at < set_.charts.size() && disabled_[suspect_]; ++at)
    suspect_ = static_cast<std::uint8_t>(at);
}

void Landings::reset() noexcept {
  anchor_.reset();
  suspect_ = 0;
  while (suspect_ + 1U < set_.charts.size() && disabled_[suspect_]) ++suspect_;
  false_start_ = 0;
  run_size_ = next_block_ = searches_ = 0;
}

void Landings::take_over(const Landings& old, std::span<const int> pieces) noexcept {
  if (old.anchor_ && pieces[old.anchor_->piece] >= 0) {
    Anchor anchor = *old.anchor_;
    anchor.piece = static_cast<std::uint8_t>(pieces[anchor.piece]);
    set_anchor(anchor);
  }
  if (old.suspect_ < pieces.size() && pieces[old.suspect_] >= 0)
    suspect_ = static_cast<std::uint8_t>(pieces[old.suspect_]);
  resumed_ = old.resumed_;
  false_start_ = old.false_start_;
  run_ = old.run_;
  run_size_ = old.run_size_;
  next_block_ = old.next_block_;
  searches_ = old.searches_;
}

}  // namespace notecue::scores
