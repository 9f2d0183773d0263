#pragma once
#include "config/show/advice.hpp"

namespace notecue {

// Adds what there is to say about ties, groups and scenes.
void advise_on_rules(const Show& show, std::vector<Advice>& advice);

}  // namespace notecue
