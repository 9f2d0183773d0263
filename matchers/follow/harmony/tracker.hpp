#pragma once
#include <span>
#include <vector>

#include "matchers/follow/harmony/tree.hpp"

// Carries the readings of all progressions forward, a stroke at a time. Nothing here depends on a sensitivity.
// Constructing allocates; every other call is real-time safe.
namespace notecue::harmony {

// The cost that a sensitivity forgives, and the reverse.
float allowance_at(double sensitivity, const Parameters& model) noexcept;
double sensitivity_for(float cost, const Parameters& model) noexcept;

// A way to hear the latest strokes as the chords up to a node.
struct Reading {
  NodeId node = 0;
  int key = 0;  // the root of the first chord
  // How much less likely it is than other music: now, with a share of what the earlier chords cost, and at the worst
  // of their ends.
  float doubt = 0;
  float worst = 0;
  // How far its present chord is behind the likeliest triad: now, and at the least.
  float lag = 0;
  float least_lag = 0;
  float excess = 0;        // what that chord has paid beyond other music since it began; a seventh chord may pay less
  PitchClasses heard = 0;  // in the present chord, from its root
  PitchClasses firm = 0;
  int body = 0;               // its notes that did not come by step, up to a few; several at once count as all of those
  bool was_outlined = false;  // one stroke has had its root in the bass, and enough of the rest
  Time nearly_clear = never;  // since when all that the chord lacks is its fifth, or that its notes be firm
  std::int64_t first = 0;     // the index of its first note
  std::array<std::uint16_t, max_progression_chords> starts{};  // of each chord, in notes from there

  [[nodiscard]] std::int64_t start_of(std::size_t chord) const noexcept { return first + starts[chord]; }
};

// A reading whose present chord is beyond doubt, with what it costs as a whole.
struct Arrival {
  const Reading* reading = nullptr;
  float cost = 0;
};

class Tracker {
 public:
  // A closing chord that is nearly clear becomes so if nothing contradicts it for so long.
  static constexpr Time patience = std::chrono::milliseconds(900);

  explicit Tracker(const Tree& tree);

  // Gives the arrivals at nodes that close a pattern. They are valid until the next call.
  std::span<const Arrival> hear(const Stroke& stroke, const Par& par) noexcept;
  // The same for a stroke that may not be over, which changes no reading.
  std::span<const Arrival> suppose(const Stroke& stroke, const Par& par) noexcept;
  // Whether the next stroke could close a pattern at all.
  [[nodiscard]] bool may_close() const noexcept { return may_close_; }
  // Whether one could close with no further stroke, as its chord rings on.
  [[nodiscard]] bool is_closing() const noexcept { return is_closing_; }

  // Those of one node and key are side by side.
  [[nodiscard]] std::span<const Reading> readings() const noexcept { return readings_; }
  // If its present chord ended here.
  [[nodiscard]] float cost_of(const Reading& reading) const noexcept;
  void forget() noexcept { readings_.clear(); }
  void take_over(const Tracker& old) noexcept;
  [[nodiscard]] std::uint64_t overloads() const noexcept { return overloads_; }

 private:
  void advance(const Stroke& stroke, const Par& par, bool closing_only) noexcept;
  void go_on(Reading reading, const Stroke& stroke, const Par& par) noexcept;
  void begin(NodeId id, int key, const Reading* before, const Stroke& stroke, const Par& par) noexcept;
  void strike(Reading& reading, const Stroke& stroke, float cost, const Par& par) noexcept;
  void measure_lag(Reading& reading, const Lags& lags) const noexcept;
  void keep_best() noexcept;
  std::span<const Arrival> arrivals(const Stroke& stroke) noexcept;
  [[nodiscard]] bool is_clear(Reading& reading, const Stroke& stroke) const noexcept;
  [[nodiscard]] bool is_free(const Reading& reading, const Stroke& stroke) const noexcept;
  [[nodiscard]] float doubt_at_end(const Reading& reading) const noexcept;
  [[nodiscard]] int root_of(const Reading& reading) const noexcept;
  void take_stock() noexcept;

  const Tree& tree_;
  const Parameters& model_;
  float beam_;
  std::vector<Reading> readings_;
  std::vector<Reading> offered_;
  std::vector<Reading> next_;
  std::vector<std::uint64_t> order_;
  std::vector<Arrival> arrivals_;
  std::size_t work_ = 0;
  bool gave_up_ = false;
  bool may_close_ = false;
  bool is_closing_ = false;
  std::uint64_t overloads_ = 0;
};

}  // namespace notecue::harmony
