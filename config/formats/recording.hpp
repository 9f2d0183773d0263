#pragma once
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/formats/aside.hpp"
#include "config/formats/layout.hpp"
#include "config/formats/spot.hpp"
#include "config/warn.hpp"
#include "matchers/core/note.hpp"

// Files of notes, whatever their format.
namespace notecue {

enum class NoteFormat : std::uint8_t { midi, table, musicxml, abc };

// A staff of tablature that is left out, as it shows the notes of another staff again.
struct Tablature {
  std::uint32_t part = 0;
  std::uint8_t staff = 1;
  std::uint32_t notation_part = 0;
};

// One stream of notes: a MIDI file, a score, a tune, or a row of a melody table.
struct Recording {
  std::string name;   // the file's path as given, a row's id, or the title of a tunebook's tune
  std::string title;  // printable; empty if the file gives none
  NoteFormat format = NoteFormat::midi;
  // In the order in which the engine must hear them. All but a table's include the releases.
  std::vector<Note> notes;
  bool has_rhythm = true;  // if false the notes are simply half a second apart
  std::size_t line = 0;    // of a table's row or a tunebook's tune, from 1; 0 for a whole file
  std::string group;       // of a table's row

  // Of all but a table: each track's or part's name, in no known encoding, and for each note the index of its track.
  std::vector<std::string> track_names;
  std::vector<std::string> track_ids;  // as a score or tune calls its parts; or none
  std::vector<std::uint32_t> tracks;
  std::vector<Spot> spots;  // one for each note, or none if the file has no bars
  std::vector<Tablature> tablatures;
  Layout layout;
  std::vector<Aside> asides;  // by time
  // Of a take: its start on the source's clock, already added to every time. Its one track is named after the input.
  std::optional<Time> take_origin;

  // Whether it is one of several pieces in its file.
  [[nodiscard]] bool is_row() const noexcept { return line != 0; }
};

using RecordingSink = std::function<void(Recording&&)>;

// The format is told from the contents and the name. Both throw InputError.
std::vector<Recording> read_recordings(const std::filesystem::path& file, const Warn& warn = {});
void for_each_recording(const std::filesystem::path& file, const RecordingSink& sink, const Warn& warn = {});

// Whether the name ends as a MIDI file's, a score's or a tune's does.
bool is_named_as_music(const std::filesystem::path& file);
// A folder's files of notes, sorted, and InputError if it has none. Any other path stands for itself.
std::vector<std::filesystem::path> note_files_at(const std::filesystem::path& path);

// Text from a file as a title: printable, on one line, and of at most 200 bytes.
std::string title_of(std::string_view text);

}  // namespace notecue
