#pragma once
#include "daemon/control/event_server.hpp"
#include "daemon/engine/tap.hpp"
#include "daemon/events/clock_event.hpp"

namespace notecue {

// Serves those who subscribe to `beat` or `clock`, and keeps the tap open while there are any. For the loop's thread,
// after each command and whenever it is woken.
void publish_clocks(Tap<ClockEvent>& tap, EventServer& server);

}  // namespace notecue
