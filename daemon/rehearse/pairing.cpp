#include "daemon/rehearse/pairing.hpp"

#include <algorithm>
#include <cmath>

namespace notecue {
namespace {

// Even a rolled chord is over by then.
constexpr Time widest_roll = std::chrono::milliseconds(350);

std::size_t pitches_found(std::span<const int> written, std::span<const Note> played) {
  return std::ranges::count_if(written, [&](int pitch) {
    return std::ranges::any_of(played, [&](const Note& note) { return note.pitch.number() == pitch; });
  });
}

double worth_of_pairing(const Place& place, std::span<const Note> played) {
  const auto right = static_cast<double>(pitches_found(place.written, played));
  if (place.written.size() > 1) return right + 0.1 * (static_cast<double>(played.size()) - right);
  return right > 0 ? 1 : std::abs(played[0].pitch.number() - place.written[0]) <= 2 ? 0.45 : 0.15;
}

}  // namespace

std::size_t Place::right_notes() const { return pitches_found(written, played); }

std::vector<Place> places_of(const Pattern& pattern, int transpose, bool inverted) {
  const int axis = pattern.notes.front().pitch.number();
  std::vector<Place> places;
  for (const PatternNote& note : pattern.notes) {
    const double onset = to_seconds(note.onset);
    if (places.empty() || places.back().onset != onset) places.push_back({onset, note.after_pause, {}});
    places.back().written.push_back(transpose + (inverted ? 2 * axis - note.pitch.number() : note.pitch.number()));
  }
  return places;
}

std::size_t pair_notes(std::span<Place> places, std::span<const Note> onsets) {
  struct Cell {
    double worth = 0;
    int taken = 0;  // the last so many onsets go to the last place; -1 if the last onset goes to none
  };
  if (onsets.empty()) return 0;
  const double written_length = std::max(1e-3, places.back().onset);
  const double played_length = std::max(1e-3, to_seconds(onsets.back().time - onsets.front().time));
  std::vector best(places.size() + 1, std::vector<Cell>(onsets.size() + 1));
  for (std::size_t i = 1; i <= places.size(); ++i) {
    const Place& place = places[i - 1];
    for (std::size_t j = 1; j <= onsets.size(); ++j) {
      Cell& cell = best[i][j];
      cell =
          best[i][j - 1].worth > best[i - 1][j].worth ? Cell{best[i][j - 1].worth, -1} : Cell{best[i - 1][j].worth, 0};
      // Of repeated notes, the one nearest its time is taken.
      const double away =
          std::abs(place.onset / written_length - to_seconds(onsets[j - 1].time - onsets[0].time) / played_length);
      for (std::size_t taken = 1; taken <= std::min({j, place.written.size(), std::size_t{16}}); ++taken) {
        if (onsets[j - 1].time - onsets[j - taken].time > widest_roll) break;
        const double worth =
            best[i - 1][j - taken].worth + worth_of_pairing(place, onsets.subspan(j - taken, taken)) - 0.1 * away;
        if (worth > cell.worth) cell = {worth, static_cast<int>(taken)};
      }
    }
  }
  std::size_t right = 0;
  for (std::size_t i = places.size(), j = onsets.size(); i > 0 && j > 0;) {
    const int taken = best[i][j].taken;
    j -= std::abs(taken);
    if (taken < 0) continue;
    Place& place = places[--i];
    place.played.assign(onsets.begin() + j, onsets.begin() + j + taken);
    right += place.right_notes();
  }
  return right;
}

}  // namespace notecue
