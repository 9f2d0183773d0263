#pragma once
#include <vector>

#include "matchers/core/window.hpp"
#include "matchers/follow/walk.hpp"

// Says which phrases are worth tracking now. It looks up the likeliest lines that end on the newest note among the
// seeds, and from each seed that it finds it walks greedily back through the phrase, adding up the model's evidence.
// It can lose a playing, but changes no reading. Constructing allocates; every other call is real-time safe.
namespace notecue::follow {

class Filter {
 public:
  static constexpr std::size_t most_sightings = 2048;

  Filter(const SeedIndex& index, std::span<const Phrase> phrases, const Parameters& model);

  void take_over(const Filter& old) noexcept { voices_ = old.voices_; }
  // For the window's newest note, by phrase. It gives up once it has walked so many steps. It need not be asked at
  // every note.
  std::span<const Sighting> sightings(const Window& window, std::uint64_t most_steps) noexcept;
  [[nodiscard]] std::uint64_t steps() const noexcept { return steps_; }
  [[nodiscard]] bool gave_up() const noexcept { return gave_up_; }

 private:
  void catch_up(const Window& window) noexcept;
  void hear(const Window& window, std::int64_t newest) noexcept;
  void follow_links(std::int64_t index, const LineKey& key, int doubt) noexcept;
  [[nodiscard]] LineKey linked(const LineKey& key, std::int64_t from, std::int64_t to) const noexcept;
  void look_up(const LineKey& key, std::int64_t oldest, int doubt) noexcept;

  const SeedIndex& index_;
  std::span<const Phrase> phrases_;
  Parameters model_;
  WalkCosts costs_;
  SeedColumns columns_{};
  LikelySeeds likely_seeds_ = likely_seeds_kernel();
  Voices voices_;
  std::vector<Sighting> sightings_;
  std::uint64_t steps_ = 0;
  std::uint64_t most_steps_ = 0;
  bool gave_up_ = false;
};

}  // namespace notecue::follow
