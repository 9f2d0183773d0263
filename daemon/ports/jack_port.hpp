#pragma once
#include "daemon/ports/jack_client.hpp"
#include "daemon/system/wakeup.hpp"

namespace notecue {

// As MidiSystem's open_input() and open_output(). The client must outlive the port.
std::unique_ptr<InputPort> open_jack_input(JackClient& client, const PortRequest& request);
std::unique_ptr<OutputPort> open_jack_output(JackClient& client, const PortRequest& request,
                                             std::shared_ptr<Wakeup> progress);

}  // namespace notecue
