#pragma once
#include "daemon/cues/piece_event.hpp"
#include "daemon/events/json_line.hpp"

namespace notecue {

// The fields of a `piece` or `piece-end` event.
inline JsonLine piece_json(const PieceEvent& event) {
  JsonLine json;
  json.text("name", event.piece->name).text("piece", event.piece->name);
  json.text("title", event.piece->title).text("id", event.piece->id).text("source", *event.source);
  json.seconds("start", event.start).seconds("end", event.end).seconds("at", event.at);
  if (event.ended != nullptr) {
    json.text("cause", event.ended);
  } else {
    json.integer("last", event.last).number("position", to_seconds(event.position), 3);
    json.number("confidence", event.confidence, 4).integer("transpose", event.transpose);
    json.number("tempo", event.tempo, 4);
  }
  return event.scene != nullptr ? json.text("scene", *event.scene) : json;
}

}  // namespace notecue
