#include "daemon/cli/scan.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "config/text.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/cli/scan_files.hpp"
#include "daemon/events/event_lines.hpp"
#include "daemon/system/log.hpp"

namespace notecue {
namespace {

// Compiles the show, and lets go of it.
Script script_of(const ScanOptions& options) {
  Show show = show_to_scan(options);
  if (options.all) {
    show.rules.clear();
    show.cues.clear();
    show.scenes.clear();
    show.library.reset();
  }
  show.server = {};
  show.events.skipped = options.why;
  return Script(show, {.filter = !options.no_filter, .all = options.all});
}

class EventPrinter final : public ScanReport {
 public:
  explicit EventPrinter(bool json) : json_(json) {}

  void on_event(const ShowEvent& event) override {
    ScanReport::on_event(event);
    if (output_is_terminal_) clear_progress();
    if (const auto* piece = std::get_if<PieceEvent>(&event); piece != nullptr && !piece->ended) ++pieces_;
    print(json_ ? json_of(event, ++seq_).line() : text_of(event));
  }
  [[nodiscard]] std::size_t pieces() const { return pieces_; }

 private:
  bool json_;
  bool output_is_terminal_ = isatty(STDOUT_FILENO) != 0;
  std::size_t pieces_ = 0;
  std::uint64_t seq_ = 0;
};

}  // namespace

int scan_command(const ScanOptions& options) {
  const Script script = script_of(options);
  EventPrinter report(options.json);
  const int status = report.scan(script, options);
  flush_output();
  if (!options.json && report.recordings() > 0) {
    log::info(fmt::format(
        "{} of {}{} in {}.", count_of(report.matches(), "match"), count_of(script.roles.size(), "pattern"),
        report.pieces() > 0 ? ", and " + count_of(report.pieces(), "piece") + " named," : "", report.extent()));
  }
  return status;
}

}  // namespace notecue
