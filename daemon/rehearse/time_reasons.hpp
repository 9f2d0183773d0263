#pragma once
#include <optional>

#include "daemon/rehearse/inquiry.hpp"

// What was wrong with when the notes came.
namespace notecue {

// Nothing if the tempo, where 1 is as written, is in the range.
std::optional<Reason> tempo_outside(const TempoRange& range, double tempo);

// Whether it keeps the limits on its speed and length.
bool check_tempo(Inquiry& inquiry);
// For a tempo that keeps them, but is far from the written one.
void remark_on_tempo(Inquiry& inquiry);
void check_waits(Inquiry& inquiry);
void check_rhythm(Inquiry& inquiry);
void check_rolls(Inquiry& inquiry);

}  // namespace notecue
