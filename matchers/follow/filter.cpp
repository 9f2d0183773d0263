#include "matchers/follow/filter.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "matchers/follow/company.hpp"
#include "matchers/follow/score.hpp"

namespace notecue::follow {

namespace {

// A further link costs a little even if it is as likely, or chords would give hundreds of lines.
constexpr int doubt_for_rank = 2;
constexpr std::uint8_t most_for_tempo = 30;

}  // namespace

Filter::Filter(const SeedIndex& index, std::span<const Phrase> phrases, const Parameters& model)
    : index_(index), phrases_(phrases), model_(model), costs_(model) {
  sightings_.reserve(most_sightings);
  for (std::size_t at = 0; at < columns_.size(); ++at) columns_[at] = index.columns[at].data();
}

void Filter::catch_up(const Window& window) noexcept {
  const std::int64_t oldest = std::max(window.begin(), window.end() - Voices::most_notes_back);
  for (std::int64_t index = std::max(oldest, voices_.end()); index < window.end(); ++index) hear(window, index);
}

void Filter::hear(const Window& window, std::int64_t newest) noexcept {
  const Window::Entry& struck = window.entry(newest);
  Voices::Entry& entry = voices_.hear(newest, struck.note.time, struck.note.pitch.number(), struck.channels);
  for (auto& strikes : entry.strikes) {
    for (Voices::Strike& strike : strikes) strike.company = costs_.unlinked[strike.is_apart ? 1 : 0][strike.back];
  }
  for (const Voices::Link& link : std::span(entry.links).first(entry.link_count)) {
    const float cost = cost_of_company(company_between(window, newest - link.back, newest), model_);
    for (Voices::Strike& strike : entry.strikes[voices_[newest - link.back].pitch]) {
      if (strike.back == link.back) strike.company = static_cast<std::uint8_t>(std::min(255.0F, to_a_nat * cost));
    }
  }
}

std::span<const Sighting> Filter::sightings(const Window& window, std::uint64_t most_steps) noexcept {
  catch_up(window);
  sightings_.clear();
  steps_ = 0;
  most_steps_ = most_steps;
  gave_up_ = false;
  const std::int64_t newest = voices_.end() - 1;
  // The last notes as they came are a line too, so that a melody alone is found however fast it is and however it
  // leaps.
  LineKey key;
  bool is_linked = true;
  for (std::int64_t index = newest; index > voices_.begin() && key.links() + 1 < most_line_notes; --index) {
    key = linked(key, index - 1, index);
    is_linked = is_linked && voices_[index].links[0].back == 1;
    if (!is_linked) look_up(key, index - 1, 0);
  }
  follow_links(newest, {}, 0);
  std::ranges::sort(sightings_, {}, [](const Sighting& one) {
    return std::tuple(one.phrase, -one.evidence, one.step, one.transpose, one.from);
  });
  return sightings_;
}

void Filter::follow_links(std::int64_t index, const LineKey& key, int doubt) noexcept {
  const Voices::Entry& entry = voices_[index];
  for (int link = 0; link < entry.link_count; ++link) {
    const int more = doubt + entry.links[link].doubt + doubt_for_rank * link;
    const std::int64_t before = index - entry.links[link].back;
    if (more > index_.most_doubt) break;
    if (before < voices_.begin()) continue;
    const LineKey longer = linked(key, before, index);
    look_up(longer, before, more);
    if (longer.links() + 1 < most_line_notes) follow_links(before, longer, more);
  }
}

LineKey Filter::linked(const LineKey& key, std::int64_t from, std::int64_t to) const noexcept {
  return key.extended(voices_[to].pitch - voices_[from].pitch, seconds_of(voices_[to].time - voices_[from].time));
}

void Filter::look_up(const LineKey& key, std::int64_t oldest, int doubt) noexcept {
  const std::size_t begin = index_.bucket_starts[key.bucket()];
  const std::size_t end = index_.bucket_starts[key.bucket() + 1];
  if (begin == end) return;
  const float played = seconds_of(voices_[voices_.end() - 1].time - voices_[oldest].time);
  // So that a clean playing is always found, the likeliest line may have any tempo. If it has few other notes among its
  // own, it may also be in free time.
  const bool stands_alone = doubt == 0 && voices_.end() - 1 - oldest <= 3 * key.links() / 2;
  const SeedQuery query{key.rhythm(), level_of(played), static_cast<std::uint8_t>(doubt == 0 ? 0 : most_for_tempo),
                        static_cast<std::uint8_t>(index_.evidence_needed + doubt * 3 / 5),
                        stands_alone ? nullptr : &voices_[oldest].context};
  for (std::size_t first = begin; first < end; first += 64) {
    std::uint64_t likely = likely_seeds_(columns_, first, query);
    if (end - first < 64) likely &= (1ULL << (end - first)) - 1;
    for (; likely != 0; likely &= likely - 1) {
      gave_up_ = steps_ >= most_steps_ || sightings_.size() == most_sightings;
      if (gave_up_) return;
      Walk walk(voices_, index_, phrases_, costs_, index_.seeds[first + std::countr_zero(likely)], query.span);
      if (const auto sighting = walk.run() ? walk.sighting() : std::nullopt) sightings_.push_back(*sighting);
      steps_ += walk.steps();
    }
  }
}

}  // namespace notecue::follow
