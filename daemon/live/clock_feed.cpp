#include "daemon/live/clock_feed.hpp"

#include "daemon/events/event_lines.hpp"

namespace notecue {

void publish_clocks(Tap<ClockEvent>& tap, EventServer& server) {
  for (ClockEvent event; tap.pop(event);) {
    const scores::Pulse& pulse = event.pulse;
    JsonLine fields;
    fields.text("name", *event.score).add(place_json(event.place)).number("bpm", pulse.bpm, 3);
    fields.number("position", scores::position_of_tick(pulse.number), 4).number("phase", event.in_bar.phase, 4);
    fields.number("bar_length", event.in_bar.length, 4).seconds("monotonic", pulse.at);
    if (event.is_beat) server.publish_extra(JsonLine().text("event", "beat").add(fields).line(), "beat");
    const bool runs = pulse.kind == scores::Pulse::tick;
    if (runs && !event.is_sixteenth()) continue;
    const char* state = runs ? "running" : pulse.kind == scores::Pulse::wait ? "waiting" : "stopped";
    server.publish_extra(JsonLine().text("event", "clock").text("state", state).add(fields).line(), "clock");
  }
  tap.set_open(server.is_named("beat") || server.is_named("clock"));
}

}  // namespace notecue
