#include "config/formats/recording.hpp"

#include <algorithm>
#include <array>

#include "config/formats/melody_table.hpp"
#include "config/formats/midi_file.hpp"
#include "config/formats/read_file.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

bool has_midi_extension(const std::filesystem::path& file) {
  static constexpr std::array<std::string_view, 5> extensions{".mid", ".midi", ".kar", ".rmi", ".smf"};
  return std::ranges::count(extensions, lower_case(file.extension().string())) > 0;
}

bool has_table_extension(const std::filesystem::path& file) { return lower_case(file.extension().string()) == ".tsv"; }

Recording recording_of(MidiFile midi, std::string name) {
  Recording recording;
  recording.name = std::move(name);
  recording.track_names = std::move(midi.track_names);
  recording.asides = std::move(midi.asides);
  recording.take_origin = midi.take_origin;
  recording.notes.reserve(midi.notes.size());
  recording.tracks.reserve(midi.notes.size());
  for (const TrackNote& entry : midi.notes) {
    recording.notes.push_back(entry.note);
    recording.tracks.push_back(entry.track);
  }
  return recording;
}

}  // namespace

void for_each_recording(const std::filesystem::path& file, const RecordingSink& sink, const Warn& warn) {
  std::string bytes = read_file(file);
  const std::string place = printable(file.string());
  if (!looks_like_midi(bytes) && !has_midi_extension(file)) {
    bytes = decode_text(std::move(bytes));
    if (has_table_extension(file) || looks_like_melody_table(bytes)) return parse_melody_table(bytes, place, sink);
  }
  sink(recording_of(parse_midi_file(bytes, place, warn), file.string()));
}

std::vector<Recording> read_recordings(const std::filesystem::path& file, const Warn& warn) {
  std::vector<Recording> recordings;
  for_each_recording(
      file, [&](Recording&& recording) { recordings.push_back(std::move(recording)); }, warn);
  return recordings;
}

std::vector<std::filesystem::path> note_files_at(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) return {path};
  std::vector<std::filesystem::path> files;
  for (std::filesystem::directory_iterator entry(path, error), end; !error && entry != end; entry.increment(error)) {
    const std::filesystem::path& file = entry->path();
    // macOS leaves a hidden "._name.mid", which is not MIDI, beside each file on a memory stick.
    const bool hidden = file.filename().string().starts_with('.');
    std::error_code left_to_the_reader;
    if (hidden || entry->is_directory(left_to_the_reader)) continue;
    if (has_midi_extension(file) || has_table_extension(file)) files.push_back(file);
  }
  const std::string place = printable(path.string());
  if (error) throw InputError(place, "the folder cannot be read: " + error.message(), "Check its permissions");
  if (files.empty()) {
    throw InputError(place, "the folder has no MIDI files or melody tables",
                     "Name one that directly holds .mid, .midi, .kar, .rmi, .smf or .tsv files");
  }
  std::ranges::sort(files, {}, [](const auto& file) -> const std::string& { return file.native(); });
  return files;
}

}  // namespace notecue
