#include "tests/bench/composer.hpp"

#include <algorithm>
#include <random>
#include <string>

namespace notecue::bench {

Composer::Composer(std::span<const Recording> tunes) {
  // Four pitches in a word, the latest lowest. The tunes are joined into a ring, so that every context has a sequel.
  std::vector<std::uint8_t> ring;
  for (const Recording& tune : tunes) {
    for (std::size_t at = 0; at < tune.notes.size(); ++at) {
      ring.push_back(static_cast<std::uint8_t>(std::clamp(tune.notes[at].pitch - tune.notes.back().pitch, -48, 48)));
      if (at > 0) gaps_.push_back(tune.notes[at].time - tune.notes[at - 1].time);
    }
  }
  std::vector<std::uint32_t> grams;
  std::uint32_t gram = 0;
  for (std::size_t at = 0; at < ring.size() + 3; ++at) {
    gram = gram << 8U | ring[at % ring.size()];
    if (at >= 3) grams.push_back(gram);
  }
  std::ranges::sort(grams);
  for (const std::uint32_t known : grams) {
    const auto next = std::ranges::equal_range(grams, known & 0xFFFFFFU, {}, [](std::uint32_t g) { return g >> 8U; });
    steps_.push_back({static_cast<std::int8_t>(known), static_cast<std::uint32_t>(next.begin() - grams.begin()),
                      static_cast<std::uint32_t>(next.size())});
  }
}

Recording Composer::compose(std::uint64_t number) const {
  std::mt19937 random(number);
  Recording tune;
  tune.name = "composed/" + std::to_string(number);
  tune.notes.resize(60 + random() % 155);
  const int last_pitch = 60 + static_cast<int>(random() % 12);
  const Step* step = &steps_[random() % steps_.size()];
  const Time* gap = &gaps_[random() % (gaps_.size() - tune.notes.size())];
  Time time{};
  for (Note& note : tune.notes) {
    note = {time, Pitch(last_pitch + step->pitch)};
    time += *gap++;
    step = &steps_[step->first_next + random() % step->next_count];
  }
  return tune;
}

}  // namespace notecue::bench
