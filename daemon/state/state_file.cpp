#include "daemon/state/state_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include "config/files/descriptor.hpp"
#include "daemon/system/clock.hpp"
#include "daemon/system/state_path.hpp"

namespace notecue {
namespace {

namespace fs = std::filesystem;

// An empty `text` removes it. `is_named` by the show's `state_file`. Returns 0 or an errno.
int replace_state(const fs::path& path, const std::string& text, bool is_named) {
  const std::string old = text_at(path);
  std::error_code ignored;
  // A slip in `state_file` must not cost the file that it names. A power cut can leave ours empty, or zeros.
  const bool looks_ours = old.empty() ? fs::is_empty(path, ignored)
                                      : old.starts_with("notecue state") || old.find_first_not_of('\0') == old.npos;
  if (fs::exists(path, ignored) && (!fs::is_regular_file(path, ignored) || (is_named && !looks_ours))) return EEXIST;
  const int error = text.empty() ? 0 : replace_file(path, text, for_owner);
  // Starting over is better than resuming a scene that has passed.
  if (text.empty() || (error != 0 && !is_same_state(old, text))) remove_file(path);
  return error;
}

fs::path path_to_resume_from(const Show& show) { return show.resume.within == Time::zero() ? "" : state_path(show); }

fs::path spare_path_of(const Show& show) {
  return path_to_resume_from(show).empty() ? "" : spare_state_path(show.file);
}

// Then it could be neither renewed nor removed.
bool is_read_only(const fs::path& path) {
  std::error_code ignored;
  const fs::path folder = fs::absolute(path, ignored).parent_path();
  const Descriptor trial(::open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, for_owner));
  return !trial && (errno == EROFS || errno == EACCES);
}

}  // namespace

std::optional<NamedState> StateFile::load(const Show& show, const Clock& clock, std::string& why_not) {
  const fs::path path = path_to_resume_from(show);
  std::string text = text_at(spare_path_of(show));
  if (text.empty() && !path.empty()) {
    text = latest_text_at(path, is_whole_state);
    if (!text.empty() && is_read_only(path)) {
      why_not = "it can no longer be written, so the show may have moved on since";
      return std::nullopt;
    }
  }
  return text.empty() ? std::nullopt : read_state(text, Stamp::now(clock), show.resume.within, why_not);
}

void StateFile::configure(const Show& show) {
  within_ = show.resume.within;
  const fs::path path = path_to_resume_from(show);
  if (path != path_) {
    auto show_state = std::exchange(show_state_, std::nullopt);
    write();
    path_ = path;
    spare_ = spare_path_of(show);
    is_named_ = !show.resume.file.empty();
    show_state_ = std::move(show_state);
  }
  if (show_state_) write();
}

void StateFile::save(NamedState show_state) {
  if (show_state == show_state_) return;
  show_state_ = std::move(show_state);
  write();
}

void StateFile::tend(Time now) {
  if (show_state_ && (now >= renew_at_ || writer_.error() != 0)) write();
  if (const int error = writer_.new_error(); error != 0) {
    reports_.warn(fmt::format("cannot write {} ({}), so a restart may lose the show's place. Set state_file",
                              path_.string(), error_text(error)));
  }
}

void StateFile::close(bool resumes, Time patience) {
  if (!resumes) show_state_.reset();
  write();
  writer_.flush(patience);
}

void StateFile::write() {
  if (path_.empty()) return;
  renew_at_ = clock_.now() + std::min<Time>(within_ / 20, std::chrono::seconds(30));
  writer_.post(path_, [path = path_, text = show_state_ ? state_text(*show_state_, Stamp::now(clock_)) : "",
                       is_named = is_named_, spare = spare_] {
    const int error = replace_state(path, text, is_named);
    if (!spare.empty() && (error == 0 || text.empty() || replace_file(spare, text, for_owner) != 0)) remove_file(spare);
    return error;
  });
}

}  // namespace notecue
