#include "daemon/live/continuity.hpp"

#include <fmt/core.h>

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/system/clock.hpp"
#include "daemon/system/state_path.hpp"

namespace notecue {
namespace {

// Not beside a `state_file`, which a show that no longer loads cannot tell.
std::filesystem::path copy_path_of(const std::filesystem::path& show) {
  const std::filesystem::path state = usual_state_path(show);
  return state.empty() ? "" : state.native() + ".show";
}

std::filesystem::path log_path_of(const Show& show) {
  const std::filesystem::path state = state_path(show);
  return state.empty() || !show.server.web || show.resume.within == Time::zero() ? "" : state.native() + ".log";
}

}  // namespace

Claim claim_show(const std::filesystem::path& file) {
  if (std::error_code ignored; std::filesystem::is_other(file, ignored)) return {};
  Claim claim(file);
  if (!claim.rival()) return claim;
  throw InputError(printable(file.string()), fmt::format("this show is already running, as process {}", *claim.rival()),
                   "Stop that one first, or give it your edits with `notecue ctl reload`");
}

std::optional<Show> last_good_show(const std::filesystem::path& file) try {
  const auto copy = ShowCopy::of_bytes(text_at(copy_path_of(file)));
  return copy ? std::optional(copy->load_again(file, {})) : std::nullopt;
} catch (const std::exception&) {
  return std::nullopt;
}

void Continuity::prepare(const Show& show) {
  prepared_path_ = state_path(show).lexically_normal();
  prepared_claim_ = {};
  if (prepared_path_.empty() || prepared_path_ == claimed_path_) return;
  make_folder_of(prepared_path_);
  prepared_claim_ = Claim(prepared_path_);
  const auto rival = prepared_claim_.rival();
  if (!rival || *rival == ::getpid()) return;
  throw InputError(
      printable(show.file.string()),
      fmt::format("process {} keeps another show's state in {}", *rival, printable(prepared_path_.string())),
      "Give each show a state_file of its own");
}

void Continuity::commit(const Show& show, std::optional<ShowCopy> copy) {
  if (std::exchange(claimed_path_, prepared_path_) != prepared_path_) claim_ = std::exchange(prepared_claim_, {});
  state_file_.configure(show);
  release_file_.move_beside(state_path(show));
  copy_path_ = copy_path_of(show.file);
  log_path_ = log_path_of(show);
  if (show.resume.within == Time::zero()) return keep_copy(std::nullopt);
  if (copy) keep_copy(std::move(copy));
}

Continuity::PreviousRun Continuity::load_previous_run(const Show& show, const Script& script, bool may_resume) {
  const std::string path = state_path(show);
  std::string why_not;
  const auto saved = may_resume ? StateFile::load(show, clock_, why_not) : std::nullopt;
  if (!why_not.empty()) reports_.info(fmt::format("starting over, and not from {}: {}", path, why_not));
  PreviousRun previous;
  previous.log = text_at(log_path_of(show));
  // A show that is still at its beginning has nothing to resume, unless that beginning has fired cues.
  if (saved && (*saved != NamedState() || script.has_cues_on(PlainTrigger::Kind::enter))) {
    reports_.info(fmt::format("resuming from {}; `notecue ctl reset` starts over", path));
    previous.show_state = saved->in(script);
    absent_.change_over(*saved, script, clock_.now());
  }
  release_file_.move_beside(path);
  previous.releases = release_file_.load();
  for (Release& release : previous.releases) release.due = saved ? release.due : never;
  return previous;
}

ShowState Continuity::recalled(const Script& fresh) const { return absent_.recall(clock_.now()).in(fresh); }

void Continuity::change_over(const Rules& old, const Script& fresh) { absent_.change_over(old, fresh, clock_.now()); }

void Continuity::save(const Script& script, const ShowState& show_state) {
  const Time now = clock_.now();
  absent_.on_state(show_state);
  NamedState named = NamedState::of(script, show_state, now);
  named.add(absent_.recall(now));
  state_file_.save(std::move(named));
}

void Continuity::save_log(std::string text) {
  if (log_path_.empty()) return;
  log_writer_.post(log_path_,
                   [path = log_path_, text = std::move(text)] { return replace_file(path, text, for_owner); });
}

void Continuity::tend() {
  state_file_.tend(clock_.now());
  release_file_.tend();
  if (const int error = log_writer_.new_error(); error != 0) {
    reports_.warn(fmt::format("cannot write {} ({}), so a restart would empty the monitor's log", log_path_.string(),
                              error_text(error)));
  }
  if (const int error = copy_writer_.new_error(); error != 0) {
    reports_.warn(fmt::format("cannot write {} ({}), so after a bad edit a restart would find no show to run",
                              copy_path_.string(), error_text(error)));
  }
}

void Continuity::close(bool resumes, Time patience) {
  const Time limit = clock_.now() + patience;
  if (!resumes) keep_copy(std::nullopt);
  state_file_.close(resumes, patience);
  release_file_.flush(limit - clock_.now());
  copy_writer_.flush(limit - clock_.now());
  log_writer_.flush(limit - clock_.now());
}

void Continuity::keep_copy(std::optional<ShowCopy> copy) {
  if (copy_path_.empty()) return;
  copy_writer_.post(copy_path_, [path = copy_path_, copy = std::move(copy)] {
    const std::string bytes = copy ? copy->bytes() : "";
    const int error = !copy || bytes == text_at(path) ? 0 : replace_file(path, bytes, for_owner);
    // No show is better than one from before the last good one.
    if (!copy || error != 0) remove_file(path);
    return error;
  });
}

}  // namespace notecue
