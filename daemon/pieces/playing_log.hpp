#pragma once
#include <mutex>

#include "daemon/events/reports.hpp"
#include "daemon/pieces/log_entry.hpp"
#include "daemon/system/spool.hpp"

namespace notecue {

// Keeps the log of playings, if the show asks for one. No caller waits for the disk. A playing is appended when it is
// over; until then it stands in a file beside the log, from which it is recovered after a crash.
class PlayingLog {
 public:
  explicit PlayingLog(Reports& reports) : reports_(reports) {}

  // The main thread. At the start and at each reload; an empty path for none.
  void configure(const std::filesystem::path& file);
  // About once a second: reports faults, and tries again.
  void tend();
  void close(Time patience);

  // Any thread. `open` replaces what `owner` last had under way.
  void update(const void* owner, const std::vector<LogEntry>& ended, const std::vector<LogEntry>& open);

 private:
  class Writer;

  void report();

  Reports& reports_;
  std::mutex mutex_;
  std::filesystem::path file_;
  std::shared_ptr<Writer> writer_;
  std::unique_ptr<Spool> spool_;  // no thread until there is a log
  std::shared_ptr<LossCounter> lost_;
  int reported_error_ = 0;
};

}  // namespace notecue
