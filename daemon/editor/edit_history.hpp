#pragma once
#include <array>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <string>

namespace notecue {

// The edits that have been made to one show file, so that they can be taken back and made again.
class EditHistory {
 public:
  enum Way : std::uint8_t { undo, redo };

  static constexpr std::size_t most_edits = 100;
  static constexpr std::size_t most_bytes = std::size_t{16} << 20;  // but the last edit is always kept

  // `deed` says what was done, such as `remove cue "x"`.
  void add(std::string deed, std::string before, std::string after);

  // Gives what it did, such as `undo remove cue "x"`. It blocks, and throws InputError if there is no such step, or if
  // the file is no longer as it was left.
  std::string step(Way way, const std::filesystem::path& show);
  // The deed that it would be about, for a file with these bytes; empty if it would be refused.
  [[nodiscard]] std::string next(Way way, const std::string& bytes) const;
  void forget_undone() { steps_[redo].clear(); }

 private:
  struct Step {
    std::string deed, from, to;
  };

  std::array<std::deque<Step>, 2> steps_;  // by Way
};

}  // namespace notecue
