#pragma once
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "matchers/core/step_leap.hpp"

// Moves in the paper's symbols: "s -s l -l u * #". docs/reference/commands.md gives their meaning.
namespace notecue {

// Throws InputError at `place`.
std::vector<Move> parse_moves(std::string_view text, const std::string& place);
std::string moves_text(std::span<const Move> moves);

}  // namespace notecue
