// How common a progression is in other music.
#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "matchers/follow/harmony/family.hpp"

namespace notecue::harmony {
namespace {

// Of the chords in 27 pop piano arrangements, the share on each degree of the major scale; a minor key counts as its
// relative major.
constexpr std::array major_shares{.15, .001, .012, .001, .039, .17, .001, .21, .003, .013, .008, .001};
constexpr std::array minor_shares{.004, .001, .10, .001, .11, .008, .001, .005, .001, .17, .001, .003};
// How much likelier than by those shares the root rises by so many semitones.
constexpr std::array root_motions{.4, 1.0, 1.7, .4, .5, 2.3, .4, .75, 1.15, .85, 1.0, 1.7};
constexpr double changes_an_hour = 1550;
// A longer progression is rated as a stretch of this many chords, since songs repeat themselves.
constexpr std::size_t longest_rated = 12;

// How often a triad with its root and third would be heard as this chord.
double share_of_colour(const ChordSymbol& chord) {
  constexpr double with_minor_seventh = 0.45;
  constexpr double with_other_note = 0.15;
  constexpr double rare_triad = 0.08;
  const PitchClasses needed = chord.tones & ~chord.optional;
  const bool has_fifth = has_class(chord.tones, 7);
  double share = 1;
  if (!has_fifth || (needed & pitch_classes(2, 5)) != 0) share *= has_fifth ? 2 * rare_triad : rare_triad;
  if ((needed & pitch_classes(9, 10, 11)) != 0)
    share *= has_class(needed, 3) && has_class(needed, 10) ? with_minor_seventh : with_other_note;
  return share;
}

// How often a chord on this degree would be heard as this one.
double share_of(const ChordSymbol& chord, int degree) {
  const PitchClasses needed = chord.tones & ~chord.optional;
  const double major = major_shares[degree];
  const double minor = minor_shares[degree];
  return (has_class(needed, 4) ? major : has_class(needed, 3) ? minor : major + minor) * share_of_colour(chord);
}

// How many chords before the last show where it is going, since they are the start of a well-worn progression, or
// have been played already.
std::size_t chords_foretelling(std::span<const ChordSymbol> chords) {
  std::size_t most = 0;
  for (auto earlier = chords.rbegin() + 1; earlier != chords.rend(); ++earlier) {
    const auto is_same = [](const ChordSymbol& a, const ChordSymbol& b) { return a.sounds_like(b); };
    most = std::max<std::size_t>(most, std::mismatch(earlier, chords.rend(), chords.rbegin(), is_same).first - earlier);
  }
  // By degree: Pachelbel's with either ending, and the "royal road".
  const std::vector<std::vector<int>> well_worn{
      {0, 7, 9, 4, 5, 0, 5, 7}, {0, 7, 9, 4, 5, 0, 2, 7}, {5, 7, 4, 9, 5, 7, 0}};
  constexpr std::size_t fewest_to_know = 4;
  for (const std::vector<int>& degrees : well_worn) {
    for (std::size_t count = fewest_to_know; count <= std::min(degrees.size(), chords.size()); ++count) {
      const auto run = chords.last(count);
      const auto is_same = [&](const ChordSymbol& chord, int degree) {
        return pitch_class(chord.root - run[0].root + degrees[0]) == degree &&
               has_class(chord.tones, major_shares[degree] > minor_shares[degree] ? 4 : 3);
      };
      if (std::ranges::equal(run, std::span(degrees).first(count), is_same)) most = std::max(most, count);
    }
  }
  return most > 0 ? most - 1 : 0;
}

std::span<const ChordSymbol> rated_chords(const Pattern& pattern) {
  return std::span(pattern.chords).first(std::min(longest_rated, pattern.chords.size()));
}

// That the chords from any one change on are these, in any key.
double probability_of(std::span<const ChordSymbol> chords) {
  double sum = 0;
  for (int key = 0; key < 12; ++key) {
    double product = 1;
    for (std::size_t at = 0; at < chords.size(); ++at) {
      const ChordSymbol& chord = chords[at];
      product *= share_of(chord, pitch_class(chord.root - key));
      if (at > 0) product *= root_motions[pitch_class(chord.root - chords[at - 1].root)];
    }
    sum += product;
  }
  return sum;
}

}  // namespace

double evidence_of(const Pattern& pattern) { return -std::log(probability_of(rated_chords(pattern))); }

// `./run bench chords` shows how well this holds.
double chance_triggers_an_hour(const Pattern& pattern) {
  // Songs, like the people who write patterns, keep to a few of the many progressions that are possible.
  constexpr double for_each_change = 1.7;
  constexpr double for_each_duration = 0.9;
  constexpr double for_sensitivity = 0.3;
  const double lenient = std::exp(for_sensitivity * (pattern.options.sensitivity - 0.5));
  const double timed = pattern.has_rhythm ? for_each_duration : 1;
  const double keys = pattern.options.transpose == Transpose::any ? 1 : 1.0 / 12;
  const auto chords = rated_chords(pattern);
  double rate = changes_an_hour * keys * probability_of(chords.first(std::min<std::size_t>(2, chords.size())));
  for (std::size_t count = 3; count <= chords.size(); ++count) {
    const auto so_far = chords.first(count);
    const double fresh = for_each_change * probability_of(so_far) / probability_of(chords.first(count - 1));
    const auto known = static_cast<double>(chords_foretelling(so_far));
    rate *= std::max(fresh, known / (known + 2) * share_of_colour(so_far.back())) * lenient * timed;
  }
  return rate;
}

}  // namespace notecue::harmony
