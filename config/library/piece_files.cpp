#include "config/library/piece_files.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "config/text.hpp"

namespace notecue {
namespace {

using Paths = std::vector<std::filesystem::path>;

// The files of notes directly in a folder that can be read.
Paths own_note_files(const std::filesystem::path& folder) {
  try {
    return note_files_at(folder);
  } catch (const InputError&) {
    return {};  // those below it may have some
  }
}

void gather_below(const std::filesystem::path& folder, Paths& files,
                  const std::function<void(const InputError&)>& skipped) {
  Paths folders;
  std::error_code error, ignored;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    if (entry->path().filename().native().starts_with('.') || entry->is_symlink(ignored)) continue;
    if (entry->is_directory(ignored)) folders.push_back(entry->path());
  }
  if (error) {
    return skipped(InputError(printable(folder.string()), "the folder cannot be read: " + error.message(),
                              "Check its permissions"));
  }
  std::ranges::move(own_note_files(folder), std::back_inserter(files));
  std::ranges::sort(folders);
  for (const auto& inner : folders) gather_below(inner, files, skipped);
}

bool is_stock_stem(const std::string& stem) {
  static constexpr std::array<std::string_view, 12> stock{
      "", "take", "track", "recording", "performance", "untitled", "score", "song", "piece", "melody", "midi", "theme"};
  return std::ranges::count(stock, lower_case(stem.substr(0, stem.find_last_not_of("0123456789 -_") + 1))) > 0;
}

}  // namespace

Paths piece_files_at(const std::vector<std::string>& paths, const std::function<void(const InputError&)>& skipped) {
  Paths files;
  std::error_code error;
  for (const std::string& path : paths) {
    if (!std::filesystem::is_directory(path, error)) {
      files.emplace_back(path);
      continue;
    }
    const std::size_t before = files.size();
    bool told = false;
    gather_below(path, files, [&](const InputError& fault) {
      told = true;
      skipped(fault);
    });
    if (files.size() == before && !told) {
      skipped(InputError(printable(path), "there is no file of notes in or below this folder", "Check its name"));
    }
  }
  std::set<std::filesystem::path> seen;
  std::erase_if(files, [&](const std::filesystem::path& file) {
    return !seen.insert(std::filesystem::absolute(file, error).lexically_normal()).second;
  });
  return files;
}

std::string piece_title(const Recording& recording) {
  if (!recording.title.empty()) return recording.title;
  if (recording.is_row()) return recording.name;
  std::error_code ignored;
  const std::filesystem::path file = std::filesystem::absolute(recording.name, ignored).lexically_normal();
  const std::string stem = file.stem().string();
  return is_stock_stem(stem) ? file.parent_path().filename().string() + "/" + stem : stem;
}

}  // namespace notecue
