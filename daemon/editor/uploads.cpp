#include "daemon/editor/uploads.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/files/read_file.hpp"
#include "config/files/temporary_folder.hpp"
#include "config/formats/recording.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/system/rewrite_file.hpp"

namespace notecue {
namespace {

namespace fs = std::filesystem;

constexpr const char* uploads_folder = "uploads";
constexpr std::size_t longest_upload_name = 120;

void check_is_music(const std::string& name, const std::string& bytes) {
  const TemporaryFolder trial;
  const fs::path file = trial.write(name, bytes);
  bool has_notes = false;
  try {
    for_each_recording(file, [&](Recording&& recording) { has_notes = has_notes || !recording.notes.empty(); });
  } catch (const InputError& error) {
    // The sender knows the file by its own name.
    std::string_view message = error.what();
    if (message.starts_with(file.string())) message.remove_prefix(file.string().size() - name.size());
    throw std::runtime_error(std::string(message));
  }
  if (!has_notes) throw InputError(name, "the file has no notes", "Check that it is the right one");
}

void check_room_in(const fs::path& folder, std::size_t wanted) {
  std::size_t files = 1;
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    if (entry.is_regular_file(error)) wanted += entry.file_size();
    ++files;
  }
  if (files <= most_uploads && wanted <= most_megabytes_of_uploads << 20U) return;
  throw InputError(
      printable(folder.string()),
      fmt::format("there is room for {} uploads, of {} MB in all", most_uploads, most_megabytes_of_uploads),
      "Delete some from that folder");
}

}  // namespace

void check_upload_name(const std::string& name) {
  if (name.size() > longest_upload_name || name.starts_with('.') || name.find_first_of("/\\") != std::string::npos ||
      printable(name) != name || trimmed(name) != name) {
    throw InputError("upload", in_quotes(name) + " cannot be a file's name",
                     fmt::format("Give one of up to {} bytes, without a folder or a leading dot", longest_upload_name));
  }
  if (is_named_as_music(name)) return;
  throw InputError("upload", in_quotes(name) + " is not named as a MIDI file, a score or a tune is",
                   "Export it as MusicXML (.mxl, .musicxml), MIDI (.mid) or ABC (.abc)");
}

std::string store_upload(const fs::path& show, const std::string& name, const std::string& bytes) {
  check_upload_name(name);
  check_is_music(name, bytes);
  const fs::path folder = show.parent_path() / uploads_folder;
  fs::path file = name;
  for (int number = 2; fs::exists(fs::symlink_status(folder / file)); ++number) {
    if (fs::is_regular_file(folder / file) && read_file(folder / file) == bytes) return uploads_folder / file;
    file = fmt::format("{}-{}{}", fs::path(name).stem().string(), number, fs::path(name).extension().string());
  }
  check_room_in(folder, bytes.size());
  std::error_code left_to_the_writer;
  fs::create_directory(folder, left_to_the_writer);
  rewrite_file(folder / file, [&](const std::string& /*old*/) { return bytes; });
  return uploads_folder / file;
}

std::vector<std::string> music_files_of(const fs::path& show) {
  std::vector<std::string> files;
  for (const char* folder : {uploads_folder, ""}) {
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(fs::absolute(show).parent_path() / folder, ignored)) {
      const fs::path name = entry.path().filename();
      if (files.size() < most_uploads && is_named_as_music(name) && !name.string().starts_with('.'))
        files.push_back(folder / name);
    }
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace notecue
