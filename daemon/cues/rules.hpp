#pragma once
#include "daemon/cues/show_state.hpp"
#include "daemon/events/midi_message.hpp"
#include "daemon/events/show_event.hpp"

namespace notecue {

// The scene that a trigger's last note came in.
struct PlayedIn {
  SceneId scene = 0;
  // The scene changed while an instrument held that note back. It is judged as if it had been heard at once: by that
  // scene alone, and with any `goto` undone by the change.
  bool is_overtaken = false;
};

// Decides which triggers count and which cues they fire, for all of a show's inputs. It never reads a clock.
// Constructing allocates; every other call is real-time safe. One thread at a time.
class Rules {
 public:
  // For so long after the music has fired a cue, an operator's hand may still be on its way.
  static constexpr Time reaction_time = std::chrono::milliseconds(500);

  Rules(const Script& script, EventSink& sink) : script_(script), sink_(sink), show_state_(script) {}

  [[nodiscard]] const Script& script() const noexcept { return script_; }
  [[nodiscard]] const ShowState& show_state() const noexcept { return show_state_; }
  // Grows whenever something that a restart would resume has changed.
  [[nodiscard]] std::uint64_t revision() const noexcept { return revision_; }
  void resume(const ShowState& show_state) noexcept { show_state_ = show_state; }
  void resume(std::uint32_t gate, const ShowState::GateState& state) noexcept { show_state_.gates[gate] = state; }
  // What `old` does not know stays as resume() had it. If the scene is no more, the show goes to its first.
  void take_over(const Rules& old, const Handover& handover, Time at) noexcept;

  // Why a match of the pattern would not count, or null. It must be armed now, and where it was played.
  [[nodiscard]] const char* objection(PatternId pattern, PlayedIn played_in) const noexcept;
  // A match to which there is no objection. A `goto` waits for settle(), so that one note is judged by one scene.
  // `by_hand` has for each cue the time until which playings began that an operator has fired it for.
  void play(const std::string& source, const Match& match, PlayedIn played_in, const Moment& moment,
            std::span<const Time> by_hand) noexcept;
  void skip(const std::string& source, const Match& match, const char* reason) noexcept;
  // Its closing notes sounded only for so long.
  void skip(const std::string& source, const Match& match, Time held) noexcept;
  // The message is the one that this cue's plain trigger waits for.
  void play(const std::string& source, std::uint32_t cue, const MidiMessage& message, PlayedIn played_in,
            const Moment& moment) noexcept;
  // The show starts afresh, in the scene that it is in.
  void begin(const Moment& moment) noexcept;
  // A piece has been named, or has ended.
  void play(PieceEvent event, const Moment& moment) noexcept;
  // The music has passed a cue's place in a score.
  void play(const std::string& source, const scores::Passing& passing, const Moment& moment) noexcept;
  // The player is here now.
  void play(const std::string& source, const scores::Position& position) noexcept;
  // The player has gone back, or on to another score.
  void leave(ScoreId score) noexcept;
  void settle() noexcept;

  [[nodiscard]] bool is_armed(ScoreId score) const noexcept {
    return covers(script_.scores[score].scenes, show_state_.scene);
  }
  // The one that was last played or located, or else the first that has a position; or no_score.
  [[nodiscard]] ScoreId current_score() const noexcept;
  [[nodiscard]] bool is_in_cue_list(std::uint32_t cue) const noexcept {
    return show_state_.is_in_cue_list(script_, cue);
  }
  // The position that firing a cue in a score stands for: the command's own, or else that of the nearest pass.
  [[nodiscard]] double position_meant(const Command& fire) const noexcept;

  // The cue that a `go` at this monotonic time was meant for, if the music has just fired it; else no_index. Only
  // the first is.
  [[nodiscard]] std::uint32_t take_belated_go(ScoreId score, Time now) noexcept;
  // `go` is for the caller to turn into `fire`, since only a follower knows the next cue.
  void obey(const Command& command, const Moment& moment) noexcept;
  void change_scene(SceneId scene, const char* cause, std::string_view source, const Moment& moment) noexcept;
  // The scene is found under way, so nothing fires for its start.
  void join_scene(SceneId scene, Time at) noexcept { turn_to(scene, "command", control_source, at); }

 private:
  struct Turn {
    SceneId scene = no_scene;
    std::string_view source;
    Moment moment{};
  };

  // What the rules must know of a trigger besides.
  struct Conditions {
    std::span<const std::uint32_t> cues;  // that wait for it
    SceneId scene = 0;                    // that it belongs to, which may not be the present one
    Moment moment;
    bool is_muted = false;            // its score is, or all pieces are
    Match match{};                    // if that is its cause
    std::span<const Time> by_hand{};  // likewise
    bool is_overtaken = false;
  };

  void take_over_playhead(const ShowState& before, const Handover& handover, bool is_same_scene) noexcept;
  void move_playhead(std::uint32_t cue) noexcept;
  [[nodiscard]] std::string_view scene_name() const noexcept;
  [[nodiscard]] Trigger trigger_of(std::string_view source, const Match& match) const noexcept;
  // The one way to the cues.
  void fire_cues(const Trigger& trigger, const Conditions& conditions) noexcept;
  // Gives the reason if the cue does not fire.
  const char* try_cue(std::uint32_t cue, Cause cause, const Conditions& conditions) noexcept;
  // Counts a playing. Gives the reason if the gate stays shut.
  const char* try_gate(std::uint32_t gate, const Moment& moment) noexcept;
  void pass_gate(std::uint32_t gate, const Moment& moment) noexcept;

  void fire_by_hand(PatternId pattern, const Moment& moment) noexcept;
  void fire_cue_by_hand(const Command& command, const Moment& moment) noexcept;
  void reset(const Moment& moment) noexcept;

  // False if the scene stays as it is.
  bool turn_to(SceneId scene, const char* cause, std::string_view source, Time at) noexcept;
  // Fires the cues on the start of the present scene.
  void enter(std::string_view source, const Moment& moment) noexcept;
  [[nodiscard]] Trigger trigger_of(std::string_view source, const PlainTrigger& plain, Time at) const noexcept;

  [[nodiscard]] Trigger trigger_of(std::string_view source, ScoreId score, double position) const noexcept;
  void locate(ScoreId score, double position) noexcept;

  const Script& script_;
  EventSink& sink_;
  ShowState show_state_;
  Turn turn_;
  std::uint32_t just_played_ = no_index;  // the latest of the cues that `go` steps through, if no command came since
  std::optional<scores::Position> latest_position_;
  std::uint64_t revision_ = 0;
};

}  // namespace notecue
