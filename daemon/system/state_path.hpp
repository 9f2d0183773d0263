#pragma once
#include <filesystem>

#include "config/show/show.hpp"

// Where a show's state file is. What else one run leaves for the next lies beside it.
namespace notecue {

// Of the show in this file, unless it has a `state_file`. Empty for a pipe.
std::filesystem::path usual_state_path(const std::filesystem::path& show);
std::filesystem::path state_path(const Show& show);
// In memory, for while that cannot be written. Empty if the machine has no such folder.
std::filesystem::path spare_state_path(const std::filesystem::path& show);

}  // namespace notecue
