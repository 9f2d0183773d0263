#pragma once
#include "daemon/cues/script.hpp"

namespace notecue {

// Lets one of a group's overlapping matches through, on one source. The best is the one that explains the most notes,
// then the one with the longer hold, then the one with the higher score. A match is held while a longer pattern of its
// group is under way over the same notes. Constructing allocates; every other call is real-time safe.
class Groups {
 public:
  // All that a playing of a rival still lacks. The note's time is when it is overdue.
  struct Closing {
    PatternId pattern = 0;
    Note note;
  };
  struct Wait {
    Time until{};
    std::optional<Closing> closing{};  // if a silence after that would be a fermata
  };

  class Host {
   public:
    virtual void on_won(const Match& match) noexcept = 0;
    virtual void on_lost(const Match& match) noexcept = 0;
    // Until when `rival` may still complete over `held`: no later than `now` if it will not, `never` if
    // that is not yet known.
    virtual Wait awaits(const Script::Rival& rival, const Match& held, Time now) noexcept = 0;
    // The same for a rival that has come so far.
    virtual Wait awaits(const Closing& closing, Time now) noexcept = 0;
    // When a better match over the same notes will have been held for long enough; Time::min() if there is none.
    virtual Time awaits_hold(const Match& held) noexcept = 0;

   protected:
    ~Host() = default;
  };

  Groups(const Script& script, Host& host);

  // A match of a pattern that has a group. It is held at least until settle(), since the same note may end others.
  void offer(const Match& match) noexcept;
  // After each note and each decision.
  void settle(Time now) noexcept;
  // When settle() has work to do though no note comes, or `never`.
  [[nodiscard]] Time deadline() const noexcept;
  // The playing that is under way at `now` has been dealt with: what the group holds or later makes of it is dropped.
  void close(std::uint32_t group, Time now) noexcept;
  [[nodiscard]] bool is_better(const Match& a, const Match& b) const noexcept;

  // The caller offers the old one's held matches again.
  void take_over(const Groups& old, const Handover& handover) noexcept;
  [[nodiscard]] std::span<const std::uint32_t> holding() const noexcept { return holding_; }
  [[nodiscard]] const Match& held_by(std::uint32_t group) const noexcept { return slots_[group].match; }

 private:
  struct Slot {
    Match match;  // held, if it has notes
    std::vector<Note> notes;
    Time due = never;
    Time given = never;              // the latest time that a rival has asked for
    Time taken_until = Time::min();  // the end of the last match let through
    Wait fermata{Time::min()};
  };

  void hold(std::uint32_t group, const Match& match) noexcept;
  void let_through(std::uint32_t group, Time now) noexcept;
  Match release(std::uint32_t group) noexcept;

  const Script& script_;
  Host& host_;
  std::vector<Slot> slots_;
  std::vector<std::uint32_t> holding_;
};

}  // namespace notecue
