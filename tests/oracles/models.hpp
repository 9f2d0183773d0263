#pragma once
#include <cstdint>
#include <span>
#include <vector>

#include "matchers/core/pattern.hpp"

// The published models as docs/reference/patterns.md defines them, by brute force.
namespace notecue::test {

// The indices of the notes at which an occurrence ends. `notes` are the onsets heard, in order of arrival. Of the keys
// that tighten a pattern it knows min_velocity and require_last.
std::vector<std::int64_t> oracle_ends(const Pattern& pattern, std::span<const Note> notes);

}  // namespace notecue::test
