#pragma once
#include <filesystem>

#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {

// What to throw for a std::bad_alloc while `file` was being read.
inline InputError out_of_memory(const std::filesystem::path& file) {
  return {printable(file.string()), "there is not enough memory for it", "Split it, or allow the program more"};
}

}  // namespace notecue
