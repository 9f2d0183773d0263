#pragma once
#include "daemon/events/reports.hpp"
#include "daemon/state/saved_state.hpp"
#include "daemon/system/own_files.hpp"

namespace notecue {

// Keeps a show's state on disk for the next run, until the show is over. For the main thread; writing is done on
// another.
class StateFile {
 public:
  StateFile(Reports& reports, const Clock& clock) : reports_(reports), clock_(clock) {}

  // What the last run left, if that is to be resumed. Otherwise `why_not` says why, unless there is no file.
  static std::optional<NamedState> load(const Show& show, const Clock& clock, std::string& why_not);

  // At the start and at each reload.
  void configure(const Show& show);
  void save(NamedState show_state);
  // About once a second. Renews the file's stamp, so that its age is the time since a crash, and reports trouble.
  void tend(Time now);
  // With `resumes`, the next run carries on from here. Without, it starts over.
  void close(bool resumes, Time patience);

 private:
  void write();

  Reports& reports_;
  const Clock& clock_;
  std::filesystem::path path_;   // empty if the show is not to be resumed
  std::filesystem::path spare_;  // in memory, for while that cannot be written; may be empty
  bool is_named_ = false;
  Time within_{};
  std::optional<NamedState> show_state_;  // none for no file
  Time renew_at_{};
  FileWriter writer_;
};

}  // namespace notecue
