#include "matchers/scores/steps.hpp"

#include <algorithm>
#include <bit>

#include "matchers/scores/odds.hpp"
#include "matchers/scores/tempo.hpp"

namespace notecue::scores {
namespace {

constexpr int furthest_skip = 6, furthest_late = 6;  // in chords
constexpr std::uint32_t longest_rest = 48;           // of one hand, in the other's chords
constexpr int widest_slip = 2;                       // semitones
constexpr int most_faults = 8, amends = 2;           // a right note makes up for two
constexpr int no_bit = -1;

std::uint32_t key_at(const Chord& chord, int bit) { return chord.first_key + chord.size - 1 - bit; }

// The bit of `pitch` in the chord, if it is among `keys`.
int bit_of(const Chart& chart, const Chord& chord, std::uint64_t keys, int pitch) {
  if (!chord.pitches.has(pitch)) return no_bit;
  int bit = 0;
  while (chart.keys[key_at(chord, bit)] != pitch) ++bit;
  return (keys >> bit & 1U) != 0 ? bit : no_bit;
}

float share_among(std::uint32_t keys) { return 1 / static_cast<float>(std::popcount(keys)); }

// Without playing `keys`. Whatever makes a player miss one key of a chord often takes others with it.
float chance_of_leaving(const Chord& chord, std::uint32_t keys, float first) {
  if ((keys & ~chord.implied) == 0) return keys == 0 ? 1 : odds::miss_implied;
  float chance = first;
  for (int left = std::min(std::popcount(keys & ~chord.implied), 4); left > 1; --left) chance *= odds::miss_more;
  return chance;
}

void count_in(float& share, bool has_happened) { share += odds::forget * ((has_happened ? 1.0F : 0.0F) - share); }

void count_up(std::uint8_t& count) { count += count < UINT8_MAX ? 1 : 0; }

void add_faults(Path& path, int count) {
  path.faults = static_cast<std::uint8_t>(std::clamp(path.faults + count, 0, most_faults));
}

class Stepper {
 public:
  Stepper(const Chart& chart, const Path& path, const Heard& note, Candidates& candidates)
      : chart_(chart),
        path_(path),
        chord_(chart.chords[path.chord]),
        note_(note),
        candidates_(candidates),
        elapsed_(static_cast<float>(to_seconds(note.time - path.onset))),
        pending_(static_cast<std::uint32_t>(path.pending) & chord_.keys_of(path.hands)),
        stray_(odds::extra + odds::extra_again * path.strays),
        highest_density_(Timing::highest_density(elapsed_) + odds::hesitate * note.in_pause) {}

  void offer_all() {
    if (path_.step == Step::located) return offer_first();
    const float leaving =
        chance_of_leaving(chord_, pending_, odds::miss + odds::miss_again * path_.gaps) * chance_of_breaking_off();
    const Chord* next = offer_moves(path_.weight * (1 - stray_) * leaving);
    const float waiting = path_.weight * (next == nullptr ? 1 : chance_of_waiting(path_, written_to(*next), elapsed_));
    offer_pending(waiting);
    offer_late(waiting);
    offer_ornament(waiting);
    offer_extra(waiting, next);
  }

 private:
  // On from the path's chord.
  struct Way {
    float weight = 0;
    std::uint64_t pending = 0;
    std::uint32_t turn = no_turn;
    int skipped = 0;
    double shift = 0;         // the written seconds that the turn leaves out
    float into_ornament = 1;  // an ornament is sooner cut short than played with a gap
  };

  [[nodiscard]] float written_to(const Chord& chord, double shift = 0) const {
    return static_cast<float>(chord.seconds - shift - chord_.seconds);
  }

  // A long row of grace notes that is under way is played to its end, give or take a few.
  [[nodiscard]] float chance_of_breaking_off() const {
    constexpr int few = 4, most_counted = 8;
    const int left_out = path_.ornaments < few ? 0 : std::min(chord_.graces - path_.ornaments - few, most_counted);
    return left_out > 0 ? std::pow(odds::miss, static_cast<float>(left_out)) : 1;
  }

