#pragma once
#include "config/show/show.hpp"
#include "daemon/inputs/listener.hpp"

namespace notecue {

// Raw MIDI bytes from a serial line, a FIFO or a raw MIDI device.
std::unique_ptr<Listener> listen_to_device(const DeviceSource& source, InputStatus status, MessageSink& sink);

}  // namespace notecue
