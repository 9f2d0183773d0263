#pragma once
#include <string>

namespace notecue {

struct CheckOptions {
  std::string show;
  bool live = false;
  bool json = false;
};

// Validates a show, says how it was understood, and warns of what will misfire. Opens no port or socket.
int check_command(const CheckOptions& options);

}  // namespace notecue