  // The density of the gap, if the note belongs to the chord.
  [[nodiscard]] float together() const { return is_free() ? note_.in_roll : note_.in_chord; }
  [[nodiscard]] bool is_free() const { return chord_.is_rolled || path_.ornaments > 0; }

  [[nodiscard]] Path stepped(Step step, float weight) const {
    Path path = path_;
    path.weight = weight;
    path.step = step;
    path.turn = no_turn;
    path.has_jumped = false;
    count_in(path.strays, step == Step::extra || step == Step::wrong);
    if (step != Step::ornament) add_faults(path, step == Step::right ? -amends : 1);
    return path;
  }

  // The key among `keys` that the note would be a slip for.
  [[nodiscard]] int slip_among(const Chord& chord, std::uint32_t keys) const {
    if (!chord.pitches.meets(note_.near)) return no_bit;
    for (; keys != 0; keys &= keys - 1) {
      const int bit = std::countr_zero(keys);
      const int distance = std::abs(chart_.keys[key_at(chord, bit)] - note_.key);
      if (distance > 0 && distance <= widest_slip) return bit;
    }
    return no_bit;
  }

  [[nodiscard]] bool goes_back(const Chord& chord, std::uint32_t turn) const {
    const std::vector<std::uint32_t>& laps = chart_.bar_laps;
    if (turn == no_turn) return laps[chord.bar] != laps[chord_.bar];
    const Turn& taken = chart_.turns[turn];
    return laps[taken.from_bar - 1] != laps[chord_.bar] || laps[chord.bar] != laps[taken.to_bar - 1];
  }

  // After a stop, other music may begin with the very note that was due. The chord's next key will tell at once. A
  // single note is believed, as after a fermata that the file does not mark, unless the silence was long.
  [[nodiscard]] bool may_begin_anew(const Chord& chord, const Way& way) const {
    const float overdue = elapsed_ - 2 * path_.pace * written_to(chord, way.shift);
    const bool is_single = std::has_single_bit(chord.keys_of(path_.hands));
    return !chord.follows_fermata &&
           std::min(overdue, note_.gap) > (is_single ? odds::long_silence : odds::shortest_break);
  }

  // The note begins the chord at `at`, as the key of `bit` or in its place.
  void arrive(std::uint32_t at, const Way& way, Step step, int bit, float weight) {
    if (weight * highest_density_ <= candidates_.floor()) return;
    const Chord& chord = chart_.chords[at];
    const Timing timing(path_, std::max(0.0F, written_to(chord, way.shift)), elapsed_, is_free());
    weight *= timing.density() + (step == Step::right ? odds::hesitate * note_.in_pause : 0);
    if (weight <= candidates_.floor()) return;
    Path path = stepped(step, weight);
    path.chord = at;
    path.pending = way.pending & ~(bit == no_bit ? 0 : 1ULL << bit);
    path.key = key_at(chord, bit);
    path.turn = way.turn;
    path.onset = note_.time;
    path.ornaments = 0;
    count_in(path.gaps, way.skipped > 0 || (pending_ & ~chord_.implied) != 0);
    count_up(path.age);
    add_faults(path, way.skipped + (step == Step::right && may_begin_anew(chord, way) ? 1 : 0));
    if (goes_back(chord, way.turn)) path.lap = note_.time;
    // An ornament has its own speed.
    if ((chord.implied | chord_.implied) == 0) timing.update(path);
    candidates_.offer(path);
  }

  void try_chord(std::uint32_t at, std::uint32_t keys, const Way& way) {
    const Chord& chord = chart_.chords[at];
    const float weight = way.weight * ((keys & ~chord.implied) == 0 ? way.into_ornament : 1);
    if (const int bit = bit_of(chart_, chord, keys, note_.key); bit != no_bit)
      return arrive(at, way, Step::right, bit, weight * share_among(keys));
    if (way.skipped > 0) return;
    const int slip = slip_among(chord, keys);
    const float which = slip == no_bit ? note_.key_chance : share_among(keys);
    const float wrong = stray_ * odds::wrong * which / (2 * widest_slip);
    if (chord.held.has(note_.key)) return arrive(at, way, Step::wrong, no_bit, weight * (wrong + odds::restrike));
    arrive(at, way, Step::wrong, slip, weight * wrong);
  }

