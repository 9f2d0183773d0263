#pragma once
#include "daemon/cues/show_event.hpp"
#include "daemon/events/json_line.hpp"

// The rules' events as the daemon and `scan` print them. Not for the note path.
namespace notecue {

// Every kind that a subscriber can ask for.
inline constexpr auto event_kinds = std::to_array<std::string_view>(
    {"ready", "match", "cue", "scene", "skipped", "progress", "mute", "reload", "heartbeat", "input", "output",
     "dropped", "piece", "piece-end", "note", "underway", "near-miss"});

std::string_view kind_of(const ShowEvent& event);
JsonLine json_of(const ShowEvent& event, std::uint64_t seq);
// A line for people, or nothing if the event is too small for one.
std::string text_of(const ShowEvent& event);

}  // namespace notecue
