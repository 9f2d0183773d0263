#pragma once
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "config/formats/recording.hpp"
#include "config/input_error.hpp"

// From the paths that a user names to the pieces of a library.
namespace notecue {

// The files of notes in these folders and all below them, and any other paths as they are; each file once. Hidden
// folders and links to folders are not entered. `skipped` is told of what cannot be read or holds no such files.
std::vector<std::filesystem::path> piece_files_at(const std::vector<std::string>& paths,
                                                  const std::function<void(const InputError&)>& skipped);

// The title that the file gives, or else a row's id, or else the file's stem. A stem that is only a word such as
// "take" and a number gets its folder's name in front, or all first takes would count as one piece.
std::string piece_title(const Recording& recording);

}  // namespace notecue
