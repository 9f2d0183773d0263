#pragma once
#include <vector>

#include "matchers/core/matcher.hpp"
#include "matchers/follow/harmony/playing.hpp"

// One stream's progress through a tree of progressions. It gathers notes into strokes, has the ear, the background and
// the tracker hear each, and decides what fires. Constructing allocates; every other call is real-time safe.
namespace notecue::harmony {

class PlayingSink {
 public:
  virtual void on_playing(const Playing& playing, Time at) noexcept = 0;

 protected:
  ~PlayingSink() = default;
};

class Listener {
 public:
  explicit Listener(const Tree& tree) : tree_(tree), tracker_(tree), claims_(tree.patterns.size()) {}

  // These are as in MatcherState.
  void on_note(const Window& window, PlayingSink& sink) noexcept;
  [[nodiscard]] Time deadline() const noexcept { return deadline_; }
  void on_deadline(const Window& window, PlayingSink& sink) noexcept;
  void take_over(const Listener& old, std::span<const PatternId> new_ids) noexcept;
  [[nodiscard]] Progress progress(const Window& window, PatternId pattern, Time now) const noexcept;
  void cancel(const Window& window, PatternId pattern) noexcept { claims_[pattern].cancelled = window.end(); }
  [[nodiscard]] std::uint64_t overloads() const noexcept { return overloads_ + tracker_.overloads(); }

 private:
  static constexpr std::int64_t no_stroke = -1;
  // Indices of notes, before which a playing has been dealt with.
  struct Claim {
    std::int64_t fired = 0;
    std::int64_t cancelled = 0;
  };

  // Whether the newest note is the bass that the stroke has waited for.
  [[nodiscard]] bool is_late_bass(const Window& window) const noexcept;
  void end_stroke(const Window& window, std::int64_t end, Time now, PlayingSink& sink) noexcept;
  void suppose(const Window& window, std::int64_t first, Time now, PlayingSink& sink) noexcept;
  void decide(std::span<const Arrival> arrivals, const Window& window, std::int64_t end, Time now,
              PlayingSink& sink) noexcept;
  [[nodiscard]] bool is_open_to(PatternId id, const Reading& reading) const noexcept;

  const Tree& tree_;
  Ear ear_;
  Background background_;
  Tracker tracker_;
  std::vector<Claim> claims_;        // for each pattern
  std::int64_t stroke_ = no_stroke;  // the first note of the one that is not over
  std::int64_t heard_ = 0;
  Time deadline_ = never;
  std::uint64_t overloads_ = 0;
};

}  // namespace notecue::harmony
