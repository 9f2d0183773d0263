#pragma once
#include "daemon/cues/groups.hpp"
#include "daemon/cues/rules.hpp"
#include "daemon/engine/holds.hpp"
#include "daemon/engine/score_watch.hpp"
#include "daemon/engine/trigger_watch.hpp"
#include "daemon/events/midi_message.hpp"
#include "daemon/instruments/interpreter.hpp"

namespace notecue {

// One source's way through a show: its messages go to a Stream for each of the script's parts, and their matches by
// the holds and the groups to the rules; they also go to a TriggerWatch, and its notes to a ScoreWatch. Both the daemon
// and `scan` use it. It is told the time, and the same messages and commands give the same events however often
// advance() is called in between. Constructing allocates; every other call is real-time safe. One thread at a time.
class Lane final : Interpreter::Listener, Groups::Host, Holds::Host {
 public:
  class Observer {
   public:
    // A note or release as the player meant it, after all that it has caused. It is taken unless the input's filter
    // dropped it or it was doubled.
    virtual void on_heard(const Note& note, bool is_taken) noexcept = 0;

   protected:
    ~Observer() = default;
  };

  // An `input` without a name hears the patterns of every input. `clock` identifies the source's clock.
  Lane(Rules& rules, const std::string& source, const InputConfig& input, const void* clock,
       Observer* observer = nullptr);
  ~Lane();

  // Set-up only; see Stream::foresee.
  void foresee(std::span<const Note> notes);
  // Set-up only; see Dampers.
  void expect_no_releases() noexcept { holds_.expect_no_releases(); }
  // One of these two may be called on a fresh lane, once its rules have resumed or taken over.
  void resume() noexcept { scores_.resume(now_); }
  void take_over(const Lane& old, const Handover& handover) noexcept;

  // For cooldowns that began on another clock.
  void set_monotonic_time(Time now) noexcept { moment_.monotonic = now; }
  // Returns the time that it counts as, which is never before now().
  Time hear(MidiMessage message) noexcept;
  // Whether it is a program change or a pedal that the show changes scenes or fires a cue by.
  [[nodiscard]] bool is_switch(const MidiMessage& message) const noexcept;
  // What a PieceWatch has made of the notes that were taken.
  void hear(PieceEvent event) noexcept;
  // Makes the decisions due before `now`.
  void advance(Time now) noexcept;
  // The same, and no message will count as earlier than `now`.
  void reach(Time now) noexcept;
  [[nodiscard]] Time deadline() const noexcept;
  // The rules are about to obey this: forgets the phrases that it ends.
  void on_command(const Command& command) noexcept;
  // Nothing for a pattern that could not fire here now.
  Progress progress(PatternId pattern, Time now) noexcept;

  // The time of the latest message, decision or reach().
  [[nodiscard]] Time now() const noexcept { return now_; }
  [[nodiscard]] const ScoreWatch& score_watch() const noexcept { return scores_; }
  [[nodiscard]] std::int64_t notes_heard() const noexcept;
  [[nodiscard]] std::uint64_t overloads() const noexcept;

 private:
  class PartMatcher;

  void on_meant(const Note& note, Time now) noexcept override;
  void on_struck(const Note& key, Time since) noexcept override;
  [[nodiscard]] bool is_awaited(const Note& note) const noexcept override;
  // `now` is later than its time if it was held.
  void hear_note(const Note& note, Time now) noexcept;
  // A program change, or a controller that has been pressed.
  void hear_switch(const MidiMessage& message) noexcept;
  void notice_scene() noexcept;
  void settle(Time now) noexcept;
  // Of a note that began at `onset` and is told at `now`.
  [[nodiscard]] PlayedIn played_in(Time onset, Time now) const noexcept;
  [[nodiscard]] SceneId scene_of(const Match& match) const noexcept;
  // Tells the rules if not.
  bool counts(const Match& match, SceneId scene) noexcept;
  // By way of its hold, if it has one.
  void admit_when_held(const Match& match, SceneId scene, Time since) noexcept;
  void admit(const Match& match) noexcept;
  void mark_decided(const Match& match) noexcept;

  void on_won(const Match& match) noexcept override;
  void on_lost(const Match& match) noexcept override;
  Groups::Wait awaits(const Script::Rival& rival, const Match& held, Time now) noexcept override;
  Groups::Wait awaits(const Groups::Closing& closing, Time now) noexcept override;
  Time awaits_hold(const Match& held) noexcept override;
  void on_held(const Match& match, SceneId scene) noexcept override;
  void on_let_go(const Match& match, SceneId scene, Time held) noexcept override;
  [[nodiscard]] bool stands(const Holds::Pending& pending) const noexcept override {
    return objection(pending.match, pending.scene) == nullptr;
  }
  // Why a match whose last note came in that scene would not count, or null.
  [[nodiscard]] const char* objection(const Match& match, SceneId scene) const noexcept;
  [[nodiscard]] Moment moment_at(Time time) const noexcept { return {moment_.clock, time, moment_.monotonic}; }

  Rules& rules_;
  const Script& script_;
  const std::string& source_;
  NoteFilter filter_;
  SceneSwitches switches_;
  Moment moment_;  // but for its time
  ScoreWatch scores_;
  std::vector<std::unique_ptr<PartMatcher>> matchers_;  // for each part; null where this input is not one of its own
  Groups groups_;
  Holds holds_;
  TriggerWatch triggers_;
  Pedals pedals_;
  std::vector<Time> cancelled_;  // for each pattern: playings that began by then do not count
  std::vector<Time> decided_;    // for each pattern: the end of its last playing that fired or was skipped
  std::vector<Time> by_hand_;    // for each cue: playings that began by then do not fire it
  Observer* observer_;
  std::unique_ptr<Interpreter> interpreter_;
  Time meant_at_ = Time::min();  // when the interpreter last told a note; nothing is decided as of earlier
  Time now_{};
  Time last_onset_ = Time::min();
  Time last_message_ = Time::min();
  // Notes from `scene_from_` on came in `scene_`, and those just before in `earlier_scene_`.
  SceneId scene_;
  SceneId earlier_scene_;
  std::int64_t scene_from_ = 0;
  // A note that began by `left_at_`, and that the interpreter still holds, came in `left_scene_`.
  SceneId left_scene_ = 0;
  Time left_at_ = Time::min();
  bool is_overtaken_ = false;  // such a note is being heard
};

}  // namespace notecue
