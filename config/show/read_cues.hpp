#pragma once
#include "config/show/show.hpp"
#include "config/show/value.hpp"

namespace notecue {

// Adds the [[cue]] tables to a show that has its patterns and outputs, and gives each output that no cue names its
// sends for every match. Throws InputError.
void read_cues(const Value& root, Show& show);

}  // namespace notecue
