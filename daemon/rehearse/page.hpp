#pragma once
#include "daemon/rehearse/verdicts.hpp"

namespace notecue {

// The whole rehearsal as one HTML page, which has no script and loads nothing. The review has kept its notes.
std::string rehearsal_page(const Show& show, const Review& review, std::span<const Verdict> verdicts,
                           std::span<const Confusion> confusions);

}  // namespace notecue
