#pragma once
#include "daemon/rehearse/review.hpp"

// HTML for the rehearsal's page.
namespace notecue {

// Any bytes, as text that is safe between tags and in a quoted attribute.
std::string html_text(std::string_view text);

// The class of an attempt's colour.
std::string_view class_of(const Attempt& attempt);

// A take as SVG, with long silences cut short. `attempts` are the take's, and have the ids "a<first_id>" onwards.
std::string piano_roll(const Take& take, std::span<const Attempt> attempts, std::size_t first_id, int middle_c);

}  // namespace notecue
