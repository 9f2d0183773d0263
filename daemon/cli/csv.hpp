#pragma once
#include <string>
#include <string_view>

namespace notecue {

// A quoted CSV field that a spreadsheet keeps as text. An apostrophe goes in front of what it would otherwise take
// for a formula, a number, a date or a truth value.
std::string csv_text(std::string_view text);

}  // namespace notecue
