#pragma once
#include <filesystem>
#include <string>
#include <vector>

#include "tests/support/background.hpp"
#include "tests/support/loopback.hpp"
#include "tests/support/scratch.hpp"

namespace notecue::test {

// The fields of an event that tests look at.
struct Event {
  std::string kind;
  std::int64_t seq = 0;
  std::string source;  // or a loss's name
  std::string state;   // or a loss's what
  std::string pattern;
  double start = 0;
  double end = 0;
  double at = 0;
  std::int64_t last = 0;
  int transpose = 0;
  double tempo = 0;
  double score = 0;
  bool operator==(const Event&) const = default;
};
std::ostream& operator<<(std::ostream& out, const Event& event);

// The complete lines of one kind, or of all. Throws if one is not JSON.
std::vector<Event> events_in(const std::string& lines, const std::string& kind = "");
// The matches of `notecue scan --json ARGUMENTS`.
std::vector<Event> scan_matches(std::vector<std::string> arguments);

// The last line that has these words, or nothing.
std::string last_line_with(const std::string& text, const std::string& words);

// `notecue run --json` on a show, which is written into `scratch`. Once made, it is ready.
class Daemon : public Background {
 public:
  // `launcher` is a command that the daemon's own is appended to.
  Daemon(const Scratch& scratch, const std::string& show, const std::vector<std::string>& launcher = {});

  std::vector<Event> matches() { return events_in(output(), "match"); }
  [[nodiscard]] bool matched(std::size_t times);
  // Waits until the input's states so far are these, with spaces between.
  [[nodiscard]] bool went(const std::string& input, const std::string& states);

 protected:
  // Prints all that the daemon said, if a wait has failed.
  bool explained(bool success);
};

// Reads /notecue/match with liblo.
class OscReceiver {
 public:
  // The [[output]] that sends to it.
  [[nodiscard]] std::string output_table() const;
  // All that have come so far, with only the fields that the message has.
  const std::vector<Event>& matches();

 private:
  UdpPeer socket_;
  std::vector<Event> matches_;
};

// A pattern named "up".
inline const std::string arpeggio = "[[pattern]]\nname = 'up'\nnotes = 'C4 E4 G4 C5'\n";
// Plays it, a little faster than a hand could.
void play_arpeggio(const std::function<void(std::uint8_t pitch)>& strike, int transpose = 0);
// The bytes of a note-on.
std::string note_on(int pitch);

}  // namespace notecue::test
