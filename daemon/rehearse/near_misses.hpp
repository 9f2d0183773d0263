#pragma once
#include <deque>
#include <memory>

#include "daemon/cues/script.hpp"
#include "daemon/events/json_line.hpp"
#include "daemon/playings/playings.hpp"
#include "daemon/rehearse/changes.hpp"
#include "daemon/rehearse/reasons.hpp"
#include "matchers/core/stream.hpp"

// Playings that were probably meant as a pattern, and that its model did not accept. They are found in two ways:
// - among other notes, by `follow` with a wider budget and none of the pattern's limits;
// - between two silences, by the tracker's closest alignment with the patterns that have most of their pitches.
// A progression is also sought in the chords that were played, with one that is wrong, missing or in between.
// The pattern's own matcher then hears those notes again, for the margin.
// All of this allocates, so none of it is for the note path. It is told the time and never reads a clock.
namespace notecue {

// What can be said of one playing.
struct Account {
  std::string pattern;
  int transpose = 0;
  bool inverted = false;
  Diagnosis diagnosis;
  std::string_view key{};         // of the pattern's tolerance
  double setting = 0;             // of that key now
  std::optional<double> needs{};  // the setting from which it fires; none if none would do

  [[nodiscard]] Time start() const { return diagnosis.notes.front().time; }
  [[nodiscard]] Time end() const { return diagnosis.notes.back().time; }
};
using NearMiss = Account;

// The fields that docs/reference/commands.md lists for `near-miss`.
JsonLine near_miss_json(const NearMiss& miss, std::string_view source);

// A show's patterns, compiled for NearMisses, which takes about as long as compiling the show. It keeps nothing of the
// script. Immutable, so any thread may share it.
struct LenientShow {
  // Of these patterns, or with none, of all.
  explicit LenientShow(const Script& script, std::span<const PatternId> only = {});

  std::vector<Pattern> patterns;  // as in the show
  std::vector<Tie> ties;
  std::vector<bool> is_only_held;  // one note or chord with a hold, of which other notes are no near miss
  int middle_c;                    // the Show's, for the names of notes
  std::shared_ptr<const PatternSet> lenient;
};

// Finds the near misses of one source. It knows nothing of scenes and mutes. Memory is bounded; a note costs what it
// costs a Stream, and one call judges at most `most_waiting` playings, in about a millisecond each. One thread at a
// time.
class NearMisses final : MatchSink {
 public:
  static constexpr std::size_t most_waiting = 64;

  // An `input` without a name is every input.
  NearMisses(std::shared_ptr<const LenientShow> show, InputConfig input);

  // Every key struck or let go, also those that the input's filter leaves out, in order of time.
  void hear(const Note& note);
  // The engine matched these notes, or a rule held that match back. Optional: it spares work, and keeps one pattern's
  // playing from being told as a near miss of another.
  void matched(std::string_view pattern, std::span<const Note> notes);
  // Those decided by `now`: a second or two after their last note. With `never`, all.
  std::vector<NearMiss> advance(Time now);
  // advance() has nothing to give before then.
  [[nodiscard]] Time deadline() const;
  // How often a bound made it give up a playing.
  [[nodiscard]] std::uint64_t overloads() const { return overloads_ + stream_.overloads(); }

 private:
  struct Suspect {
    PatternId pattern = 0;
    int transpose = 0;
    bool inverted = false;
    std::vector<Note> notes;
    Time due{};
  };
  struct Known {
    std::string pattern;
    std::vector<Note> notes;
    bool fired = true;
  };

  void on_match(const Match& match) noexcept override;
  [[nodiscard]] Time next_decision() const;
  void decide(Time now);
  void decide_at(Time now);
  [[nodiscard]] Playing after_matches(const Playing& playing) const;
  void suspect_whole(const Playing& playing, bool may_go_on);
  void judge(const Suspect& suspect);

  std::shared_ptr<const LenientShow> show_;
  InputConfig input_;
  NoteFilter wide_;  // only the drums are left out
  Stream stream_;
  std::array<PlayingCutter, 2> cutters_;  // at a breath, and at a long silence
  ChangesFinder changes_;
  std::deque<Note> recent_;
  std::deque<Known> known_;  // the latest playings that have been accounted for
  std::vector<Suspect> suspects_;
  std::vector<NearMiss> found_;
  std::uint64_t overloads_ = 0;
};

}  // namespace notecue
