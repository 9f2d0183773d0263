#pragma once
#include <string_view>

// Files that cmake/embed.cmake builds into the program, by name. Empty if there is none.
namespace notecue {

std::string_view page_file(std::string_view name) noexcept;  // daemon/web/page/
std::string_view demo_file(std::string_view name) noexcept;  // config/examples/demo/

}  // namespace notecue
