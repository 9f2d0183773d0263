#pragma once
#include <string_view>

namespace notecue {

// The file of that name in page/, as embed.cmake built it into the program; empty if there is none.
std::string_view page_file(std::string_view name) noexcept;

}  // namespace notecue
