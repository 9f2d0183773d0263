#include "daemon/rehearse/reasons.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>

#include "config/text.hpp"
#include "daemon/events/event_lines.hpp"
#include "daemon/rehearse/chord_reasons.hpp"
#include "daemon/rehearse/closing.hpp"
#include "daemon/rehearse/pitch_reasons.hpp"
#include "daemon/rehearse/time_reasons.hpp"
#include "matchers/core/drums.hpp"
#include "matchers/core/window.hpp"

namespace notecue {
namespace {

// Names the first place with such a note, unless there are several.
template <class Test, class Words>
void check_each_note(Inquiry& inquiry, const char* kind, Test is_at_fault, Words words) {
  const std::vector<Place>& places = inquiry.places;
  const auto count = std::ranges::count_if(inquiry.found.notes, is_at_fault);
  for (std::size_t place = 0; place < places.size(); ++place) {
    const auto note = std::ranges::find_if(places[place].played, is_at_fault);
    if (note == places[place].played.end()) continue;
    return inquiry.say(kind,
                       (count == 1 ? inquiry.name_of_place(place) : count_of(count, "note")) + ' ' + words(*note));
  }
}

void check_hearing(Inquiry& inquiry, const NoteFilter& filter) {
  const int least = std::max(filter.min_velocity, inquiry.options.min_velocity);
  check_each_note(
      inquiry, "soft", [&](const Note& note) { return note.velocity < least; },
      [&](const Note& note) {
        return fmt::format("too soft: velocity {}, and min_velocity is {}", note.velocity, least);
      });
  check_each_note(
      inquiry, "range", [&](const Note& note) { return note.pitch < filter.lowest || note.pitch > filter.highest; },
      [&](const Note& /*note*/) {
        return fmt::format("outside the range {} to {}", inquiry.key_name(filter.lowest),
                           inquiry.key_name(filter.highest));
      });
  check_each_note(
      inquiry, "channel", [&](const Note& note) { return !filter.channels.admits(note); },
      [&](const Note& note) { return fmt::format("on channel {}, which it does not hear", note.channel); });
  const auto other = std::ranges::adjacent_find(inquiry.found.notes, std::not_equal_to(), &Note::channel);
  if (inquiry.model().has_key("across_channels") && !inquiry.options.across_channels && !filter.across_channels &&
      other != inquiry.found.notes.end()) {
    inquiry.say("channel", fmt::format("moves from channel {} to {}", other->channel, std::next(other)->channel));
  }
}

void check_other_notes(Inquiry& inquiry) {
  const PatternOptions& options = inquiry.options;
  const Timeline& line = inquiry.line;
  const std::vector<Place>& places = inquiry.places;
  const bool weighs = inquiry.model().other_notes == OtherNotes::weighed;
  std::vector<std::pair<double, std::string>> extras;  // that the model minds
  double cost = 0;
  int all = 0;
  for (const Timeline::Gap& gap : line.gaps()) {
    const Place& from = places[gap.from];
    const Place& to = places[gap.to];
    const std::vector<Note> others = line.unpaired(from.played[0].time + Time(1), to.played[0].time);
    for (const Note& note : others) {
      const int pitch = note.pitch.number();
      const bool is_close = inquiry.pattern.is_drums
                                ? !drums::keeps_time(note.pitch)
                                : pitch >= std::min(from.written.front(), to.written.front()) - 2 &&
                                      pitch <= std::max(from.written.back(), to.written.back()) + 2;
      const bool is_restrike = from.restruck && std::ranges::count(from.written, pitch) > 0;
      const bool was_let_pass = inquiry.is_tracked && line.was_paired(gap.to) && to.company == 0;
      if (weighs ? is_close && !is_restrike && !was_let_pass : inquiry.model().other_notes == OtherNotes::counted) {
        extras.emplace_back(to.company, fmt::format("extra {} after the {}", inquiry.key_name(note.pitch),
                                                    inquiry.name_of_place(gap.from)));
      }
    }
    cost += to.company;
    all += static_cast<int>(others.size());
    if (inquiry.model().other_notes == OtherNotes::limited && std::ssize(others) > options.alpha) {
      inquiry.say("extra", fmt::format("{} after the {}, and alpha is {}", count_of(others.size(), "other note"),
                                       inquiry.name_of_place(gap.from), options.alpha));
    }
  }
  if (const auto restruck = std::ranges::count(places, true, &Place::restruck); weighs && restruck > 0) {
    const std::size_t first = std::ranges::find(places, true, &Place::restruck) - places.begin();
    inquiry.charge(cost, "extra",
                   inquiry.name_of_place(first) + (restruck > 1 ? fmt::format(" and {} more", restruck - 1) : "") +
                       " struck again");
  }
  if (options.max_extra && all > *options.max_extra) {
    inquiry.found.reasons.insert(
        inquiry.found.reasons.begin(),
        {"extra", fmt::format("{} in between, and max_extra is {}", count_of(all, "other note"), *options.max_extra)});
  } else if (extras.size() <= 2) {
    for (auto& [own, text] : extras) inquiry.charge(own, "extra", std::move(text));
  } else if (weighs) {
    inquiry.charge(
        cost, "extra",
        count_of(extras.size(), "other note") + (inquiry.pattern.is_drums ? " in between" : " close to the tune"));
  } else {
    inquiry.say("extra", fmt::format("{} in between, which model {} counts", count_of(extras.size(), "other note"),
                                     inquiry.model().name));
  }
}

Diagnosis diagnosis_of(Inquiry& inquiry, const NoteFilter& filter, std::optional<Firing> firing) {
  Diagnosis& found = inquiry.found;
  if (const auto closing =
          firing && inquiry.is_tracked ? check_closing(inquiry.line, inquiry.options, *firing) : std::nullopt) {
    found.lateness = closing->lateness;
    found.reasons.push_back(closing->reason);
  }
  found.notes = inquiry.line.notes();
  check_key(inquiry);
  check_hearing(inquiry, filter);
  const bool keeps_tempo = inquiry.is_tracked || check_tempo(inquiry);
  if (!inquiry.is_tracked) check_waits(inquiry);
  check_pitches(inquiry);
  check_rhythm(inquiry);
  check_rolls(inquiry);
  check_other_notes(inquiry);
  inquiry.rank_slips();
  if (keeps_tempo) remark_on_tempo(inquiry);
  if (found.reasons.empty()) inquiry.say("unclear", "the right notes, but too uneven or hidden to be sure of");
  return std::move(found);
}

// A roll may cost next to nothing, or the playing may have failed for something else. The matcher can tell.
bool fires_with_advised_spread(Pattern pattern, const Excerpt& excerpt, std::span<const Reason> reasons) {
  Time wider{};
  for (const Reason& reason : reasons) {
    if (reason.cure.key == "spread") wider = std::max(wider, from_seconds(reason.cure.extent));
  }
  pattern.options.spread = wider;
  return wider > Time::zero() && fires(pattern, excerpt);
}

}  // namespace

std::optional<Diagnosis> diagnose(const Pattern& pattern, const Excerpt& excerpt, int transpose, bool inverted,
                                  int middle_c, std::optional<Firing> firing) {
  if (pattern.is_progression()) return diagnose_chords(pattern, excerpt, transpose, firing.has_value());
  auto hearing = hearing_of(pattern, excerpt);
  if (!hearing) hearing = closest_hearing(pattern, excerpt.playing, transpose, inverted);
  if (!hearing) return std::nullopt;
  std::vector<Note> onsets;
  const auto merger = std::make_unique<Window>();
  for (const Note& note : excerpt.notes) {
    const bool is_drum = note.is_drum() && !excerpt.filter.admits(note);
    if (!note.is_release() && !is_drum && merger->strike(note, excerpt.filter.doubling)) onsets.push_back(note);
  }
  Inquiry inquiry(pattern, std::move(*hearing), onsets, middle_c);
  Diagnosis found = diagnosis_of(inquiry, excerpt.filter, firing);
  if (!firing && fires_with_advised_spread(pattern, excerpt, found.reasons)) return found;
  for (Reason& reason : found.reasons) {
    if (reason.cure.key == "spread") reason.cure = {};
  }
  return found;
}

Reason reason_for_skip(const SkipEvent& skip) {
  const std::string_view reason = skip.reason;
  const std::string* cue = skip.cue;
  if (reason == "hold") return {"hold", held_text(skip)};
  constexpr auto words = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"unarmed", "not armed in this scene"},
       {"muted", "muted"},
       {"cancelled", "begun before a reset, a reload or a firing by hand"},
       {"group", "another pattern of its group fitted better"},
       {"once", "fires only once, and has"},
       {"every", "fires only every so many playings"},
       {"cooldown", "too soon after the last: still cooling down"},
       {"scene", "for another scene"}});
  const auto* const found = std::ranges::find(words, reason, [](const auto& entry) { return entry.first; });
  const std::string text(found != words.end() ? found->second : reason);
  return {std::string(reason), cue != nullptr ? "cue " + in_quotes(*cue) + ": " + text : text};
}

std::string ordinal_of(std::size_t index) {
  const std::size_t number = index + 1;
  constexpr std::array endings{"th", "st", "nd", "rd"};
  return std::to_string(number) + endings[number % 10 < 4 && number / 10 % 10 != 1 ? number % 10 : 0];
}

std::string summary_of(std::span<const Reason> reasons) {
  const std::size_t told = reasons.size() <= 4 ? reasons.size() : 3;
  std::string text;
  for (const Reason& reason : reasons.first(told)) text += (text.empty() ? "" : "; ") + reason.text;
  return told < reasons.size() ? fmt::format("{}; and {} more", text, reasons.size() - told) : text;
}

}  // namespace notecue
