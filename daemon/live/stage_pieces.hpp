#pragma once
#include "daemon/events/json_line.hpp"
#include "daemon/live/stage.hpp"

// What the main thread does with a stage's piece threads.
namespace notecue {

// Once the stage is in use.
void configure_pieces(const Stage& stage, PlayingLog& log);
void stop_pieces(const Stage& stage);
// The fields for `status`; none without a library.
JsonLine pieces_status(const Stage& stage);

}  // namespace notecue
