#include "matchers/identify/place_aligner.hpp"

#include <algorithm>
#include <array>

namespace notecue::identify {
namespace {

// A chord's notes count as this short in any tempo, and so does all that is shorter: a spread chord is still a chord.
constexpr int shortest_gap = 128 - 7 * gap_doubling / 2;  // 44 ms

std::int16_t aligned_gap(Gap gap, int stretch) {
  if (gap == unknown_gap) return no_gap;
  return static_cast<std::int16_t>(gap == chord_gap ? shortest_gap : std::max(shortest_gap, gap + stretch));
}

}  // namespace

std::span<const Fit> PlaceAligner::align(const Excerpt& excerpt, std::span<const std::int16_t> rewards,
                                         std::span<const Place> places) {
  query_.clear();
  for (int at = 0; at < excerpt.size(); ++at) {
    const bool repeated = at > 0 && excerpt.pitches[at] == excerpt.pitches[at - 1];
    query_.push_back({excerpt.pitches[at], aligned_gap(excerpt.gaps[at], 0), rewards[at],
                      repeated ? costs_.skip_repeated : costs_.skip});
  }
  fits_.clear();
  for (std::size_t at = 0; at < places.size(); at += batch_lanes) {
    align_some(places.subspan(at, std::min(batch_lanes, places.size() - at)));
  }
  return fits_;
}

void PlaceAligner::align_some(std::span<const Place> places) {
  const Library::Tables& tables = library_.tables();
  const std::int64_t margin = 3 + std::ssize(query_) / 4;
  std::array<std::int64_t, batch_lanes> begins{}, sizes{};
  for (std::size_t lane = 0; lane < places.size(); ++lane) {
    const Place& place = places[lane];
    begins[lane] = std::max<std::int64_t>(place.origin - margin, tables.lines[place.line].first_note);
    const std::int64_t end = place.origin + std::ssize(query_) + margin;
    sizes[lane] = std::min<std::int64_t>(end, tables.lines[place.line + 1].first_note) - begins[lane];
  }
  BatchColumn blank{};
  std::ranges::fill(blank.pitch, no_pitch);
  columns_.assign(std::ranges::max(sizes), blank);
  for (std::size_t lane = 0; lane < places.size(); ++lane) {
    const std::uint8_t* pitches = &tables.pitches[begins[lane]];
    const Gap* gaps = &tables.gaps[begins[lane]];
    const Place place = places[lane];
    for (std::int64_t at = 0; at < sizes[lane]; ++at) {
      BatchColumn& column = columns_[at];
      column.pitch[lane] = static_cast<std::int16_t>(pitches[at] + place.transpose);
      column.gap[lane] = aligned_gap(gaps[at], place.stretch);
      column.skip[lane] = at > 0 && pitches[at] == pitches[at - 1] ? costs_.skip_repeated : costs_.skip;
    }
  }
  std::array<std::int16_t, batch_lanes> best{};
  align_batch(query_, columns_, costs_.pair, best.data());
  for (std::size_t lane = 0; lane < places.size(); ++lane) {
    std::int64_t last = 0;
    for (std::int64_t at = 1; at < sizes[lane]; ++at) {
      if (columns_[at].score[lane] > columns_[last].score[lane]) last = at;
    }
    fits_.push_back({best[lane], columns_[last].score[lane], static_cast<std::uint32_t>(begins[lane] + last)});
  }
}

}  // namespace notecue::identify
