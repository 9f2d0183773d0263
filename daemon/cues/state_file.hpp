#pragma once
#include "daemon/cues/saved_state.hpp"
#include "daemon/events/reports.hpp"
#include "daemon/system/spool.hpp"

namespace notecue {

// Keeps a show's standing on disk, for a restart after a crash. The file exists only while the show is away from its
// beginning. For the main thread; writing is done on another.
class StateFile {
 public:
  explicit StateFile(Reports& reports);

  // At the start and at each reload.
  void configure(const Show& show);
  // Says why, if there is a file that is not to be resumed.
  [[nodiscard]] std::optional<Standing> load(const Script& script) const;
  void save(const Script& script, const Standing& standing);
  // About once a second. Renews the file's stamp, so that its age is the time since the crash, and reports trouble.
  void tend(Time now);
  // The show has ended on purpose, so the next one starts over.
  void close(Time patience);

 private:
  struct Writer;

  void write();

  Reports& reports_;
  std::filesystem::path path_;  // empty if the show is not to be resumed
  bool is_named_ = false;
  Time within_{};
  std::string lines_;
  Time renew_at_{};
  int error_told_ = 0;
  std::shared_ptr<Writer> writer_;
  Spool spool_;
};

}  // namespace notecue
