#pragma once

namespace notecue {

struct DemoOptions {
  bool json = false;
  bool loop = false;
};

// Plays the built-in demo through the real daemon, with the monitor on a free port.
int demo_command(const DemoOptions& options);

}  // namespace notecue
