#pragma once
#include "config/show/advice.hpp"
#include "config/show/overlap.hpp"

namespace notecue {

// Adds what there is to say about ties, groups and scenes.
void advise_on_rules(const Show& show, const Arming& arming, std::vector<Advice>& advice);

}  // namespace notecue
