#include "daemon/cli/index.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "config/library/library_file.hpp"
#include "config/library/piece_files.hpp"
#include "config/text.hpp"
#include "daemon/cli/given_titles.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/cli/progress_line.hpp"
#include "daemon/events/json_line.hpp"
#include "daemon/system/log.hpp"
#include "matchers/identify/library_builder.hpp"

namespace notecue {
namespace {

constexpr std::size_t slow_to_sort = 10'000;  // pieces
constexpr std::size_t most_titles_listed = 20;
constexpr std::size_t most_shared_titles_told = 5;

class Indexer {
 public:
  explicit Indexer(const IndexOptions& options) : options_(options) {}

  int run() {
    check_library_destination(options_.library);
    files_ = piece_files_at(options_.paths, [&](const InputError& error) { skip(error.what()); });
    titles_ = given_titles(options_.titles, options_.paths, files_);
    for (; done_ < files_.size(); ++done_) read(files_[done_]);
    if (builder_.size() == 0) {
      throw InputError(printable(options_.library), "there is no piece to put in it, so nothing was written",
                       "Name files of notes, or folders that hold some");
    }
    if (builder_.size() >= slow_to_sort)
      progress_.show(fmt::format("Sorting and writing {}", count_of(builder_.size(), "piece")));
    const identify::Library library = std::move(builder_).finish();
    write_library(library, options_.library);
    progress_.clear();
    warn_of_shared_titles();
    report(library);
    return 0;
  }

 private:
  void warn(std::string_view message) {
    progress_.clear();
    log::warn(message);
  }

  void skip(std::string_view reason, std::size_t kept = 0) {
    ++skipped_;
    warn(kept == 0 ? fmt::format("Skipped {}", reason)
                   : fmt::format("Kept {} and skipped the rest of {}", count_of(kept, "piece"), reason));
  }

  void read(const std::filesystem::path& file) {
    const std::size_t before = builder_.size(), skipped_before = skipped_;
    try {
      for_each_recording(
          file, [&](Recording&& recording) { add(recording); }, [&](std::string_view message) { warn(message); });
      if (builder_.size() == before && skipped_ == skipped_before)
        skip(printable(file.string()) + ": it has no notes.");
    } catch (const InputError& error) {
      skip(error.what(), builder_.size() - before);
    } catch (const std::length_error& error) {
      throw InputError(printable(file.string()), error.what(), "Split the pieces between several libraries");
    }
  }

  void add(const Recording& recording) {
    const auto given = titles_.find(files_[done_]);
    const std::string title = given != titles_.end() ? given->second : piece_title(recording);
    if (!builder_.add({recording.name, title, recording.group}, recording.notes, recording.has_rhythm)) {
      skip(printable(recording.name) + ": it has no notes.");
    } else if (given == titles_.end() && !recording.is_row()) {
      files_by_title_[title].push_back(recording.name);
    }
    if (!progress_.is_due()) return;
    progress_.show(fmt::format("Reading file {} of {}, {} so far: {}", done_ + 1, files_.size(),
                               count_of(builder_.size(), "piece"), recording.name));
  }

  void warn_of_shared_titles() const {
    std::size_t shared = 0;
    for (const auto& [title, files] : files_by_title_) {
      if (files.size() < 2 || ++shared > most_shared_titles_told) continue;
      log::warn(fmt::format(
          "{} and {}{} have the title {}, so they count as one piece. If they are not, give --title FILE=TITLE.",
          printable(files[0]), printable(files[1]),
          files.size() > 2 ? fmt::format(" and {} more", files.size() - 2) : "", in_quotes(title)));
    }
    if (shared > most_shared_titles_told) log::warn(fmt::format("in all, {} titles are shared.", shared));
  }

  void report(const identify::Library& library) const {
    if (options_.json) {
      JsonLine json;
      json.text("library", options_.library).count("pieces", library.size()).count("skipped", skipped_);
      return print(json.count("bytes", library.bytes()).line());
    }
    print(fmt::format("{}: {}, {:.1f} MB{}\n", printable(options_.library), count_of(library.size(), "piece"),
                      std::max(0.1, static_cast<double>(library.bytes()) / 1e6),
                      skipped_ == 0 ? "" : fmt::format(", {} skipped", skipped_)));
    if (library.size() > most_titles_listed) return;
    for (identify::PieceId piece = 0; piece < library.size(); ++piece) {
      const std::string_view title = library.title(piece), id = library.id(piece);
      print(fmt::format("  {}{}\n", printable(title), title == id ? "" : " (" + printable(id) + ')'));
    }
  }

  const IndexOptions& options_;
  std::vector<std::filesystem::path> files_;
  std::map<std::filesystem::path, std::string> titles_;
  std::map<std::string, std::vector<std::string>> files_by_title_;  // those that were given none
  identify::LibraryBuilder builder_;
  ProgressLine progress_;
  std::size_t done_ = 0, skipped_ = 0;
};

}  // namespace

int index_command(const IndexOptions& options) { return Indexer(options).run(); }

}  // namespace notecue
