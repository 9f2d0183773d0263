#include "daemon/rehearse/inquiry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "config/formats/drum_name.hpp"
#include "config/formats/pitch_name.hpp"

namespace notecue {

Inquiry::Inquiry(const Pattern& meant, Hearing hearing, std::span<const Note> around, int shows_middle_c)
    : pattern(meant),
      is_tracked(hearing.sensitivity_needed.has_value()),
      is_timed(hearing.is_timed),
      line(meant, std::move(hearing.places), around),
      middle_c_(shows_middle_c) {
  found.transpose = hearing.transpose;
}

void Inquiry::say(const char* kind, std::string text, Cure cure) {
  found.reasons.push_back({kind, std::move(text), std::move(cure)});
}

void Inquiry::charge(double cost, const char* kind, std::string text, Cure cure) {
  slips_.emplace_back(cost, Reason{kind, std::move(text), std::move(cure)});
}

void Inquiry::rank_slips() {
  // Costs that are equal but for rounding stay in the order of the notes.
  std::ranges::stable_sort(slips_, std::greater(), [](const auto& slip) { return std::lround(100 * slip.first); });
  for (auto& slip : std::exchange(slips_, {})) found.reasons.push_back(std::move(slip.second));
}

std::string Inquiry::key_name(Pitch pitch) const {
  return pattern.is_drums ? drum_name(pitch) : pitch_name(pitch, middle_c_);
}

std::string Inquiry::name_of_place(std::size_t place) const {
  if (places.size() == 1) return "chord";
  return ordinal_of(place) + (places[place].written.size() > 1 ? " chord" : " note");
}

std::string Inquiry::name_of_places(std::size_t first, std::size_t last) const {
  if (first == last) return name_of_place(first);
  return fmt::format("{} {} {} notes", ordinal_of(first), last == first + 1 ? "and" : "to", ordinal_of(last));
}

}  // namespace notecue
