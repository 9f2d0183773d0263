#include "daemon/editor/edit_history.hpp"

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/system/rewrite_file.hpp"

namespace notecue {

void EditHistory::add(std::string deed, std::string before, std::string after) {
  forget_undone();
  std::deque<Step>& done = steps_[undo];
  done.push_back({std::move(deed), std::move(after), std::move(before)});
  std::size_t bytes = 0;
  for (const Step& step : done) bytes += step.from.size() + step.to.size();
  while (done.size() > most_edits || (done.size() > 1 && bytes > most_bytes)) {
    bytes -= done.front().from.size() + done.front().to.size();
    done.pop_front();
  }
}

std::string EditHistory::step(Way way, const std::filesystem::path& show) {
  std::deque<Step>& steps = steps_[way];
  const std::string verb = way == undo ? "undo" : "redo";
  const std::string place = printable(show.string());
  if (steps.empty()) throw InputError(place, "there is nothing to " + verb, "Make an edit first");
  rewrite_file(show, [&](const std::string& bytes) {
    if (bytes == steps.back().from) return steps.back().to;
    throw InputError(place, "another program has changed the file, and " + verb + " would lose that",
                     "Make the change anew");
  });
  Step& made = steps_[way == undo ? redo : undo].emplace_back(std::move(steps.back()));
  steps.pop_back();
  made.from.swap(made.to);
  return verb + ' ' + made.deed;
}

std::string EditHistory::next(Way way, const std::string& bytes) const {
  const std::deque<Step>& steps = steps_[way];
  return !steps.empty() && steps.back().from == bytes ? steps.back().deed : "";
}

}  // namespace notecue
