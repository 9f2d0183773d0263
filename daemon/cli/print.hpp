#pragma once
#include <exception>
#include <string_view>

// Standard output for commands. Its calls throw OutputClosed, or std::system_error if the text cannot be stored.
namespace notecue {

// The reader has gone, as `head` does. The program ends quietly.
struct OutputClosed : std::exception {};

void print(std::string_view text);
void flush_output();

// A line for the player to act on. It goes to standard error, so that --json stays clean, and never throws.
void prompt(std::string_view line);

}  // namespace notecue
