#pragma once
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "matchers/scores/score.hpp"

// Follows a player through the scores of a set list, and says when the music passes a marked place. It is causal, is
// told the time, and allocates only when it is made. docs/design.md explains the method.
//
//   auto set = SetList::compile({{.score = score, .marks = {{.positions = {64.0}}}}});
//   Follower follower(set);
//   follower.push(note, sink);    // the sink is called from within
//   follower.advance(now, sink);  // in silence, once follower.deadline() has passed
namespace notecue::scores {

inline constexpr std::size_t most_scores = 100;
inline constexpr std::size_t most_mark_positions = 100'000, most_marks_in_bar = 1000;  // in one score
inline constexpr Time longest_lead = std::chrono::seconds(30);
inline constexpr Time longest_fermata = std::chrono::seconds(10);  // beyond what is written

// A place on the page at which something is to happen.
struct Mark {
  std::vector<double> positions;  // one for each pass on which it counts
  Time lead{};                    // it is told this much early, by the tempo
  std::uint64_t key = 0;          // the same across reloads, and unique in its score: a hash of a cue's name
};

struct Piece {
  Score score;
  std::vector<Mark> marks{};
  std::uint64_t key = 0;  // the same across reloads, and unique in the set list
};

// Where the player is.
struct Position {
  std::size_t piece = 0;  // in the set list
  Time at{};              // when it was known
  double position = 0;
  Place place;
  double bpm = 0;         // quarter notes a minute
  double confidence = 0;  // from 0 to 1: the chance that the player is within about a bar of here
  Hands hands = Hands::both;
  // The music has proved to be the score's, and is more likely here than in any passage that is alike. Told only by
  // on_position().
  bool is_found = false;
};

// The music has passed a mark, or will have after its lead.
struct Passing {
  std::size_t mark = 0;       // among its piece's
  Position where;             // the mark's own position and place
  std::uint8_t velocity = 0;  // of the latest note
};

class FollowerSink {
 public:
  // Once each time the music passes a mark, in the order of the score:
  // - on the first note there; after a wrong or missing one, once the notes show that it was no jump;
  // - by the tempo if the mark lies in a rest or has a lead, though not beyond a fermata, or a repeat that may or may
  //   not be taken;
  // - never for a mark that a jump skips, and not while the place is unsure. Once it is sure, the marks of the last
  //   2 s are made up for, and those of the last 8 s where the player came in.
  virtual void on_passing(const Passing& passing) noexcept = 0;
  // Whenever the place changes, after that note's passings. Never while the music is more likely something else.
  virtual void on_position(const Position& position) noexcept = 0;
  // If not, a mark's lead is put off, and this is asked again after each note. At its own place it is told in any case.
  [[nodiscard]] virtual bool takes_early(std::size_t /*piece*/, std::size_t /*mark*/) const noexcept { return true; }

 protected:
  ~FollowerSink() = default;
};

struct CompiledSet;

// Immutable, and shared by any number of followers and threads.
class SetList {
 public:
  // Set-up only. Throws std::invalid_argument past a limit, and for a score with no notes or out of order.
  static std::shared_ptr<const SetList> compile(std::vector<Piece> pieces);
  explicit SetList(std::unique_ptr<const CompiledSet> compiled);
  ~SetList();

  [[nodiscard]] std::span<const Piece> pieces() const noexcept;
  [[nodiscard]] std::size_t bytes() const noexcept;
  [[nodiscard]] const CompiledSet& compiled() const noexcept { return *compiled_; }

 private:
  std::unique_ptr<const CompiledSet> compiled_;
};

// One input's state. One thread at a time; all but making and destroying it is real-time safe. An index that is out of
// range is ignored, and a time that runs backwards counts as the latest.
class Follower {
 public:
  explicit Follower(std::shared_ptr<const SetList> set);
  Follower(Follower&&) noexcept;
  Follower& operator=(Follower&&) noexcept;
  ~Follower();

  // It ignores releases. Channels, drums and doubled notes are for the caller to filter.
  void push(const Note& note, FollowerSink& sink) noexcept;
  // Tells the passings that have fallen due, each with the time at which it did. push() does that first, too.
  void advance(Time now, FollowerSink& sink) noexcept;
  // When advance() next has something to tell, or `never`.
  [[nodiscard]] Time deadline() const noexcept;

  // The latest that was told or located; none at first, and once the music is something else.
  [[nodiscard]] std::optional<Position> position() const noexcept;
  // The player is about to play from `position`. That counts as sure, so a mark there is passed on its first note.
  // The bar after an opening upbeat stands for that upbeat.
  // It tells the sink nothing. Also for resuming after a restart, with a position just after the saved one.
  void locate(std::size_t piece, double position, Time now) noexcept;
  // The first mark ahead of the last sure place, or of the piece's start, that has not been told or passed by hand.
  [[nodiscard]] std::optional<Passing> next_mark(std::size_t piece) const noexcept;
  // The mark's cue was fired by hand, so it is not told when the music next arrives there, nor on any other pass up
  // to and with the position `through`.
  void pass_by_hand(std::size_t piece, std::size_t mark, Time now, double through = 0) noexcept;

  // A piece that is switched off is not followed. All are on at first.
  void set_enabled(std::size_t piece, bool is_enabled) noexcept;
  // Forgets all that was played and passed.
  void reset() noexcept;
  // Carries on from a follower of another set list, by the keys of pieces and marks. In a score that was edited, it
  // goes on from the same printed bar and beat. `old_pieces`, if given, has each piece's index in the old list, and
  // stands in for their keys.
  void take_over(const Follower& old, std::span<const std::uint32_t> old_pieces = {}) noexcept;

  [[nodiscard]] std::size_t bytes() const noexcept;

 private:
  class State;
  std::unique_ptr<State> state_;
};

// What was played, with hindsight: for a practice report.

struct PairedNote {
  enum Kind : std::uint8_t { right, ornament, wrong };  // a wrong one is extra, or stands in for one that is missed
  std::size_t played = 0;                               // among the notes given
  Kind kind = right;
  std::size_t written = 0;  // of a right one: among the score's notes
  double position = 0;      // a right note's own; else where the player was
  double bpm = 0;
};

// From where the player came in to where they stopped or jumped. It goes on through repeats, taken or not.
struct Stretch {
  std::size_t piece = 0;
  Hands hands = Hands::both;        // one, only if it was alone for most of the way
  std::vector<PairedNote> notes;    // as played, and never empty
  std::vector<std::size_t> missed;  // among the score's notes: passed and not played, but for a resting hand's
};

// Notes that are in no stretch are other music. It allocates, and takes as long as following does. Any thread.
[[nodiscard]] std::vector<Stretch> pair_with_scores(const SetList& set, std::span<const Note> notes);

}  // namespace notecue::scores
