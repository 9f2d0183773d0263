#include "daemon/editor/edit.hpp"

#include "config/files/read_file.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/editor/edit_lock.hpp"
#include "daemon/system/rewrite_file.hpp"

namespace notecue {
namespace {

void refuse_if_locked(const std::filesystem::path& show, const std::string& bytes) {
  if (is_locked(show, bytes)) throw InputError(printable(show.string()), "editing is locked", "Unlock it first");
}

}  // namespace

void apply_trials(const Trials& trials, Show& show) {
  for (Pattern& pattern : show.patterns) {
    if (const auto tried = trials.find(pattern.name); tried != trials.end())
      pattern.options.sensitivity = tried->second;
  }
}

std::string Workbench::bytes() const {
  std::error_code ignored;
  return std::filesystem::is_regular_file(show, ignored) ? read_file(show) : "";
}

void Workbench::require_unlocked() const { refuse_if_locked(show, bytes()); }

void Workbench::rewrite(const std::function<std::string(const std::string&)>& change) {
  std::string before, after;
  rewrite_file(show, [&](const std::string& old) {
    refuse_if_locked(show, old);
    before = old;
    return after = change(old);
  });
  if (after == before) return deed.clear();
  history.add(deed, std::move(before), std::move(after));
}

Edit plain_reload() {
  return {[](Workbench& bench) {
    bench.trials.clear();
    return JsonLine();
  }};
}

Edit stepping(EditHistory::Way way) {
  return {[way](Workbench& bench) {
    bench.require_unlocked();
    bench.deed = bench.history.step(way, bench.show);
    return JsonLine().text("did", bench.deed).flag("saved", true);
  }};
}

Edit taking_back(std::string deed) {
  return {[deed = std::move(deed)](Workbench& bench) {
    if (bench.history.next(EditHistory::undo, bench.bytes()) != deed)
      throw std::runtime_error("the file has changed again");
    bench.history.step(EditHistory::undo, bench.show);
    bench.history.forget_undone();
    return JsonLine().flag("saved", false);
  }};
}

Edit locking(bool locked) {
  return {[locked](Workbench& bench) {
            set_locked(bench.show, locked);
            bench.deed = locked ? "lock" : "unlock";
            return JsonLine().flag("locked", locked);
          },
          false};
}

}  // namespace notecue
