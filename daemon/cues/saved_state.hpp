#pragma once
#include "daemon/cues/rules.hpp"

// Where a show stands, as the text of its state file. Things are known by name, so the show may be edited in between.
namespace notecue {

// When a state was saved, or is read.
struct Stamp {
  Time utc{};
  std::string boot;  // differs after each start of the machine
  Time since_boot{};
  // False on a box with no clock chip that has not asked the network: it goes on from the last date that it knew.
  bool knows_date = true;
};

// Empty for a show that stands at its beginning.
std::string state_lines(const Script& script, const Standing& standing);
std::string state_text(const std::string& lines, const Stamp& stamp);
// It was not cut short.
bool is_whole_state(std::string_view text);

// Two states that differ at most in their stamps.
bool is_same_standing(std::string_view text, std::string_view other);
// Nothing, and the reason, if it is not to be resumed.
std::optional<Standing> read_state(std::string_view text, const Script& script, const Stamp& now, Time within,
                                   std::string& why_not);

}  // namespace notecue
