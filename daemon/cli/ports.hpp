#pragma once

namespace notecue {

struct PortsOptions {
  bool json = false;
};

// Lists the MIDI ports that an input can listen to.
int ports_command(const PortsOptions& options);

}  // namespace notecue
