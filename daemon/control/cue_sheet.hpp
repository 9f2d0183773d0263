#pragma once
#include "daemon/cues/show_state.hpp"
#include "daemon/events/json_line.hpp"

// What an operator needs to see of a show: the answers to `cues` and `bars`.
namespace notecue {

// The bar, beat and pass that the player has reached.
JsonLine reached_place_json(const Script::Score& score, double position);
// The scene, the cues to come, the mutes, and the place in the score. `next` is what `go` would do.
JsonLine cue_sheet_json(const Script& script, const ShowState& show_state, const std::optional<Command>& next,
                        ScoreId current);
// The cues of every kind and scene whose names hold `find`, by search_key().
JsonLine found_cues_json(const Script& script, std::string_view find);
// A score from end to end, with its repeats written out: its bars, rehearsal marks and cues.
JsonLine bars_json(const Script& script, ScoreId score);

}  // namespace notecue
