#include "config/formats/recording.hpp"

#include <algorithm>
#include <array>
#include <fstream>
#include <set>

#include "config/files/decode.hpp"
#include "config/files/read_file.hpp"
#include "config/formats/melody_table.hpp"
#include "config/formats/midi_file.hpp"
#include "config/formats/musicxml.hpp"
#include "config/formats/mxl.hpp"
#include "config/formats/out_of_memory.hpp"
#include "config/formats/tunebook.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

std::string extension_of(const std::filesystem::path& file) { return lower_case(file.extension().string()); }

std::optional<NoteFormat> format_by_name(const std::filesystem::path& file) {
  using enum NoteFormat;
  static constexpr auto formats = std::to_array<std::pair<std::string_view, NoteFormat>>({{".mid", midi},
                                                                                          {".midi", midi},
                                                                                          {".kar", midi},
                                                                                          {".rmi", midi},
                                                                                          {".smf", midi},
                                                                                          {".tsv", table},
                                                                                          {".musicxml", musicxml},
                                                                                          {".mxl", musicxml},
                                                                                          {".abc", abc}});
  const std::string extension = extension_of(file);
  for (const auto& [known, format] : formats) {
    if (known == extension) return format;
  }
  return std::nullopt;
}

std::optional<NoteFormat> format_of_text(std::string_view text, const std::filesystem::path& file) {
  if (looks_like_xml(text)) return NoteFormat::musicxml;
  if (const auto format = format_by_name(file)) return format;
  if (extension_of(file) == ".xml") return NoteFormat::musicxml;
  if (looks_like_abc(text)) return NoteFormat::abc;
  if (looks_like_melody_table(text) || extension_of(file) == ".csv") return NoteFormat::table;
  return std::nullopt;
}

// Most .xml and .csv files in a folder are something else.
bool holds_notes(const std::filesystem::path& file) {
  if (format_by_name(file)) return true;
  const std::string extension = extension_of(file);
  if (std::error_code error; (extension != ".xml" && extension != ".csv") || !is_regular_file(file, error))
    return false;
  std::string start(4096, '\0');
  start.resize(std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start)).gcount());
  start = decode_text(std::move(start));
  return extension == ".xml" ? start.find("<score-") != std::string::npos : looks_like_melody_table(start);
}

// A score, tune or CSV file beside a MIDI file of its name is most likely the same piece.
void drop_sources_of_exports(std::vector<std::filesystem::path>& files) {
  std::set<std::filesystem::path> exported;
  for (const auto& file : files) {
    if (format_by_name(file) == NoteFormat::midi) exported.insert(file.stem());
  }
  std::erase_if(files, [&](const std::filesystem::path& file) {
    const auto format = format_by_name(file);
    return format != NoteFormat::midi && format != NoteFormat::table && exported.contains(file.stem());
  });
}

}  // namespace

void for_each_recording(const std::filesystem::path& file, const RecordingSink& sink, const Warn& warn) try {
  std::string bytes = read_file(file);
  const std::string place = printable(file.string());
  const RecordingSink name_and_sink = [&](Recording&& recording) {
    if (!recording.is_row()) recording.name = file.string();
    sink(std::move(recording));
  };
  if (looks_like_zip(bytes)) return name_and_sink(parse_mxl(bytes, place, warn));
  NoteFormat format = NoteFormat::midi;
  if (!looks_like_midi(bytes) && format_by_name(file) != NoteFormat::midi) {
    bytes = decode_text(std::move(bytes));
    format = format_of_text(bytes, file).value_or(format);
  }
  switch (format) {
    case NoteFormat::midi:
      return name_and_sink(parse_midi_file(bytes, place, warn));
    case NoteFormat::table:
      return parse_melody_table(bytes, place, sink);
    case NoteFormat::musicxml:
      return name_and_sink(parse_musicxml(bytes, place, warn));
    case NoteFormat::abc:
      return Tunebook(std::move(bytes), place).read_all(name_and_sink, warn);
  }
} catch (const std::bad_alloc&) {
  throw out_of_memory(file);
}

std::vector<Recording> read_recordings(const std::filesystem::path& file, const Warn& warn) {
  std::vector<Recording> recordings;
  for_each_recording(
      file, [&](Recording&& recording) { recordings.push_back(std::move(recording)); }, warn);
  return recordings;
}

bool is_named_as_music(const std::filesystem::path& file) {
  return format_by_name(file).value_or(NoteFormat::table) != NoteFormat::table || extension_of(file) == ".xml";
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
    if (hidden || entry->is_directory(left_to_the_reader) || entry->is_other(left_to_the_reader)) continue;
    if (holds_notes(file)) files.push_back(file);
  }
  const std::string place = printable(path.string());
  if (error) throw InputError(place, "the folder cannot be read: " + error.message(), "Check its permissions");
  if (files.empty()) {
    throw InputError(place, "the folder has no MIDI files, scores, tunes or melody tables",
                     "Name one that directly holds .mid, .midi, .kar, .rmi, .smf, .musicxml, .mxl, .abc or .tsv files");
  }
  drop_sources_of_exports(files);
  std::ranges::sort(files, {}, [](const auto& file) -> const std::string& { return file.native(); });
  return files;
}

std::string title_of(std::string_view text) {
  constexpr std::size_t most_bytes = 200;
  std::string words;
  for (auto word = take_word(text); !word.empty() && words.size() < most_bytes; word = take_word(text)) {
    words += (words.empty() ? "" : " ") + printable(word.substr(0, 2 * most_bytes));
  }
  std::size_t size = std::min(words.size(), most_bytes);
  while (size < words.size() && character_size(std::string_view(words).substr(size)) == 0) --size;
  return words.substr(0, size);
}

}  // namespace notecue
