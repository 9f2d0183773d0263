#include "daemon/outputs/publisher.hpp"

#include <fmt/core.h>

#include "config/show/address.hpp"
#include "config/text.hpp"
#include "daemon/log.hpp"

namespace notecue {
namespace {

const char* name_of(InputState state) {
  constexpr std::array names{"waiting", "connected", "lost", "finished"};
  return names[static_cast<std::size_t>(state)];
}

template <class Configs>
std::vector<std::string> names_of(const Configs& configs) {
  std::vector<std::string> names;
  names.reserve(configs.size());
  for (const auto& config : configs) names.push_back(config.name);
  return names;
}

}  // namespace

Publisher::Publisher(bool json, Broadcast broadcast, Reports& reports)
    : json_(json),
      broadcast_(std::move(broadcast)),
      unprinted_(reports.counter("events", "stdout", "standard output is not being read")) {}

void Publisher::ready(const Show& show) {
  JsonLine event = event_json("ready", ++seq_);
  event.text("version", NOTECUE_VERSION).integer("patterns", std::ssize(show.patterns));
  event.texts("inputs", names_of(show.inputs)).texts("outputs", names_of(show.outputs));
  std::string text = fmt::format("ready: {}, {}, {}", count_of(show.patterns.size(), "pattern"),
                                 count_of(show.inputs.size(), "input"), count_of(show.outputs.size(), "output"));
  if (show.server.listen) {
    event.text("listen", to_string(*show.server.listen));
    text += ", events on " + to_string(*show.server.listen);
  }
  emit(event);
  publish(Remark{false, text});
}

void Publisher::publish(const MatchEvent& event) {
  emit(match_json(++seq_, event.pattern->name, *event.source, event.match));
  if (!json_) print(match_text(event.pattern->name, *event.source, event.match));
}

void Publisher::publish(const FinishedEvent& event) {
  publish(InputChange{*event.source, InputState::finished, "the file has ended"});
}

void Publisher::publish(const InputChange& change) {
  const char* state = name_of(change.state);
  emit(event_json("input", ++seq_).text("source", change.source).text("state", state).text("detail", change.detail));
  publish(Remark{change.state == InputState::waiting || change.state == InputState::lost,
                 fmt::format("input {} {}: {}", in_quotes(change.source), state, change.detail)});
}

void Publisher::publish(const OutputChange& change) {
  const char* state = name_of(change.state);
  emit(event_json("output", ++seq_).text("output", change.output).text("state", state).text("detail", change.detail));
  publish(Remark{change.state != OutputState::connected,
                 fmt::format("output {} {}: {}", in_quotes(change.output), state, change.detail)});
}

void Publisher::publish(const Loss& loss) {
  JsonLine event = event_json("dropped", ++seq_);
  event.text("what", loss.what).text("name", loss.name).integer("count", static_cast<std::int64_t>(loss.count));
  if (!loss.cue.empty()) event.text("cue", loss.cue);
  emit(event.text("reason", loss.reason));
  const std::string cue = loss.cue.empty() ? "" : " of cue " + in_quotes(loss.cue);
  publish(Remark{true, fmt::format("dropped {} ({}){}: {}: {}", loss.what, loss.count, cue, loss.name, loss.reason)});
}

void Publisher::publish(const Remark& remark) {
  log_.add(remark.text.size(), [remark] { (remark.is_warning ? log::warn : log::info)(printable(remark.text)); });
}

void Publisher::flush(Time patience) {
  if (const std::size_t left = output_.flush(patience); left > 0) {
    publish(Remark{true, fmt::format("standard output is not being read: {} not written", count_of(left, "line"))});
  }
  log_.flush(patience);
}

void Publisher::emit(const JsonLine& event) {
  std::string line = event.line();
  broadcast_(line);
  if (json_) print(std::move(line));
}

void Publisher::print(std::string text) {
  const std::size_t size = text.size();
  const bool queued = output_.add(size, [text = std::move(text), failed = output_failed_] {
    if (write_all(STDOUT_FILENO, text)) return;
    const std::string cause = error_text();
    if (!failed->exchange(true)) log::warn("cannot write to standard output (" + cause + "); the show goes on");
  });
  if (!queued) unprinted_->add();
}

}  // namespace notecue
