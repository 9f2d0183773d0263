#pragma once
#include <optional>
#include <vector>

#include "matchers/scores/beam.hpp"

// The rule that says when the music passes a mark. At each note at which the place is sure, it goes back along the
// likeliest path to where it left off, and tells the marks on the way. Then it times those ahead by the path's tempo.
// A mark is told again only after the path has gone back on the page. Cost of a note: O(log marks), and those told.
namespace notecue::scores {

Position position_on(const CompiledSet& set, const Path& path, double position, Time at, float confidence) noexcept;

class Passings {
 public:
  // The most notes that it goes back over.
  static constexpr std::size_t depth = 48;

  explicit Passings(const CompiledSet& set);

  // After a note at which the beam's verdict is sure, or else lose().
  void follow(const Beam& beam, std::uint8_t velocity, FollowerSink& sink) noexcept;
  void lose() noexcept {
    deadline_ = never;
    is_sure_ = false;
  }
  void advance(Time now, FollowerSink& sink) noexcept;
  [[nodiscard]] Time deadline() const noexcept { return deadline_; }

  // The player is about to play from `position`, at the beam's one path.
  void locate(const Beam& beam, double position) noexcept;
  [[nodiscard]] std::optional<Passing> next_mark(std::size_t piece) const noexcept;
  void pass_by_hand(std::size_t piece, std::size_t mark, Time now, double through) noexcept;
  void reset() noexcept;
  // Of one piece, and after the beam has taken over. The timers go on only if the chart is the same.
  void take_over(const Passings& old, std::size_t old_piece, std::size_t piece, bool is_same) noexcept;
  [[nodiscard]] std::size_t bytes() const noexcept { return states_.capacity() * sizeof(MarkState); }

 private:
  struct MarkState {
    Time told = Time::min();
    double ahead = -1;  // the last position for which it was told by the tempo or by hand, until the music gets there
    int by_hand = 0;    // the arrivals that are not to be told
    Time put_off = Time::min();  // the latest note after which its lead was refused
  };
  // What the player has left out without taking its time, in written seconds.
  struct Cut {
    double from = 0, to = 0;
  };

  [[nodiscard]] MarkState& state_of(std::size_t piece, std::size_t mark) noexcept;
  [[nodiscard]] std::span<const MarkVisit> visits_from(std::size_t piece, double position) const noexcept;
  [[nodiscard]] int arrivals_through(std::size_t piece, std::size_t mark, double position) const noexcept;
  [[nodiscard]] int arrivals_spared(std::size_t piece, std::size_t mark) const noexcept;
  [[nodiscard]] bool was_told_in_lap(const MarkVisit& visit) const noexcept;
  [[nodiscard]] bool is_spent(const MarkVisit& visit) const noexcept;
  [[nodiscard]] bool should_wait(const Beam& beam, std::span<const Path* const> trail) const noexcept;
  [[nodiscard]] bool may_have_jumped(const Beam& beam, const Path& best) const noexcept;
  [[nodiscard]] Cut cut_on(std::span<const Path* const> trail) const noexcept;
  void keep_told(const Path& old, const Beam& beam, std::span<const Path* const> trail) noexcept;
  [[nodiscard]] double entry_of(const Path& path) const noexcept;
  void pass_step(const Path& before, const Path& path, bool is_fresh, FollowerSink& sink) noexcept;
  void pass_between(double from, double to, const Path& path, Time lap, bool is_fresh, FollowerSink& sink) noexcept;
  void tell(const MarkVisit& visit, Time at, FollowerSink& sink) noexcept;
  [[nodiscard]] double reached_in(std::size_t piece) const noexcept;
  void forget_overtaken() noexcept;
  [[nodiscard]] Time arrival_at(double seconds) const noexcept;
  [[nodiscard]] Time due_at(const MarkVisit& visit, const Chord* next) const noexcept;
  void plan() noexcept;

  const CompiledSet& set_;
  std::vector<MarkState> states_;
  // At the latest sure note.
  std::optional<Path> path_;
  std::uint64_t round_ = 0;
  std::uint16_t index_ = 0;
  Time now_{};
  float confidence_ = 0;
  std::uint8_t velocity_ = 0;
  Cut cut_;  // on the way to it

  bool is_sure_ = false;  // still

  double located_ = 0;
  const MarkVisit* due_ = nullptr;
  Time deadline_ = never;
};

}  // namespace notecue::scores
