#pragma once
#include "daemon/rehearse/review.hpp"

// Which patterns can be mistaken for each other. Not for the note path.
namespace notecue {

// Playing one pattern fires another, or would at a little higher a setting.
struct Confusion {
  PatternId played = 0;
  PatternId fires = 0;
  double needs = 0;         // the setting of the second from which it does
  bool as_written = false;  // even if the first is played exactly
  std::size_t times = 0;    // that it happened in the recordings
};

// Of patterns that can fire together, by `played` and then `fires`. Each pattern is played once to the whole show, and
// at most 16 that it may fire are then asked.
std::vector<Confusion> confusions_of(const Show& show, const Script& script, const Review& review);

// "playing "a" also fires "b"…", with the cure.
std::string text_of(const Confusion& confusion, const Show& show);

}  // namespace notecue
