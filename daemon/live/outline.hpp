#pragma once
#include "daemon/events/json_line.hpp"
#include "daemon/live/stage.hpp"

// What a show has, as it is told at the start and after a reload.
namespace notecue {

JsonLine outline_json(const Stage& stage);
std::string outline_text(const Stage& stage);

}  // namespace notecue
