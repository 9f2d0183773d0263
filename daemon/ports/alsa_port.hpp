#pragma once
#include <alsa/asoundlib.h>

#include <optional>

#include "daemon/ports/own_port.hpp"

namespace notecue {

// Each is a client of the sequencer with one port, which is virtual unless it has a `peer`. Both throw std::exception.
std::unique_ptr<InputPort> open_alsa_input(const PortRequest& request, std::optional<snd_seq_addr_t> peer);
std::unique_ptr<OutputPort> open_alsa_output(const PortRequest& request, std::optional<snd_seq_addr_t> peer);

}  // namespace notecue
