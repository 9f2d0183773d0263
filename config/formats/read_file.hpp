#pragma once
#include <filesystem>
#include <string>

namespace notecue {

// All the bytes of a file or pipe. Throws InputError.
std::string read_file(const std::filesystem::path& path);

// The bytes of a text file without their byte order mark, and as UTF-8 if they are UTF-16.
std::string decode_text(std::string bytes);

}  // namespace notecue
