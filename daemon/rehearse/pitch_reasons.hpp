#pragma once
#include "daemon/rehearse/inquiry.hpp"

// What was wrong with which notes were played.
namespace notecue {

void check_key(Inquiry& inquiry);
// Also lists the mistakes.
void check_pitches(Inquiry& inquiry);

}  // namespace notecue
