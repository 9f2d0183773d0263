#pragma once
#include <array>
#include <optional>
#include <vector>

#include "config/formats/recording.hpp"
#include "config/show/show.hpp"
#include "daemon/instruments/glide.hpp"
#include "daemon/instruments/pitch_bends.hpp"

namespace notecue {

// Makes one source's messages into the notes that its player meant, as docs/reference/inputs.md describes. A note that
// may be a glitch is held until time has shown that it is none, and then told with the time at which it began. One that
// a pattern awaits as its closing note is not held, if it is in time. It is told the time. Real-time safe; one thread
// at a time.
class Interpreter {
 public:
  class Listener {
   public:
    // A note or release, known at `now`. Among those of the channels that are heard, their own times never fall.
    virtual void on_meant(const Note& note, Time now) noexcept = 0;
    // A key or pad as it came, at the time when it proved to be no glitch, and before its note is told. Its hit
    // began `since`, which is earlier if it was held, or is a flam's later stroke.
    virtual void on_struck(const Note& /*key*/, Time /*since*/) noexcept {}
    [[nodiscard]] virtual bool is_awaited(const Note& /*note*/) const noexcept { return false; }

   protected:
    ~Listener() = default;
  };

  Interpreter(const InputConfig& input, Listener& listener) noexcept;

  // Called on a fresh one: carries on where `old` is.
  void take_over(const Interpreter& old) noexcept;
  // False for keys, whose notes are meant as they come.
  [[nodiscard]] bool interprets() const noexcept { return instrument_ != Instrument::keys; }
  // Every decision due before the message has been made.
  void hear(const MidiMessage& message) noexcept;
  [[nodiscard]] Time deadline() const noexcept { return state_.deadline; }
  // Makes the decisions due before `now`.
  void advance(Time now) noexcept;

 private:
  static constexpr std::size_t most_held = 16;

  struct Held {
    Note note;
    Pitch key;
    Time due = never;  // `never` if the place is free
  };
  // A string, or a wind controller.
  struct Voice {
    std::optional<Glide> glide;  // of the latest key, while it is down
    Pitch key_before;
    Pitch key;  // the latest
    std::uint8_t velocity = 0;
    std::uint8_t velocity_before = 0;
    int turns = 0;             // how often in a row it has gone quickly back to the key before, without a new pluck
    int releases_to_come = 0;  // of that key: two if it was struck again before it was let go
    bool scoops = false;
    Time struck = Time::min();
    Time ended = Time::min();
    std::uint8_t breath = 0;
    std::uint8_t most_breath = 0;                               // since the latest key
    std::array<std::optional<Pitch>, Pitch::count> sounding{};  // what each key that is down was last told as
  };
  struct Drum {
    Time struck = Time::min();
    Time gap = never;  // from the stroke before that
    std::uint8_t velocity = 0;
  };
  struct State {
    Time deadline = never;
    std::array<Held, most_held> held{};
    std::array<Voice, 16> voices{};
    std::array<Drum, Pitch::count> drums{};
    float level = 0;    // the velocity of the notes of late
    Time told{};        // the time of the latest note told
    Time last_onset{};  // the same, without releases
    Time kit_played = Time::min();
  };

  void pluck(Note note) noexcept;
  void blow(Note note) noexcept;
  void strike_drum(Note note) noexcept;
  void begin(const Note& note, Pitch key, Time wait) noexcept;
  void release(const Note& note) noexcept;
  void release_all(std::uint8_t channel) noexcept;
  void bend(std::uint8_t channel) noexcept;
  void breathe(std::uint8_t channel, std::uint8_t breath) noexcept;

  void offer(const Note& note, Pitch key, Time wait) noexcept;
  void confirm(Held& held) noexcept;
  void accept(const Note& note, Pitch key) noexcept;
  void arrive(std::uint8_t channel) noexcept;
  void sound(const Note& note, Pitch key) noexcept;
  void silence(std::uint8_t channel, Pitch key) noexcept;
  void tell(Note note) noexcept;
  void find_deadline() noexcept;
  [[nodiscard]] bool cannot_wait(const Note& note) const noexcept;
  [[nodiscard]] bool closes_early(Note note) const noexcept;
  [[nodiscard]] Held* held_of(std::uint8_t channel, Pitch key) noexcept;
  [[nodiscard]] float bend_of(std::uint8_t channel) const noexcept;
  [[nodiscard]] Pitch bent(std::uint8_t channel, Pitch key) const noexcept;
  [[nodiscard]] bool is_within(Time span, Time then) const noexcept { return then >= now_ - span; }

  // What a key's note touches comes first, to share a line of the cache.
  Instrument instrument_;
  Listener& listener_;
  Time now_{};
  State state_;
  std::optional<float> bend_range_;
  NoteFilter filter_;
  PitchBends bends_;
};

// All that an Interpreter makes of a recording, where no pattern awaits anything. Not for the note path.
std::vector<Note> notes_meant(const Recording& recording, const InputConfig& input);

}  // namespace notecue
