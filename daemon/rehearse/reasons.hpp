#pragma once
#include <optional>
#include <string>
#include <string_view>

#include "daemon/events/show_event.hpp"
#include "daemon/playings/tolerance.hpp"

// Why a playing did not fire, in a musician's words.
namespace notecue {

// A change to the pattern that would take a reason away.
struct Cure {
  std::string key;  // empty if there is none
  std::string advice;
  double extent = 0;  // of two with one key, the greater serves for both
};

struct Reason {
  std::string kind;  // one of those in docs/reference/commands.md
  std::string text;  // "5th note: F4 for E4"
  Cure cure{};
};

// A written note that was not played as written, where it belongs.
struct Mistake {
  Time time{};
  Pitch written;
  std::optional<Note> played{};  // in its place
};

struct Diagnosis {
  std::vector<Reason> reasons;  // the broken limits first, and then the dearest; never empty
  std::vector<Mistake> mistakes;
  std::vector<Note> notes;  // that stand for written ones, in order of time
  int transpose = 0;
  std::optional<Time> lateness{};  // of a match without its closing note; below 0 if it came early
};

// When a match came, and when the next playing of any pattern began.
struct Firing {
  Time at{};
  Time next_playing = never;
};

// Of the excerpt's playing, taken for the pattern in this key. Nothing if none of its notes is right.
std::optional<Diagnosis> diagnose(const Pattern& pattern, const Excerpt& excerpt, int transpose, bool inverted,
                                  int middle_c, std::optional<Firing> firing = {});

Reason reason_for_skip(const SkipEvent& skip);

// "1st" for 0.
std::string ordinal_of(std::size_t index);

// The first few, on one line.
std::string summary_of(std::span<const Reason> reasons);

}  // namespace notecue
