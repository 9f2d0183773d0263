#pragma once
#include <filesystem>
#include <optional>
#include <string_view>

namespace notecue::test {

std::filesystem::path source_dir();
// The notecue program of this build.
std::filesystem::path program();
// A file or folder of the evaluation material, which lies in ../shared or where NOTECUE_SHARED says.
// If it is not there, prints that what needs it is skipped and returns nothing.
std::optional<std::filesystem::path> shared(std::string_view relative);

}  // namespace notecue::test