  // Returns whether it is worth going past that chord.
  bool visit(std::uint32_t at, Way& way) {
    const Chord& chord = chart_.chords[at];
    way.pending = way.pending << chord.size | chord.keys_of(Hands::both);
    const std::uint32_t keys = chord.keys_of(path_.hands);
    if (keys == 0) return true;
    try_chord(at, keys, way);
    const float skip = way.skipped == 0 ? odds::skip + odds::skip_again * path_.gaps : odds::skip_more;
    way.weight *= chance_of_leaving(chord, keys, skip);
    if ((keys & ~chord.implied) != 0) {
      ++way.skipped;
    } else {
      way.into_ornament *= odds::implied_gap;
    }
    return way.skipped <= furthest_skip && way.weight * highest_density_ > candidates_.floor();
  }

  void take_turn(std::uint32_t index, Way way) {
    const Turn& turn = chart_.turns[index];
    way.weight *= turn.to_bar > turn.from_bar ? odds::pass_repeat : odds::repeat_again;
    way.turn = index;
    way.shift = turn.shift;
    const std::size_t end = std::min<std::size_t>(chart_.chords.size(), turn.to_chord + longest_rest);
    for (std::uint32_t at = turn.to_chord; at < end && visit(at, way);) ++at;
  }

  // Returns the next chord that the path's hands play.
  const Chord* offer_moves(float weight) {
    constexpr std::size_t most_turns = 8;
    Way way{weight, path_.pending};
    const Chord* next = nullptr;
    std::uint32_t turn = chord_.next_turn;
    const std::size_t last_turn = std::min(chart_.turns.size(), turn + most_turns);
    for (std::uint32_t at = path_.chord + 1; at <= path_.chord + longest_rest; ++at) {
      for (; turn < last_turn && chart_.turns[turn].from_chord <= at; ++turn) take_turn(turn, way);
      if (at == chart_.chords.size()) break;
      if (next == nullptr && chart_.chords[at].keys_of(path_.hands) != 0) next = &chart_.chords[at];
      if (!visit(at, way)) break;
    }
    return next;
  }

  // `bit` is among the path's pending ones.
  void offer_key(Step step, std::uint32_t key, int bit, float weight) {
    if (weight <= candidates_.floor()) return;
    Path path = stepped(step, weight);
    path.pending &= ~(1ULL << bit);
    path.key = key;
    candidates_.offer(path);
  }

  void offer_pending(float weight) {
    if (pending_ == 0) return;
    weight *= together() * share_among(pending_);
    if (const int bit = bit_of(chart_, chord_, pending_, note_.key); bit != no_bit) {
      offer_key(Step::right, key_at(chord_, bit), bit, weight * (1 - stray_));
    } else if (const int slip = slip_among(chord_, pending_); slip != no_bit) {
      offer_key(Step::wrong, key_at(chord_, slip), slip, weight * stray_ * odds::wrong / (2 * widest_slip));
    }
  }

  // One hand may lag behind the other.
  void offer_late(float weight) {
    int below = chord_.size;
    for (std::uint32_t at = path_.chord; at > 0 && at + furthest_late > path_.chord && below < 64;) {
      const Chord& chord = chart_.chords[--at];
      const std::uint64_t pending = path_.pending >> below;
      if (pending == 0) return;
      if (const int bit = bit_of(chart_, chord, pending & chord.keys_of(path_.hands), note_.key); bit != no_bit) {
        const float lag = (elapsed_ - path_.pace * written_to(chord)) / odds::late_scale;
        return offer_key(Step::right, key_at(chord, bit), below + bit,
                         weight * odds::late * note_.in_run / (1 + lag * lag));
      }
      below += chord.size;
    }
  }

