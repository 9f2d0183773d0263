#pragma once
#include "matchers/scores/follower.hpp"
#include "matchers/scores/forecast.hpp"
#include "matchers/scores/ticks.hpp"

// Makes a steady row of ticks from the places that a follower tells. It is causal, is told the time, and never
// allocates. docs/design.md explains the method.
//
//   BeatClock clock(*set, piece);
//   clock.hear(position, sink);  // from FollowerSink::on_position()
//   clock.advance(now, sink);    // once clock.deadline() has come
namespace notecue::scores {

struct Chart;

// What a clock does. Between a start and its stop, the ticks are numbered one after another from the start's.
struct Pulse {
  enum Kind : std::uint8_t {
    locate,  // it is stopped, and expects to start at `number`
    start,   // `number` is on a sixteenth note, and is about to come
    tick,
    wait,  // `number` is overdue, since the player is
    stop,  // before `number`
  };

  Kind kind = tick;
  Tick number = 0;
  Time at{};       // when it was due
  double bpm = 0;  // the player's, in quarter notes a minute
};

class PulseSink {
 public:
  virtual void on_pulse(const Pulse& pulse) noexcept = 0;

 protected:
  ~PulseSink() = default;
};

// One thread at a time. The same calls give the same pulses, however often advance() is called in between.
class BeatClock {
 public:
  // No two ticks are closer, nor are a start and its tick.
  static constexpr Time shortest_tick = std::chrono::milliseconds(1);
  // How long it waits for the player before it stops, but at a fermata.
  static constexpr Time patience = std::chrono::seconds(2);

  // The set list must outlive it.
  BeatClock(const SetList& set, std::size_t piece) noexcept;

  // It advances to the position's time first. A time that runs backwards counts as the latest.
  void hear(const Position& position, PulseSink& sink) noexcept;
  // The player is about to play from there.
  void locate(double position, Time now, PulseSink& sink) noexcept;
  void stop(Time now, PulseSink& sink) noexcept;
  // Tells what is due up to and with `now`.
  void advance(Time now, PulseSink& sink) noexcept;
  [[nodiscard]] Time deadline() const noexcept { return due_; }
  // Also while it waits.
  [[nodiscard]] bool is_running() const noexcept { return motion_ != Motion::stopped; }

  // Carries on from a clock of another set list. False, and it is as before, if that had other music.
  bool take_over(const BeatClock& old) noexcept;

 private:
  enum class Motion : std::uint8_t { stopped, starting, ticking, waiting };

  [[nodiscard]] double written_at(double position) const noexcept;
  [[nodiscard]] double time_of(Tick tick) const noexcept;
  // The length of a tick there, at the player's pace.
  [[nodiscard]] double length_of(Tick tick) const noexcept;
  // Whether a running clock can get there by waiting or hurrying.
  [[nodiscard]] bool is_within_reach(double position) const noexcept;
  void start(const Position& position, PulseSink& sink) noexcept;
  void go_on(const Position& position) noexcept;
  void look_ahead(const Position& position) noexcept;
  void plan() noexcept;
  void tell(Pulse::Kind kind, PulseSink& sink) const noexcept;

  const Score* score_;
  const Chart* chart_;
  Forecast forecast_;
  Motion motion_ = Motion::stopped;
  Time now_ = Time::min();
  Time due_ = never;

  std::optional<double> reached_;  // by the player
  Tick awaited_ = 0;               // the player's next chord
  Tick limit_ = 0;                 // it waits before this one
  bool is_at_fermata_ = false;

  Tick next_ = 0;
  Time last_{};        // when the one before was due
  double length_ = 0;  // of the one before, in seconds
};

}  // namespace notecue::scores
