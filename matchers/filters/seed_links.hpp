#pragma once
#include <array>
#include <cstdint>
#include <span>

#include "matchers/core/window.hpp"

namespace notecue {

// For each recent note, the few earlier ones that could come before it in a voice. No pattern enters into it, so it is
// worked out once a note, in one pass over the notes before. Real-time safe.
class SeedLinks {
 public:
  static constexpr int max_links = 14;
  static constexpr int widest_interval = 24;
  static constexpr Time longest_gap = std::chrono::seconds(10);
  static constexpr int reach = 64;    // notes that a link may span
  static constexpr int memory = 512;  // notes whose links are kept

  struct Link {
    float log_gap = 0;      // of seconds
    float cost = 0;         // of hearing it as one voice
    std::uint16_t key = 0;  // as at its earlier note
    std::int8_t interval = 0;
    std::uint8_t back = 0;       // how many notes earlier it starts
    std::uint8_t intruders = 0;  // pitches struck in between, near its line
  };

  // Call once for each note.
  void add(const Window& window) noexcept;
  // The links that end at a note, shortest first. None if the note is forgotten.
  [[nodiscard]] std::span<const Link> to(std::int64_t index) const noexcept {
    const Links& links = ring_[index & (memory - 1)];
    return std::span(links.items).first(links.index == index ? links.size : 0);
  }

  // Of those, a bit for each whose interval is within two semitones of this one.
  [[nodiscard]] unsigned near(std::int64_t index, int interval) const noexcept {
    const Links& links = ring_[index & (memory - 1)];
    const int at = interval + widest_interval + 2;
    return links.index == index && at >= 0 && at < std::ssize(links.near) ? links.near[at] : 0;
  }

 private:
  struct Links {
    std::array<std::uint16_t, 2 * (widest_interval + 2) + 1> near{};
    std::array<Link, max_links> items{};
    std::int64_t index = -1;
    std::size_t size = 0;
  };
  std::array<Links, memory> ring_{};
};

}  // namespace notecue
