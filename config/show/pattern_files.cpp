#include "config/show/pattern_files.hpp"

#include <algorithm>

#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

std::string id_in(const Value& choice) {
  return choice.is_integer() ? std::to_string(choice.integer(0, 1'000'000'000)) : choice.name();
}

// By its X: number, its name or its title.
const Tunebook::Tune& find_tune(const Tunebook& book, const std::string& book_name, const Value& choice) {
  const std::string wanted = lower_case(id_in(choice));
  std::vector<const Tunebook::Tune*> found;
  for (const Tunebook::Tune& tune : book.tunes()) {
    if (!choice.is_integer() && (lower_case(tune.title) == wanted || lower_case(tune.name) == wanted))
      found.push_back(&tune);
  }
  const bool by_number = found.empty();
  std::vector<std::string_view> names;
  for (const Tunebook::Tune& tune : book.tunes()) {
    if (by_number && parse_number<int>(wanted) && parse_number<int>(tune.number) == parse_number<int>(wanted))
      found.push_back(&tune);
    names.emplace_back(tune.name);
  }
  const std::string what = choice.is_integer() ? "X:" + wanted : in_quotes(choice.text());
  if (found.empty()) choice.fail(book_name + " has no tune " + what, suggestion(wanted, names));
  if (found.size() > 1) {
    names.clear();
    for (const Tunebook::Tune* tune : found) names.emplace_back(tune->name);
    choice.fail(book_name + " has several tunes " + what, suggestion("", names));
  }
  return *found[0];
}

}  // namespace

std::string own_name(const Recording& recording) {
  return valid_utf8(recording.is_row() ? recording.name : std::filesystem::path(recording.name).stem().string());
}

void PatternFiles::for_each_at(const std::filesystem::path& path, const Visit& visit) {
  for (const std::filesystem::path& file : note_files_at(path)) {
    const std::string place = printable(file.string());
    if (last_file_ && last_file_->name == file.string()) {
      visit(*last_file_, place);
      continue;
    }
    bool any = false;
    const auto sink = [&](Recording&& recording) {
      any = true;
      visit(recording, recording.is_row() ? place + ':' + std::to_string(recording.line) : place);
      if (!recording.is_row()) last_file_ = std::move(recording);
    };
    for_each_recording(file, sink, warn_);
    if (!any) throw InputError(place, "the table has no rows", "Add a melody under its headings");
  }
}

const Recording& PatternFiles::piece(const std::filesystem::path& path, const Value& choice) {
  const auto [entry, is_new] = books_.try_emplace(path);
  if (is_new) entry->second = open_tunebook(path);
  if (!entry->second) return row(path, choice);
  const Tunebook& book = *entry->second;
  const Tunebook::Tune& tune = find_tune(book, in_quotes(path.filename().string()), choice);
  Recording& recording = last_tune_.emplace(book.read(tune, warn_));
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
