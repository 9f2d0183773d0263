#pragma once
#include <exception>
#include <string_view>

// Standard output for commands. Both calls throw OutputClosed, or std::system_error if the text cannot be stored.
namespace notecue {

// The reader has gone, as `head` does. The program ends quietly.
struct OutputClosed : std::exception {};

void print(std::string_view text);
void flush_output();

}  // namespace notecue
