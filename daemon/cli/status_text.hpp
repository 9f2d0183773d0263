#pragma once
#include <string>

namespace notecue {

// The reply to `status`, as a table for people. Any text is safe, and one of another shape is given as it is.
std::string status_text(const std::string& line);

}  // namespace notecue
