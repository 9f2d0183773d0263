#include "matchers/filters/seed_links.hpp"

#include <algorithm>
#include <bit>

#include "matchers/trackers/follow/rough_log.hpp"
#include "matchers/trackers/follow/voice.hpp"

namespace notecue {

void SeedLinks::add(const Window& window) noexcept {
  using namespace std::chrono_literals;
  constexpr int most_intruders = 4;
  constexpr float dearest = 6;
  const std::int64_t newest = window.end() - 1;
  const Window::Entry& to = window.entry(newest);
  Links& links = ring_[newest & (memory - 1)];
  links.index = newest;
  links.size = 0;
  links.near.fill(0);
  // Bit 32 + n: a note n semitones from the newest lies in between, on its channel.
  std::uint64_t passed = 0;
  ChannelSet channels_passed = 0;
  const std::int64_t begin = std::max(window.begin(), newest - reach);
  std::int64_t unpassed = newest - 1 - to.mates_before;
  for (std::int64_t index = unpassed; index >= begin && links.size < max_links; --index) {
    const Window::Entry& from = window.entry(index);
    const Time gap = to.note.time - from.note.time;
    if (gap > longest_gap) break;
    for (; unpassed > index + from.mates_after; --unpassed) {
      const Window::Entry& other = window.entry(unpassed);
      const int offset = other.note.pitch - to.note.pitch;
      if ((other.channels & to.channels) != 0) passed |= follow::zone_bit(offset);
      channels_passed |= other.channels;
    }
    const int interval = to.note.pitch - from.note.pitch;
    if (std::abs(interval) > widest_interval || gap <= 0s) continue;
    // A voice changes channel only if neither channel has gone on by itself.
    if ((from.channels & to.channels) == 0 && (channels_passed & (from.channels | to.channels)) != 0) continue;
    const int intruders = std::popcount(passed & follow::zone_of(interval));
    if (intruders > most_intruders) continue;
    const float cost = follow::link_cost(window, index, newest) + follow::burial_cost(window, index);
    if (cost > dearest) continue;
    for (std::uint16_t& near : std::span(links.near).subspan(interval + widest_interval, 5)) near |= 1U << links.size;
    links.items[links.size++] = {follow::rough_log(static_cast<float>(gap.count()) * 1e-6F),
                                 cost,
                                 from.key,
                                 static_cast<std::int8_t>(interval),
                                 static_cast<std::uint8_t>(newest - index),
                                 static_cast<std::uint8_t>(intruders)};
  }
}

}  // namespace notecue