  // Grace notes that are still to come keep the next chord waiting.
  void offer_ornament(float waiting) {
    if (!chord_.ornaments.has(note_.key)) return;
    const bool is_due = path_.ornaments < chord_.graces;
    const float chance = chord_.is_trilled ? odds::trill : is_due ? odds::grace : odds::grace_beyond;
    // They may be chords.
    const float density =
        std::max((note_.in_run + note_.in_music) / 2, is_due && path_.ornaments > 0 ? note_.in_chord : 0);
    Path path = stepped(Step::ornament, (is_due ? path_.weight : waiting) * chance * density /
                                            static_cast<float>(chord_.ornament_count));
    count_up(path.ornaments);
    candidates_.offer(path);
  }

  void offer_extra(float weight, const Chord* next) {
    constexpr float near_keys = 10;  // of two chords, roughly
    const bool is_beside = chord_.pitches.meets(note_.near);
    const bool is_slip = is_beside || (next != nullptr && next->pitches.meets(note_.near));
    const float stray = stray_ * (note_.key_chance + (is_slip ? odds::slip / near_keys : 0)) * note_.in_music;
    weight *= stray + (chord_.held.has(note_.key) ? odds::restrike * together() : 0);
    if (weight <= candidates_.floor()) return;
    Path path = stepped(Step::extra, weight);
    // A trill that the file does not mark is no fault of the player's.
    if (note_.is_trilling && (is_beside || chord_.held.meets(note_.near))) {
      path.step = Step::ornament;
      path.faults = 0;
    }
    candidates_.offer(path);
  }

  // The player was said to be here. They may slip first, or be some way on by now; that then has to show.
  void offer_first() {
    constexpr std::uint32_t furthest_bar = 2;
    const float weight = path_.weight * (note_.in_pause + note_.in_music);
    candidates_.offer(stepped(Step::located, weight * odds::false_start * note_.key_chance));
    const std::size_t end = std::min<std::size_t>(chart_.chords.size(), path_.chord + longest_rest);
    for (std::uint32_t at = path_.chord; at < end && chart_.chords[at].bar <= chord_.bar + furthest_bar; ++at) {
      if (!chart_.chords[at].pitches.has(note_.key)) continue;
      Path path = stepped(Step::right, weight);
      land(chart_, at, note_, path);
      path.has_jumped = false;
      path.landed = path.lap = path_.landed;
      if (at != path_.chord) {
        path.weight *= odds::skip / static_cast<float>(at - path_.chord);
        path.evidence = -odds::proof_near_located;
      }
      candidates_.offer(path);
    }
  }

  const Chart& chart_;
  const Path& path_;
  const Chord& chord_;
  const Heard& note_;
  Candidates& candidates_;
  float elapsed_;          // since the chord began
  std::uint32_t pending_;  // of the chord, and for the path's hands
  float stray_;            // the chance of a note that is not written
  float highest_density_;
};

}  // namespace

void offer_steps(const Chart& chart, const Path& path, const Heard& note, Candidates& candidates) noexcept {
  Stepper(chart, path, note, candidates).offer_all();
}

void land(const Chart& chart, std::uint32_t chord, const Heard& note, Path& path) noexcept {
  const Chord& there = chart.chords[chord];
  const std::uint32_t keys = there.keys_of(path.hands);
  const int bit = bit_of(chart, there, keys, note.key);
  if (bit == no_bit) {
    path.weight = 0;
    return;
  }
  path.weight *= share_among(keys);
  path.chord = chord;
  path.pending = there.keys_of(Hands::both) & ~(1U << bit);
  path.key = key_at(there, bit);
  path.onset = path.landed = path.lap = note.time;
  path.turn = no_turn;
  path.usual_pace = path.pace;
  path.age = path.ornaments = path.faults = 0;
  path.step = Step::right;
  path.has_jumped = true;
}

}  // namespace notecue::scores
