#pragma once
#include <memory>
#include <string>
#include <vector>

#include "daemon/cues/rules.hpp"
#include "daemon/engine/feed.hpp"
#include "daemon/engine/score_clocks.hpp"
#include "daemon/events/reports.hpp"

namespace notecue {

class PieceFeed;

// What an input's recording needs for a scan to go the way that the show went: a message with the time that it counted
// as, or a command or the state of a gate at that time. The pointers are into the Script.
struct Trace {
  const std::string* source = nullptr;
  MidiMessage message;
  std::optional<Verb> verb{};
  const std::string* name = nullptr;  // that the verb is about
  bool follows = false;               // from this input's own messages, so a scan needs no telling
  double position = 0;                // to locate at, or of the pass that is fired
  bool fires = false;     // it may fire cues on a scene's start, and so is worth a file though no note has come
  const char* kind = "";  // see Script::kind_in
  std::optional<ShowState::GateState> gate{};  // of the one with that name, on the input's clock
};

// A key struck or let go, with the time that it counted as.
struct HeardNote {
  const std::string* source = nullptr;
  Note note;
  Time arrival{};            // on the monotonic clock
  bool is_ignored = false;   // struck, but filtered out or doubled
  bool is_from_kit = false;  // its pitch is one of drums.hpp
};

// A controller or a program change, with the time that it counted as.
struct HeardControl {
  const std::string* source = nullptr;
  MidiMessage message;
};

// Hears what the engine decides, on the matcher thread.
class EngineSink : public EventSink, public ClockSink {
 public:
  // Only if the show is recorded.
  virtual void on_trace(const Trace& /*trace*/) noexcept {}
  // All is done about a key that was struck at the monotonic time `arrival`.
  virtual void on_answered(Time /*arrival*/, bool /*matched*/) noexcept {}
  // After all that it has caused.
  virtual void on_note(const HeardNote& /*note*/) noexcept {}
  // Likewise. Not those of strangers, which can fire nothing.
  virtual void on_control(const HeardControl& /*control*/) noexcept {}

 protected:
  ~EngineSink() = default;
};

// Runs each input's messages through a Lane of its own, under one set of Rules. It is told the time, as readings of the
// monotonic clock, and never reads a clock or waits.
// Constructing and destroying allocate; every other call is real-time safe. One thread at a time.
class Engine final : EventSink {
 public:
  // In each round of a step, every input hands over one message. So a flood delays another's note by one of its own.
  static constexpr int rounds = 4;

  // One feed for each of the script's inputs. They must outlive the engine's last step.
  Engine(std::shared_ptr<const Script> script, std::span<Feed* const> feeds, EngineSink& sink, Reports& reports);
  ~Engine();

  // Set-up only: the input's pieces are to be named. The feed must outlive the engine's last step.
  void attach(std::size_t input, PieceFeed& pieces) noexcept;
  // Set-up only, before take_over(): how the names stand that the old show lacks.
  void recall(const ShowState& show_state) noexcept { rules_.resume(show_state); }
  // Before the first step, one of these two.
  void start(const ShowState& show_state) noexcept;
  void take_over(const Engine& old, const Handover& handover, Time now) noexcept;
  // After start(), unless the show is resuming: its first scene begins.
  void begin(Time now) noexcept;

  // Hears what has come and makes the decisions due before `now`. Returns when to call again if no message comes first,
  // which is `now` if some are still queued.
  Time step(Time now) noexcept;
  // Catches up first, so that the command comes after the notes before it. A step must follow. Returns what was
  // done: for `go` the firing of a cue, or else a `go` with the cue that the music has just fired in its place. Nothing
  // if no cue is left for that, or if a score to locate in is not armed.
  std::optional<Command> obey(const Command& command, Time now) noexcept;
  // Likewise, and hears the note, whose time is monotonic, as if it came from that input.
  void play(std::size_t input, Note note, Time now) noexcept;

  // There are inputs, and every one has finished.
  [[nodiscard]] bool finished() const noexcept;
  [[nodiscard]] const Rules& rules() const noexcept { return rules_; }
  [[nodiscard]] const ScoreClocks& clocks() const noexcept { return clocks_; }
  [[nodiscard]] std::int64_t notes_heard(std::size_t input) const noexcept;
  // What `go` would fire in this score; or for no_score in the current one, and after that in those that follow it.
  [[nodiscard]] std::optional<Command> next_cue(ScoreId score) const noexcept;

 private:
  struct Track;

  void on_event(const ShowEvent& event) noexcept override;
  // True if a message had come.
  bool take_turn(Track& track, Time now) noexcept;
  Time decide(Track& track, Time now) noexcept;
  // Hears what is queued, unless that is a flood.
  void catch_up(Time now) noexcept;
  void hear(Track& track, MidiMessage message) noexcept;
  // Acts on the pieces that have been named. True if no more can come without another note.
  bool tend_pieces(Track& track, Time now) noexcept;
  [[nodiscard]] Time show_time(Time now) const noexcept;
  void trace(const Command& command) noexcept;
  [[nodiscard]] std::optional<Command> next_cue_in(ScoreId score) const noexcept;
  void trace_scene(const std::string* scene, const Track* cause) noexcept;
  void trace_state() noexcept;
  // Those that have changed. A scan finds so by itself in the take of the `cause`, or with `by_command` in all.
  void trace_gates(const Track* cause, bool by_command) noexcept;
  // After a message or decision of that input; for null, after a command.
  void notice_changes(const Track* cause) noexcept;
  void notice_scene(const Track* cause) noexcept;

  std::shared_ptr<const Script> script_;
  EngineSink& sink_;
  Rules rules_;
  ScoreClocks clocks_{rules_, sink_};
  std::optional<PositionEvent> moved_;  // by the note being heard; its cues go before the clocks
  std::vector<std::unique_ptr<Track>> tracks_;
  SceneId scene_ = 0;
  const std::string* first_turn_ = nullptr;         // the first scene that it has gone to since notice_scene()
  std::vector<ShowState::GateState> traced_gates_;  // empty unless the show is recorded
  std::uint64_t traced_revision_ = 0;
  bool matched_ = false;
};

}  // namespace notecue
