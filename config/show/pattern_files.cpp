#include "config/show/pattern_files.hpp"

#include <algorithm>

#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

std::string id_in(const Value& choice) {
  return choice.is_integer() ? std::to_string(choice.integer(0, 1'000'000'000)) : choice.name();
}

// What is kept of the files of one piece, besides the last.
constexpr std::size_t most_kept_files = 64, most_kept_notes = 1'000'000;

}  // namespace

std::string own_name(const Recording& recording) {
  return valid_utf8(recording.is_row() ? recording.name : std::filesystem::path(recording.name).stem().string());
}

void PatternFiles::for_each_at(const std::filesystem::path& path, const Visit& visit) {
  for (const std::filesystem::path& file : note_files_at(path)) {
    const std::string place = printable(file.string());
    if (const auto kept = files_.find(file.string()); kept != files_.end()) {
      visit(kept->second, place);
      continue;
    }
    const auto sink = [&](Recording&& recording) {
      visit(recording, recording.is_row() ? place + ':' + std::to_string(recording.line) : place);
      if (!recording.is_row()) keep(std::move(recording));
    };
    for_each_recording(file, sink, warn_);
  }
}

void PatternFiles::keep(Recording&& recording) {
  if (files_.size() == most_kept_files || kept_notes_ > most_kept_notes) {
    files_.clear();
    kept_notes_ = 0;
  }
  kept_notes_ += recording.notes.size();
  std::string name = recording.name;
  files_.emplace(std::move(name), std::move(recording));
}

PatternFiles::Book::Book(const std::filesystem::path& path) : tunes(open_tunebook(path)) {
  if (!tunes) return;
  for (const Tunebook::Tune& tune : tunes->tunes()) {
    by_name[lower_case(tune.name)].push_back(&tune);
    if (tune.title != tune.name) by_name[lower_case(tune.title)].push_back(&tune);
    if (const auto number = parse_number<int>(tune.number)) by_number[*number].push_back(&tune);
  }
}

const Tunebook::Tune& PatternFiles::Book::find(const std::string& book_name, const Value& choice) const {
  const std::string wanted = lower_case(id_in(choice));
  Tunes found;
  if (const auto number = parse_number<int>(wanted); number && by_number.contains(*number))
    found = by_number.at(*number);
  if (!choice.is_integer() && by_name.contains(wanted)) found = by_name.at(wanted);
  if (found.size() == 1) return *found[0];
  const std::string what = choice.is_integer() ? "X:" + wanted : in_quotes(choice.text());
  std::vector<std::string_view> names;
  for (const Tunebook::Tune* tune : found) names.emplace_back(tune->name);
  if (!found.empty()) choice.fail(book_name + " has several tunes " + what, suggestion("", names));
  for (const Tunebook::Tune& tune : tunes->tunes()) names.emplace_back(tune.name);
  choice.fail(book_name + " has no tune " + what, suggestion(wanted, names));
}

const Recording& PatternFiles::piece(const std::filesystem::path& path, const Value& choice) {
  const Book& book = books_.try_emplace(path, path).first->second;
  if (!book.tunes) return row(path, choice);
  const Tunebook::Tune& tune = book.find(in_quotes(path.filename().string()), choice);
  Recording& recording = last_tune_.emplace(book.tunes->read(tune, warn_));
  recording.line = tune.line;  // so that it is named by its title, also if it is the book's only tune
  return recording;
}

const Recording& PatternFiles::row(const std::filesystem::path& path, const Value& choice) {
  const auto [entry, is_new] = tables_.try_emplace(path);
  Rows& rows = entry->second;
  if (is_new) {
    for_each_at(path, [&](const Recording& recording, const std::string& /*place*/) {
      if (!recording.is_row()) {
        const char* source = recording.format == NoteFormat::midi ? "a MIDI file" : "a file of one piece";
        throw InputError(choice.place_of_key(),
                         std::string(choice.key()) + " does not apply to a pattern from " + source, "Remove it");
      }
      rows.emplace(own_name(recording), recording);
    });
  }
  const std::string id = id_in(choice);
  const std::string table_name = in_quotes(path.filename().string());
  const auto [first, end] = rows.equal_range(id);
  if (first == end) {
    std::vector<std::string_view> ids;
    for (const auto& known : rows) ids.emplace_back(known.first);
    choice.fail(table_name + " has no row with the id " + in_quotes(id), suggestion(id, ids));
  }
  if (std::next(first) != end) choice.fail(table_name + " has several rows " + in_quotes(id), "Give each its own id");
  return first->second;
}

}  // namespace notecue
