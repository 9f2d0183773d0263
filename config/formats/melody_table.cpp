#include "config/formats/melody_table.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <tuple>

#include "config/files/decode.hpp"
#include "config/formats/pitch_name.hpp"
#include "config/formats/row_reader.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

constexpr double ticks_a_second = 960;
constexpr double highest_tick = 1e12;
constexpr std::size_t most_title_lines = 20;

enum Column : std::uint8_t { id, pitches, onsets, group, title };
constexpr std::array<std::string_view, 5> column_names{"id", "pitches", "onsets", "group", "title"};

constexpr std::ptrdiff_t most_row_notes = 10'000'000;

// A list that was typed with ", " or pasted with no-break spaces. A bare comma might be a decimal one, and stays.
std::string spaced(std::string_view cell) {
  std::string list(cell);
  for (const std::string_view gap : {"\u00A0", ", ", "; "}) {
    for (auto at = list.find(gap); at != std::string::npos; at = list.find(gap, at)) list.replace(at, 2, "  ");
  }
  return list;
}

struct Header {
  RowReader rows;  // at the row below
  Cells names;     // in lower case
};

std::optional<Header> find_heading_row(std::string_view text) {
  for (const char separator : {'\t', ',', ';'}) {
    Header header{RowReader(text, separator), {}};
    while (header.rows.line() <= most_title_lines && header.rows.read(header.names)) {
      for (std::string& name : header.names) name = lower_case(name);
      if (std::ranges::count(header.names, column_names[pitches]) > 0) return header;
    }
  }
  return std::nullopt;
}

class TableReader {
 public:
  TableReader(Header header, const std::string& file_name) : header_(std::move(header)), file_name_(file_name) {
    const Cells& names = header_.names;
    if (names.size() > RowReader::most_columns)
      fail("a table may have at most " + count_of(RowReader::most_columns, "column"), "Remove some");
    for (std::size_t at = 0; at < names.size(); ++at) {
      const auto* known = std::ranges::find(column_names, names[at]);
      if (known == column_names.end()) continue;
      auto& column = columns_[known - column_names.begin()];
      if (column && *known == column_names[title]) continue;
      if (column) fail("there are two columns " + in_quotes(*known), "Remove or rename one");
      column = at;
    }
    if (!columns_[id]) fail("there is no column \"id\"", "Add one that names each melody");
    // Other columns are the user's own, but a misspelt one would silently lose the rhythm.
    if (columns_[onsets]) return;
    for (const std::size_t at : columns_of_number_lists()) {
      if (nearest(names[at], column_names) == column_names[onsets]) {
        fail("unknown column " + in_quotes(names[at]),
             "Call it \"onsets\" if it holds ticks, or else something less alike");
      }
    }
  }

  void read(const RecordingSink& sink) {
    bool has_rows = false;
    while (header_.rows.read(cells_)) {
      while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
      const bool comment = cells_.size() == 1 && cells_[0].starts_with('#');
      if (cells_.empty() || comment) continue;
      sink(read_row());
      has_rows = true;
    }
    if (!has_rows) throw InputError(file_name_, "the table has no rows", "Add a melody under its headings");
  }

 private:
  // By the first rows. A single number may be a count, or a set's number.
  [[nodiscard]] std::set<std::size_t> columns_of_number_lists() const {
    constexpr int rows_looked_at = 100;
    RowReader rows = header_.rows;
    std::set<std::size_t> columns;
    Cells cells;
    for (int row = 0; row < rows_looked_at && rows.read(cells); ++row) {
      for (std::size_t at = 0; at < std::min(cells.size(), header_.names.size()); ++at) {
        std::string_view words = cells[at];
        const auto takes_number = [&] { return parse_number<double>(take_word(words, " ,;\u00A0")).has_value(); };
        const bool opens_with_number = takes_number();
        if (opens_with_number && takes_number()) columns.insert(at);
      }
    }
    return columns;
  }

  [[noreturn]] void fail(const std::string& cause, const std::string& cure) const {
    throw InputError(file_name_ + ":" + std::to_string(header_.rows.line()), cause, cure);
  }

  [[nodiscard]] std::string_view cell(Column column) const {
    const auto& at = columns_[column];
    return at && *at < cells_.size() ? std::string_view(cells_[*at]) : std::string_view();
  }

  [[nodiscard]] Recording read_row() const {
    if (cells_.size() > header_.names.size()) {
      fail("the row has " + count_of(cells_.size(), "cell") + " under " + count_of(header_.names.size(), "heading"),
           "Put tabs between columns, and spaces between the numbers in one");
    }
    Recording row;
    row.format = NoteFormat::table;
    row.name = cell(id);
    row.title = title_of(cell(title));
    row.group = cell(group);
    row.line = header_.rows.line();
    if (row.name.empty()) fail("the row has no id", "Give it a name in the column \"id\"");
    const std::string listed = spaced(cell(pitches));
    std::string_view words = listed;
    if (words.empty()) {
      fail("row " + in_quotes(row.name) + " has no pitches", "Put a tab between its columns, or remove it");
    }
    std::ptrdiff_t count = 0;
    for (std::string_view rest = words; count <= most_row_notes && !take_word(rest).empty();) ++count;
    if (count > most_row_notes) fail("a row may have at most " + count_of(most_row_notes, "note"), "Split it");
    row.notes.reserve(count);
    for (auto word = take_word(words); !word.empty(); word = take_word(words)) {
      const auto pitch = parse_pitch(word);
      if (!pitch) fail(in_quotes(word) + " is not a pitch", pitch_cure(word));
      row.notes.push_back({.time = std::chrono::milliseconds(500) * std::ssize(row.notes), .pitch = *pitch});
    }
    row.has_rhythm = !cell(onsets).empty();
    if (row.has_rhythm) read_onsets(row.notes);
    return row;
  }

  void read_onsets(std::vector<Note>& notes) const {
    const std::string listed = spaced(cell(onsets));
    std::string_view words = listed;
    std::size_t count = 0;
    double previous = 0;
    for (auto word = take_word(words); !word.empty(); word = take_word(words), ++count) {
      const double tick = parse_number<double>(word).value_or(-1);
      if (!(tick >= 0 && tick <= highest_tick)) {
        fail(in_quotes(word) + " is not an onset", "Write ticks from 0 up, 480 to a beat, with spaces between them");
      }
      if (tick < previous) {
        fail("onset " + in_quotes(word) + " is earlier than the one before it",
             "Count each from the start of the melody, not from the previous note");
      }
      previous = tick;
      if (count < notes.size()) notes[count].time = from_seconds(tick / ticks_a_second);
    }
    if (count != notes.size()) {
      fail("the row has " + count_of(notes.size(), "note") + " but " + count_of(count, "onset"),
           "Give one onset for each pitch, or none");
    }
    std::ranges::sort(notes, {}, [](const Note& note) { return std::tuple(note.time, note.pitch); });
  }

  Header header_;
  const std::string& file_name_;
  std::array<std::optional<std::size_t>, column_names.size()> columns_;
  Cells cells_;
};

}  // namespace

bool looks_like_melody_table(std::string_view text) { return find_heading_row(text.substr(0, 65536)).has_value(); }

void parse_melody_table(std::string_view text, const std::string& file_name, const RecordingSink& sink) {
  check_text(text, file_name);
  auto header = find_heading_row(text);
  if (!header) {
    throw InputError(
        file_name + ":1", "there is no column \"pitches\"",
        "Start a melody table with the headings id, pitches and optionally onsets, with tabs between them");
  }
  TableReader(std::move(*header), file_name).read(sink);
}

}  // namespace notecue
