#include "daemon/cli/scan.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "config/input_error.hpp"
#include "config/show/load_show.hpp"
#include "config/show/read_patterns.hpp"
#include "config/text.hpp"
#include "daemon/cli/exit_status.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/cli/progress_line.hpp"
#include "daemon/cli/scanner.hpp"
#include "daemon/log.hpp"
#include "daemon/outputs/event_json.hpp"

namespace notecue {
namespace {

Show show_of(const ScanOptions& options) {
  const Purpose purpose = options.all ? Purpose::listing : Purpose::cues;
  if (!options.patterns.empty()) {
    Show show;
    const std::vector<std::filesystem::path> paths(options.patterns.begin(), options.patterns.end());
    show.patterns = load_patterns(paths, log::warn, options.settings, purpose);
    return show;
  }
  if (options.show.empty()) {
    throw InputError("scan", "there are no patterns to look for", "Give -p FILE, -p FOLDER or -c SHOW.toml");
  }
  Show show = load_show(options.show, log::warn, options.settings, purpose, Secrets::skip);
  if (show.patterns.empty())
    log::warn(printable(options.show) + ": the show has no [[pattern]], so nothing can match.");
  return show;
}

NoteFilter filter_of(const Show& show, const std::string& name) {
  if (name.empty()) {
    const auto differs = [&](const InputConfig& input) { return input.filter != NoteFilter(); };
    if (show.inputs.size() > 1 && std::ranges::any_of(show.inputs, differs)) {
      log::info("The show has several inputs, so none of their note filters applies. Choose one with --input NAME.");
    }
    return show.inputs.size() == 1 ? show.inputs[0].filter : NoteFilter();
  }
  std::vector<std::string_view> names;
  for (const InputConfig& input : show.inputs) {
    if (input.name == name) return input.filter;
    names.emplace_back(input.name);
  }
  throw InputError("--input", "the show has no input named " + in_quotes(name),
                   names.empty() ? "Add an [[input]] to it, or leave out --input" : suggestion(name, names));
}

class Report final : public ScanListener {
 public:
  Report(const PatternSet& set, bool json) : set_(set), json_(json) {}

  void on_match(const Recording& recording, const Match& match) override {
    if (output_is_terminal_) progress_.clear();
    const std::string& pattern = set_[match.pattern].name;
    ++matches_;
    print(json_ ? match_json(matches_, pattern, recording.name, match).line()
                : match_text(pattern, recording.name, match));
  }

  void on_done(const Recording& recording, const ScanTally& tally) override {
    if (tally.overloads > 0) {
      warn(fmt::format("{}: a limit on work dropped {}, so matches may be missing. Use fewer or stricter patterns.",
                       printable(recording.name), count_of(tally.overloads, "candidate")));
    }
    if (tally.struck > 0 && tally.heard == 0) {
      warn(fmt::format("{}: the note filter left out all {}. Channel 10 is heard only if an [[input]] lists it.",
                       printable(recording.name), count_of(tally.struck, "note")));
    }
    on_progress(recording, 1);
    ++recordings_;
    notes_ += tally.heard;
  }

  void on_progress(const Recording& recording, double share) override {
    if (!progress_.is_due()) return;
    progress_.show(fmt::format("Scanning {}{}, {:3.0f}%, {} so far: {}", recordings_ + 1,
                               total_ > recordings_ && !recording.is_row() ? fmt::format(" of {}", total_) : "",
                               100 * share, matches_text(), recording.name));
  }

  // How many recordings there are, as far as is known.
  void expect(std::size_t total) { total_ = total; }

  void warn(std::string_view message) {
    progress_.clear();
    log::warn(message);
  }

  void refuse(const InputError& error) {
    progress_.clear();
    flush_output();
    log::error(error.what());
    status_ = exit_bad_input;
  }

  int conclude() {
    progress_.clear();
    flush_output();
    if (!json_ && recordings_ > 0) {
      log::info(fmt::format("{} of {} in {} ({}).", matches_text(), count_of(set_.patterns().size(), "pattern"),
                            count_of(recordings_, "recording"), count_of(notes_, "note")));
    }
    return status_;
  }

 private:
  [[nodiscard]] std::string matches_text() const {
    return fmt::format("{} match{}", matches_, matches_ == 1 ? "" : "es");
  }

  const PatternSet& set_;
  bool json_;
  bool output_is_terminal_ = isatty(STDOUT_FILENO) != 0;
  ProgressLine progress_;
  std::size_t total_ = 0, recordings_ = 0, notes_ = 0;
  std::uint64_t matches_ = 0;
  int status_ = 0;
};

}  // namespace

int scan_command(const ScanOptions& options) {
  Show show = show_of(options);
  const NoteFilter filter = filter_of(show, options.input);
  const auto set = PatternSet::compile(std::move(show.patterns), {.filter = !options.no_filter, .all = options.all});
  Report report(*set, options.json);
  Scanner scanner(set, filter, options.jobs != 0 ? options.jobs : std::thread::hardware_concurrency(), report);

  std::vector<std::filesystem::path> files;
  for (const std::string& path : options.files) {
    try {
      std::ranges::move(note_files_at(path), std::back_inserter(files));
    } catch (const InputError& error) {
      report.refuse(error);
    }
  }
  std::size_t added = 0;
  for (std::size_t index = 0; index < files.size(); ++index) {
    const auto add = [&](Recording&& recording) {
      report.expect(++added + files.size() - index - 1);
      scanner.add(std::move(recording));
    };
    try {
      for_each_recording(files[index], add, [&](std::string_view message) { report.warn(message); });
    } catch (const InputError& error) {
      scanner.finish();
      report.refuse(error);
    }
  }
  scanner.finish();
  return report.conclude();
}

}  // namespace notecue
