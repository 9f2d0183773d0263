#pragma once
#include <string>
#include <vector>

#include "config/show/send.hpp"
#include "matchers/core/pattern.hpp"

namespace notecue {

struct CueConfig {
  std::string name;  // distinct
  std::string place;
  std::vector<PatternId> on;      // in Show::patterns; distinct
  std::vector<SendConfig> sends;  // by delay, then as written; may be empty
};

}  // namespace notecue
