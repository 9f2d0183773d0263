#include "daemon/cues/state_file.hpp"

#include <fmt/core.h>
#include <sys/timex.h>

#include <map>

#include "config/formats/read_file.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/system/clock.hpp"
#include "daemon/system/machine.hpp"

namespace notecue {
namespace {

namespace fs = std::filesystem;

// Empty if it cannot be read.
std::string text_at(const fs::path& path) {
  try {
    std::error_code ignored;
    return fs::is_regular_file(path, ignored) ? read_file(path) : "";
  } catch (const InputError&) {
    return {};
  }
}

Stamp stamp_now() {
  timespec up{};
  ::clock_gettime(CLOCK_BOOTTIME, &up);
  return {utc_now(), std::string(trimmed(text_at("/proc/sys/kernel/random/boot_id"))),
          std::chrono::seconds(up.tv_sec) + Time(up.tv_nsec / 1000)};
}

// The service manager's folder, or else beside the show, or else the user's own.
fs::path default_place(const fs::path& show) {
  std::error_code ignored;
  if (!fs::is_regular_file(show, ignored)) return {};
  const fs::path file = fs::weakly_canonical(fs::absolute(show, ignored).parent_path(), ignored) / show.filename();
  std::string flat = file.relative_path().native() + ".state";
  std::ranges::replace(flat, '/', '-');
  flat.erase(0, flat.size() - std::min<std::size_t>(flat.size(), 200));
  if (const std::string_view folders = environment("STATE_DIRECTORY"); !folders.empty()) {
    return fs::path(folders.substr(0, folders.find(':'))) / flat;
  }
  fs::path beside = file.parent_path() / ("." + file.filename().native() + ".state");
  if (::access(file.parent_path().c_str(), W_OK) == 0) return beside;
  if (const fs::path home = environment("XDG_STATE_HOME"); !home.empty()) return home / "notecue" / flat;
  if (const fs::path home = environment("HOME"); !home.empty()) return home / ".local/state/notecue" / flat;
  return beside;
}

// False on a box that goes on from the last date that it knew. A clock chip without its battery, as in a Raspberry Pi
// 5, starts from 1970. One that keeps local time is off by less than a day.
bool knows_date(Time utc) {
  const auto chip = parse_number<std::int64_t>(trimmed(text_at("/sys/class/rtc/rtc0/since_epoch")));
  if (chip && std::abs(static_cast<double>(*chip) - to_seconds(utc)) < 86'400) return true;
  // The system unit may not ask the kernel, but sees the mark that systemd's time service leaves.
  timex clock{};
  std::error_code ignored;
  return fs::exists("/run/systemd/timesync/synchronized", ignored) ||
         (::adjtimex(&clock) >= 0 && (clock.status & STA_UNSYNC) == 0);
}

struct WantedState {
  std::string text;       // empty for no file
  bool is_named = false;  // by the show's `state_file`
};

// Returns 0 or an errno.
int replace(const fs::path& path, const WantedState& wanted) {
  const fs::path folder = path.has_parent_path() ? path.parent_path() : ".";
  const std::string old = text_at(path);
  std::error_code ignored;
  // A slip in `state_file` must not cost the file that it names. A power cut can leave ours empty, or zeros.
  const bool looks_ours = old.empty() ? fs::is_empty(path, ignored)
                                      : old.starts_with("notecue state") || old.find_first_not_of('\0') == old.npos;
  if (fs::exists(path, ignored) && (!fs::is_regular_file(path, ignored) || (wanted.is_named && !looks_ours)))
    return EEXIST;
  int error = 0;
  if (!wanted.text.empty()) {
    fs::create_directories(folder, ignored);
    error = replace_file(path, wanted.text);
    // Starting over is better than resuming a scene that has passed.
    if (error == 0 || is_same_standing(old, wanted.text)) return error;
  }
  ::unlink(draft_of(path).c_str());
  if (::unlink(path.c_str()) == 0) sync_folder(folder);
  return error;
}

}  // namespace

// Only the latest text for each place is written, however slow the disk.
struct StateFile::Writer {
  std::mutex mutex;
  std::map<fs::path, WantedState> wanted;
  std::atomic<int> error = 0;

  void catch_up() {
    std::unique_lock lock(mutex);
    const auto files = std::exchange(wanted, {});
    lock.unlock();
    for (const auto& [path, state] : files) error = replace(path, state);
  }
};

StateFile::StateFile(Reports& reports) : reports_(reports), writer_(std::make_shared<Writer>()) {}

void StateFile::configure(const Show& show) {
  within_ = show.resume.within;
  const fs::path path = within_ == Time::zero()    ? ""
                        : show.resume.file.empty() ? default_place(show.file)
                                                   : show.resume.file;
  if (path == path_) return;
  const std::string lines = std::exchange(lines_, "");
  write();
  path_ = path;
  is_named_ = !show.resume.file.empty();
  lines_ = lines;
  if (!lines_.empty()) write();
}

std::optional<Standing> StateFile::load(const Script& script) const {
  if (path_.empty()) return std::nullopt;
  // A whole draft is the later one: the crash came while the disk was taking it.
  std::string text = text_at(draft_of(path_));
  if (!is_whole_state(text)) text = text_at(path_);
  if (text.empty()) return std::nullopt;
  Stamp now = stamp_now();
  now.knows_date = knows_date(now.utc);
  std::string why_not;
  auto standing = read_state(text, script, now, within_, why_not);
  reports_.info(standing ? fmt::format("resuming from {}; `notecue ctl reset` starts over", path_.string())
                         : fmt::format("starting over, and not from {}: {}", path_.string(), why_not));
  return standing;
}

void StateFile::save(const Script& script, const Standing& standing) {
  std::string lines = state_lines(script, standing);
  const bool is_first = renew_at_ == Time::zero();
  if (lines == lines_ && !is_first) return;
  lines_ = std::move(lines);
  write();
}

void StateFile::tend(Time now) {
  const int error = writer_->error;
  if (!lines_.empty() && (now >= renew_at_ || error != 0)) write();
  if (std::exchange(error_told_, error) == error || error == 0) return;
  reports_.warn(fmt::format("cannot write {} ({}), so a crash would lose the show's place. Set state_file",
                            path_.string(), error_text(error)));
}

void StateFile::close(Time patience) {
  if (!std::exchange(lines_, "").empty()) write();
  spool_.flush(patience);
}

void StateFile::write() {
  if (path_.empty()) return;
  renew_at_ = monotonic_now() + std::min<Time>(within_ / 20, std::chrono::seconds(30));
  const std::lock_guard lock(writer_->mutex);
  if (writer_->wanted.empty()) spool_.add(1, [writer = writer_] { writer->catch_up(); });
  writer_->wanted[path_] = {lines_.empty() ? "" : state_text(lines_, stamp_now()), is_named_};
}

}  // namespace notecue
