#include "daemon/learn/consensus.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "daemon/playings/hearing.hpp"

namespace notecue {
namespace {

using KeySet = std::bitset<Pitch::count>;

// Playings that share less than this are different phrases.
constexpr double least_likeness = 0.55;

// One place in the phrase, and what the playings aligned so far have there.
struct Slot {
  struct Entry {
    KeySet keys;
    double time = 0;
  };
  KeySet keys;  // of them all
  std::map<std::size_t, Entry> by_playing;
};
using Slots = std::vector<Slot>;

// Hands spread a chord more than a sequencer does, but a run must stay a run.
Slots slots_of(const Playing& playing, std::size_t number) {
  constexpr double from_neighbour = 0.05;
  constexpr double from_first = 0.1;
  Slots slots;
  double previous = 0;
  for (const Note& note : playing) {
    const double time = to_seconds(note.time - playing.front().time);
    if (slots.empty() || time - previous >= from_neighbour ||
        time - slots.back().by_playing[number].time > from_first) {
      slots.push_back({{}, {{number, {{}, time}}}});
    }
    slots.back().by_playing[number].keys = slots.back().keys.set(note.pitch.number());
    previous = time;
  }
  return slots;
}

KeySet transposed(const KeySet& keys, int shift) { return shift >= 0 ? keys << shift : keys >> -shift; }

// Of one playing. The notes of a chord share an onset.
std::vector<PatternNote> notes_in(const Slots& slots) {
  std::vector<PatternNote> notes;
  for (const Slot& slot : slots) {
    for (int pitch = 0; pitch < Pitch::count; ++pitch) {
      if (slot.keys[pitch]) notes.push_back({from_seconds(slot.by_playing.begin()->second.time), Pitch(pitch)});
    }
  }
  return notes;
}

struct SlotPairs {
  int shift = 0;  // that brings the second into the key of the first
  double likeness = 0;
  std::vector<std::pair<std::size_t, std::size_t>> pairs;  // that share a key, in order
};

// The tracker hears one playing as if the other were the pattern.
SlotPairs pair_slots(const Slots& ours, const Slots& theirs) {
  const Pattern pattern{{}, notes_in(ours), true, {}};
  if (pattern.notes.size() > max_pattern_notes) return {};
  std::vector<Note> onsets;
  for (const PatternNote& note : notes_in(theirs)) onsets.push_back({note.onset, note.pitch});
  const auto hearing = closest_hearing(pattern, onsets);
  if (!hearing) return {};
  SlotPairs found{-hearing->transpose, 0, {}};
  const auto onset_of = [](const Slot& slot) { return from_seconds(slot.by_playing.begin()->second.time); };
  for (std::size_t i = 0; i < ours.size(); ++i) {
    const Place& place = hearing->places[i];
    if (place.right_notes() == 0) continue;
    const std::size_t j = std::ranges::lower_bound(theirs, place.played[0].time, {}, onset_of) - theirs.begin();
    if (!found.pairs.empty() && j <= found.pairs.back().second) continue;
    found.pairs.emplace_back(i, j);
    found.likeness += static_cast<double>(place.right_notes()) /
                      static_cast<double>(std::max(place.written.size(), theirs[j].keys.count()) *
                                          std::max(ours.size(), theirs.size()));
  }
  return found;
}

SlotPairs reversed(SlotPairs found) {
  found.shift = -found.shift;
  for (auto& [i, j] : found.pairs) std::swap(i, j);
  return found;
}

// `found` pairs the model's slots with theirs. Between two pairs, a slot joins one that has a key of it: the model may
// lack a note that other playings have. Failing that, as many slots as the model has there stand for those.
void merge_slots(Slots& ours, std::size_t model, Slots theirs, const SlotPairs& found) {
  const auto slot_of_model = [&](std::size_t number) {
    return std::ranges::find_if(ours,
                                [&](const Slot& slot) { return slot.by_playing.contains(model) && number-- == 0; });
  };
  auto pair = found.pairs.begin();
  auto next = ours.begin();
  for (std::size_t j = 0; j < theirs.size(); ++j) {
    Slot& slot = theirs[j];
    slot.by_playing.begin()->second.keys = slot.keys = transposed(slot.keys, found.shift);
    const auto paired = pair != found.pairs.end() ? slot_of_model(pair->first) : ours.end();
    if (pair != found.pairs.end() && pair->second == j) {
      next = paired;
      ++pair;
    } else {
      const auto alike = std::find_if(next, paired, [&](const Slot& own) { return (own.keys & slot.keys).any(); });
      const auto is_models = [&](const Slot& own) { return own.by_playing.contains(model); };
      const std::size_t unpaired = (pair != found.pairs.end() ? pair->second : theirs.size()) - j;
      const bool stands_in = static_cast<std::size_t>(std::count_if(next, paired, is_models)) == unpaired;
      next = alike != paired ? alike : stands_in ? std::find_if(next, paired, is_models) : ours.emplace(next);
    }
    next->keys |= slot.keys;
    next->by_playing.merge(slot.by_playing);
    ++next;
  }
}

bool share_a_playing(const Slot& a, const Slot& b) {
  return std::ranges::any_of(a.by_playing, [&](const auto& entry) { return b.by_playing.contains(entry.first); });
}

// Neighbours of which no playing has both are one place, played in two ways.
void join_rivals(Slots& slots) {
  for (std::size_t at = slots.size() - 1; at > 0; --at) {
    if (share_a_playing(slots[at - 1], slots[at])) continue;
    slots[at - 1].keys |= slots[at].keys;
    slots[at - 1].by_playing.merge(slots[at].by_playing);
    slots.erase(slots.begin() + static_cast<std::ptrdiff_t>(at));
  }
}

// One note of a slot: keys of which no playing has two, the commonest first.
struct Ballot {
  struct Key {
    int pitch = 0;
    std::size_t votes = 0;
  };
  std::vector<Key> keys;
  KeySet all;
  std::size_t votes = 0;
};

std::vector<Ballot> ballots_of(const Slot& slot, bool with_choices) {
  const auto playings_with = [&](const auto& test) -> std::size_t {
    return std::ranges::count_if(slot.by_playing, [&](const auto& entry) -> bool { return test(entry.second.keys); });
  };
  std::vector<Ballot::Key> keys;
  for (int pitch = 0; pitch < Pitch::count; ++pitch) {
    if (slot.keys[pitch]) keys.push_back({pitch, playings_with([&](const KeySet& own) { return own[pitch]; })});
  }
  std::ranges::stable_sort(keys, std::greater(), &Ballot::Key::votes);
  // In a chord, a key that lies further off belongs to another voice.
  const int reach = playings_with([](const KeySet& own) { return own.count() > 1; }) > 0 ? 4 : Pitch::count;
  std::vector<Ballot> ballots;
  for (const Ballot::Key& key : keys) {
    const auto distance = [&](const Ballot& ballot) {
      const bool clashes =
          playings_with([&](const KeySet& own) { return own[key.pitch] && (own & ballot.all).any(); }) > 0;
      return clashes || !with_choices ? reach + 1 : std::abs(key.pitch - ballot.keys.front().pitch);
    };
    const auto nearest = std::ranges::min_element(ballots, {}, distance);
    Ballot& ballot = nearest != ballots.end() && distance(*nearest) <= reach ? *nearest : ballots.emplace_back();
    ballot.keys.push_back(key);
    ballot.all.set(key.pitch);
    ballot.votes += key.votes;
  }
  return ballots;
}

// What is written for a slot, `shift` lower; no notes if it is outvoted. Counts the notes that are disputed.
Stroke stroke_of(const Slot& slot, int shift, bool with_choices, bool may_be_optional, Consensus& consensus) {
  const std::size_t all = consensus.kept.size();
  const std::size_t present = slot.by_playing.size();
  const std::vector<Ballot> ballots = ballots_of(slot, with_choices);
  // In the model's key, all its notes may lie off the keyboard.
  if (ballots.empty()) return {};
  // A way to play it counts if two playings have it, or if no other way has two either.
  const bool is_confirmed = ballots.front().keys.front().votes > 1;
  Stroke stroke;
  stroke.is_optional =
      may_be_optional && all - present > (is_confirmed ? 1U : 0U) && (is_confirmed || all - present == 1);
  const std::size_t voters = stroke.is_optional ? present : all;
  for (const Ballot& ballot : ballots) {
    if (2 * ballot.votes == voters) ++consensus.disputed;
    if (2 * ballot.votes <= voters) continue;
    std::vector<Pitch> keys;
    for (const auto& [pitch, votes] : ballot.keys) {
      const bool counts = votes > 1 || ballot.keys.front().votes == 1;
      if (counts && pitch - shift >= 0 && pitch - shift < Pitch::count) keys.emplace_back(pitch - shift);
    }
    std::ranges::sort(keys);
    if (!keys.empty()) stroke.notes.push_back(std::move(keys));
  }
  std::ranges::sort(stroke.notes, {}, [](const std::vector<Pitch>& keys) { return keys.front(); });
  return stroke;
}

// Of two middle values that are far apart, the longer is taken for a hesitation.
double typical_of(std::vector<double> values) {
  if (values.empty()) return 1;
  std::ranges::sort(values);
  const double lower = values[(values.size() - 1) / 2];
  const double upper = values[values.size() / 2];
  return upper < 1.3 * lower ? (lower + upper) / 2 : lower;
}

std::optional<double> gap_after(const Slots& slots, std::size_t index, std::size_t playing) {
  const auto& from = slots[index].by_playing;
  const auto& to = slots[index + 1].by_playing;
  if (!from.contains(playing) || !to.contains(playing)) return std::nullopt;
  return to.at(playing).time - from.at(playing).time;
}

void time_strokes(const Slots& slots, std::size_t model, Consensus& consensus) {
  std::vector<double> stretches;  // of each playing kept, against the model
  for (const std::size_t playing : consensus.kept) {
    std::vector<double> ratios;
    for (std::size_t index = 0; index + 1 < slots.size(); ++index) {
      const auto own = gap_after(slots, index, playing);
      const auto models = gap_after(slots, index, model);
      if (own && models) ratios.push_back(*own / *models);
    }
    stretches.push_back(typical_of(ratios));
  }
  const double usual = typical_of(stretches);
  for (std::size_t index = 0; index + 1 < slots.size(); ++index) {
    // Some playing has both slots.
    std::vector<double> gaps;
    for (std::size_t kept = 0; kept < stretches.size(); ++kept) {
      if (const auto gap = gap_after(slots, index, consensus.kept[kept]))
        gaps.push_back(*gap * usual / stretches[kept]);
    }
    const auto [shortest, longest] = std::ranges::minmax(gaps);
    consensus.strokes[index].gap = typical_of(gaps);
    consensus.strokes[index].is_free = shortest >= 1 && longest >= 1.5 * shortest;
  }
}

}  // namespace

Consensus consensus_of(std::span<const Playing> playings, bool with_choices) {
  const std::size_t count = playings.size();
  std::vector<Slots> each;
  each.reserve(count);
  for (std::size_t index = 0; index < count; ++index) each.push_back(slots_of(playings[index], index));
  std::vector pairs(count, std::vector<SlotPairs>(count, {0, 1, {}}));
  std::vector<double> typicality(count);
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = a + 1; b < count; ++b) {
      pairs[a][b] = pair_slots(each[a], each[b]);
      pairs[b][a] = reversed(pairs[a][b]);
      typicality[a] += pairs[a][b].likeness;
      typicality[b] += pairs[a][b].likeness;
    }
  }
  const std::size_t model = std::ranges::max_element(typicality) - typicality.begin();

  Consensus consensus;
  Slots slots = each[model];
  for (std::size_t index = 0; index < count; ++index) {
    if (pairs[model][index].likeness < least_likeness) continue;
    consensus.kept.push_back(index);
    if (index != model) merge_slots(slots, model, each[index], pairs[model][index]);
  }
  if (2 * consensus.kept.size() <= count) return {};

  const int shift = pairs[model][consensus.kept.front()].shift;
  join_rivals(slots);
  // From the end, since a pattern cannot close on an optional note.
  Slots shared;
  for (auto slot = slots.rbegin(); slot != slots.rend(); ++slot) {
    Stroke stroke = stroke_of(*slot, shift, with_choices, with_choices && !shared.empty(), consensus);
    if (stroke.notes.empty()) continue;
    // An optional note is timed by the playings that have it and its neighbour.
    if (stroke.is_optional && !share_a_playing(*slot, shared.back())) continue;
    while (!shared.empty() && !share_a_playing(*slot, shared.back())) {
      consensus.strokes.pop_back();
      shared.pop_back();
    }
    consensus.strokes.push_back(std::move(stroke));
    shared.push_back(std::move(*slot));
  }
  std::ranges::reverse(consensus.strokes);
  std::ranges::reverse(shared);
  time_strokes(shared, model, consensus);
  return consensus;
}

}  // namespace notecue
