#pragma once
#include <cstdint>
#include <filesystem>

#include "matchers/identify/library.hpp"

// A library on disk. docs/reference/files.md gives the format.
namespace notecue {

enum class Residence : std::uint8_t {
  mapped,  // shares the system's cache, but the file must not be overwritten in place while it is in use
  copied,  // for the daemon: nothing that happens to the file later can stall it or bring it down
};

// Checks every byte. Throws InputError.
identify::Library open_library(const std::filesystem::path& file, Residence residence = Residence::mapped);

// Throws InputError unless `file` can be written, and is new, empty or a library.
void check_library_destination(const std::filesystem::path& file);
// Replaces the file in one step, or leaves it as it was. Throws as above, or std::system_error if the disk fails.
void write_library(const identify::Library& library, const std::filesystem::path& file);

}  // namespace notecue
