#pragma once
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "config/warn.hpp"
#include "daemon/practice/bar_tally.hpp"

// The log of playings as it is stored. docs/reference/files.md gives the format.
namespace notecue {

struct LogEntry {
  Time start{};  // since 1970
  std::string source;
  std::optional<std::string> piece;  // none if it is unknown
  Time duration{};
  BarTallies bars{};  // if the piece has a score
};

// With its newline.
std::string log_line(const LogEntry& entry);
// The file beside a log that has the playings which are not yet in it.
std::filesystem::path open_playings_file(const std::filesystem::path& log);

// The playings in these logs and beside them, each once, by start. Damaged lines are warned of and skipped.
// Throws InputError.
std::vector<LogEntry> read_logs(std::span<const std::filesystem::path> logs, const Warn& warn);

}  // namespace notecue
