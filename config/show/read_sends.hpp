#pragma once
#include <span>

#include "config/show/show.hpp"
#include "config/show/value.hpp"

// Lists of sends. Each call throws InputError.
namespace notecue {

// The `send` and `max_age` of a [[cue]].
std::vector<SendConfig> read_cue_sends(const Value& cue, std::span<const OutputConfig> outputs);
// The `max_age`, `on_connect` and `keep_alive` of an [[output]] whose target has been read.
void read_own_sends(const Value& table, OutputConfig& output);
// Fills OutputConfig::on_match where no cue names the output.
void add_match_sends(const Value& root, Show& show);

}  // namespace notecue
