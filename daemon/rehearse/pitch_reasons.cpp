#include "daemon/rehearse/pitch_reasons.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "config/formats/drum_name.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

std::string interval_text(int semitones) {
  const int size = std::abs(semitones);
  const std::string amount = size == 1        ? "a semitone"
                             : size == 12     ? "an octave"
                             : size % 12 == 0 ? count_of(size / 12, "octave")
                                              : count_of(size, "semitone");
  return amount + (semitones > 0 ? " higher" : " lower");
}

Pitch nearest_key(int pitch) { return Pitch(std::clamp(pitch, 0, Pitch::count - 1)); }

// Of a single note that was played.
std::optional<int> offset_at(const Inquiry& inquiry, std::size_t place) {
  const std::vector<Place>& places = inquiry.places;
  if (!inquiry.line.is_played(place) || places[place].written.size() > 1) return std::nullopt;
  return places[place].played[0].pitch.number() - places[place].written[0];
}

double slips_at(const Inquiry& inquiry, std::size_t first, std::size_t last) {
  double cost = 0;
  for (std::size_t place = first; place <= last; ++place) cost += inquiry.places[place].slips;
  return cost;
}

void say_missing(Inquiry& inquiry, std::size_t first, std::size_t last) {
  const bool ends_it = last + 1 == inquiry.places.size();
  if (ends_it && last > first) {
    inquiry.charge(
        slips_at(inquiry, first, last), "missing",
        fmt::format("stops after the {} of {}", inquiry.name_of_place(inquiry.line.neighbour(first, -1).value_or(0)),
                    inquiry.places.size()));
  } else if (ends_it && inquiry.options.require_last) {
    inquiry.say("missing", inquiry.name_of_place(last) + " missing, and require_last is set");
  } else {
    inquiry.charge(slips_at(inquiry, first, last), "missing", inquiry.name_of_places(first, last) + " missing");
  }
}

// "Bb4 or B4"
std::string names_of(const Inquiry& inquiry, std::span<const int> keys) {
  if (inquiry.pattern.is_drums) {
    std::vector<Pitch> choice(keys.size());
    std::ranges::transform(keys, choice.begin(), nearest_key);
    return drum_names(choice, " or ");
  }
  std::string names;
  for (const int key : keys) names += (names.empty() ? "" : " or ") + inquiry.key_name(nearest_key(key));
  return names;
}

// "F4 for E4, G4 missing"
std::string mark_mistakes(Inquiry& inquiry, std::size_t index) {
  const Place& place = inquiry.places[index];
  if (place.is_optional && place.played.empty()) return {};
  std::vector<Note> strays = place.played;
  std::erase_if(strays, [&](const Note& note) { return std::ranges::count(place.written, note.pitch.number()) > 0; });
  std::string text;
  for (std::size_t at = 0; at < place.written.size(); ++at) {
    const int pitch = place.written[at];
    const auto distance = [&](const Note& note) { return std::abs(note.pitch.number() - pitch); };
    if (std::ranges::count(place.played, 0, distance) > 0) continue;
    Mistake mistake{from_seconds(inquiry.line.expected_time(index)), nearest_key(pitch)};
    if (!text.empty()) text += ", ";
    const auto stray = std::ranges::min_element(strays, {}, distance);
    if (stray != strays.end() && (place.written.size() == 1 || distance(*stray) <= 4)) {
      mistake.played = *stray;
      text += inquiry.key_name(stray->pitch) + " for " + names_of(inquiry, place.keys[at]);
      strays.erase(stray);
    } else {
      text += names_of(inquiry, place.keys[at]) + " missing";
    }
    inquiry.found.mistakes.push_back(mistake);
  }
  return text;
}

}  // namespace

void check_key(Inquiry& inquiry) {
  const int transpose = inquiry.found.transpose;
  if (allows(inquiry.options.transpose, transpose)) return;
  inquiry.say("key", fmt::format("wrong {}: {} than written", transpose % 12 == 0 ? "octave" : "key",
                                 interval_text(transpose)));
}

void check_pitches(Inquiry& inquiry) {
  const std::vector<Place>& places = inquiry.places;
  std::vector<std::string> faults;  // of each place
  faults.reserve(places.size());
  for (std::size_t place = 0; place < places.size(); ++place) faults.push_back(mark_mistakes(inquiry, place));
  for (std::size_t first = 0, last = 0; first < places.size(); first = ++last) {
    if (faults[first].empty()) continue;
    if (!inquiry.line.is_played(first)) {
      while (last + 1 < places.size() && !inquiry.line.is_played(last + 1)) ++last;
      while (places[last].is_optional) --last;
      say_missing(inquiry, first, last);
      continue;
    }
    const auto offset = offset_at(inquiry, first);
    while (offset && last + 1 < places.size() && offset_at(inquiry, last + 1) == offset) ++last;
    if (offset && last >= first + 2 && !inquiry.pattern.is_drums) {
      inquiry.charge(slips_at(inquiry, first, last), "wrong",
                     inquiry.name_of_places(first, last) + ' ' + interval_text(*offset));
    } else {
      inquiry.charge(places[first].slips, faults[first].ends_with("missing") ? "missing" : "wrong",
                     inquiry.name_of_place(first) + ": " + faults[first]);
      last = first;
    }
  }
}

}  // namespace notecue
