#pragma once
#include <string>
#include <vector>

#include "config/show/show.hpp"

namespace notecue {

// Something in a valid show that will probably not do what its author wants.
struct Advice {
  std::string pattern;  // empty if it is not about one
  std::string message;  // whole sentences: the subject, the cause and the cure
};

// About the patterns in their order, then about the rest. Opens nothing.
std::vector<Advice> advise(const Show& show);

}  // namespace notecue
