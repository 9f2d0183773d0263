#pragma once
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "config/formats/aside.hpp"
#include "config/warn.hpp"
#include "matchers/core/note.hpp"

// Files of notes, whatever their format.
namespace notecue {

// One stream of notes: a MIDI file, or a row of a melody table.
struct Recording {
  std::string name;  // the file's path as given, or the row's id
  // In the order in which the engine must hear them. Those of a MIDI file include the releases.
  std::vector<Note> notes;
  bool has_rhythm = true;  // if false the notes are simply half a second apart
  std::size_t line = 0;    // of a table's row, from 1; 0 for a whole file
  std::string group;       // of a table's row

  // Of a MIDI file: each track's name, and for each note the index of its track.
  std::vector<std::string> track_names;
  std::vector<std::uint32_t> tracks;
  std::vector<Aside> asides;
  // Of a take: its start on the source's clock. Its one track is named after the input.
  std::optional<Time> take_origin;

  [[nodiscard]] bool is_row() const noexcept { return line != 0; }
};

using RecordingSink = std::function<void(Recording&&)>;

// The format is told from the contents and the name. Both throw InputError.
std::vector<Recording> read_recordings(const std::filesystem::path& file, const Warn& warn = {});
void for_each_recording(const std::filesystem::path& file, const RecordingSink& sink, const Warn& warn = {});

// A folder's MIDI files and melody tables, sorted, and InputError if it has none. Any other path stands for itself.
std::vector<std::filesystem::path> note_files_at(const std::filesystem::path& path);

}  // namespace notecue
