#include "daemon/record/recorder.hpp"

#include <fmt/core.h>

#include "daemon/events/json_line.hpp"
#include "daemon/system/clock.hpp"

namespace notecue {

void Recorder::configure(const std::optional<RecordConfig>& config) {
  if (config == config_) return;
  flush();
  tend();
  config_ = config;
  writer_ = config ? std::make_shared<TakeWriter>(*config) : nullptr;
  if (!config) return;
  own_losses_ = JsonLine().text("what", "recording").text("name", config->folder.string()).members();
  unwritten_ = reports_.counter("recording", config->folder.string(), "it cannot be written to");
  overtaken_ = reports_.counter("recording", config->folder.string(), "the disk is too slow");
}

void Recorder::add(const Trace& trace) {
  if (!writer_) return;
  std::string name = trace.name != nullptr ? *trace.name : "";
  if (trace.verb == Verb::locate || trace.kind == std::string_view("-at"))
    name = fmt::format("{} {}", trace.position, name);
  items_.push_back(
      {*trace.source, trace.message, trace.verb, std::move(name), trace.follows, trace.fires, trace.kind, trace.gate});
}

void Recorder::add_event(std::string_view kind, std::string_view line) {
  // These would keep the box writing, and tell nothing that the notes do not.
  if (!writer_ || kind == "heartbeat" || kind == "progress" || kind == "position") return;
  // The report of a failed write would fail in turn, and be reported, without end.
  if (kind == "dropped" && line.find(own_losses_) != std::string_view::npos) return;
  items_.push_back({"", {}, {}, std::string(line)});
}

void Recorder::flush() {
  if (items_.empty()) return;
  const std::size_t count = items_.size();
  std::size_t size = 0;
  for (const TakeItem& item : items_) size += 32 + item.text.size();
  auto write = [writer = writer_, items = std::exchange(items_, {}), now = clock_.now(), utc = clock_.utc()] {
    writer->write(items, now, utc);
  };
  if (!spool_.add(size, std::move(write))) overtaken_->add(count);
  needs_sync_ = true;
}

void Recorder::tend() {
  if (std::exchange(needs_sync_, false))
    needs_sync_ = !spool_.add(1, [writer = writer_] {
      if (writer) writer->sync();
    });
  report();
}

void Recorder::close(Time patience) {
  flush();
  tend();
  if (spool_.flush(patience) > 0) reports_.warn("the disk does not answer, so the recording's end may be lost");
  report();
}

void Recorder::report() {
  if (!writer_) return;
  const auto [count, error] = writer_->take_losses();
  unwritten_->add(count, error);
}

}  // namespace notecue
