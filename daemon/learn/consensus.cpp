#include "daemon/learn/consensus.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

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
  KeySet keys;       // of them all
  double place = 0;  // from 0 at the phrase's start to 1 at its end
  std::map<std::size_t, Entry> by_playing;
};
using Slots = std::vector<Slot>;

// Hands spread a chord more than a sequencer does, but a run must stay a run.
Slots slots_of(const Playing& playing, std::size_t number) {
  constexpr double from_neighbour = 0.05;
  constexpr double from_first = 0.1;
  const double length = to_seconds(playing.back().time - playing.front().time);
  Slots slots;
  double previous = 0;
  for (const Note& note : playing) {
    const double time = to_seconds(note.time - playing.front().time);
    if (slots.empty() || time - previous >= from_neighbour ||
        time - slots.back().by_playing[number].time > from_first) {
      slots.push_back({{}, length > 0 ? time / length : 0, {{number, {{}, time}}}});
    }
    slots.back().by_playing[number].keys = slots.back().keys.set(note.pitch.number());
    previous = time;
  }
  return slots;
}

KeySet transposed(const KeySet& keys, int shift) { return shift >= 0 ? keys << shift : keys >> -shift; }

struct SlotPairs {
  int shift = 0;  // that brings the second into the key of the first
  double likeness = 0;
  std::vector<std::pair<std::size_t, std::size_t>> pairs;  // the last first
};

SlotPairs pair_slots(const Slots& ours, const Slots& theirs, int shift) {
  const auto likeness = [&](std::size_t i, std::size_t j) {
    return static_cast<double>((ours[i].keys & transposed(theirs[j].keys, shift)).count()) /
           static_cast<double>(theirs[j].keys.count());
  };
  // A wrong note still takes the right one's place, and of repeated notes the one nearest in time is taken.
  const auto worth = [&](std::size_t i, std::size_t j) {
    return likeness(i, j) + 0.1 - 0.3 * std::abs(ours[i].place - theirs[j].place);
  };
  std::vector best(ours.size() + 1, std::vector<double>(theirs.size() + 1));
  for (std::size_t i = 0; i < ours.size(); ++i) {
    for (std::size_t j = 0; j < theirs.size(); ++j) {
      best[i + 1][j + 1] = std::max({best[i][j + 1], best[i + 1][j], best[i][j] + worth(i, j)});
    }
  }
  SlotPairs found{shift, 0, {}};
  for (std::size_t i = ours.size(), j = theirs.size(); i > 0 && j > 0;) {
    if (best[i][j] == best[i - 1][j]) {
      --i;
    } else if (best[i][j] == best[i][j - 1]) {
      --j;
    } else {
      found.pairs.emplace_back(--i, --j);
      found.likeness += likeness(i, j) / static_cast<double>(std::max(ours.size(), theirs.size()));
    }
  }
  return found;
}

// Tries the few transpositions under which the most notes at about the same place agree.
SlotPairs pair_slots_in_any_key(const Slots& ours, const Slots& theirs) {
  constexpr std::size_t keys_tried = 4;
  const auto pitches_in = [](const Slots& slots) {
    std::vector<std::pair<int, double>> pitches;
    for (const Slot& slot : slots) {
      for (int pitch = 0; pitch < Pitch::count; ++pitch) {
        if (slot.keys[pitch]) pitches.emplace_back(pitch, slot.place);
      }
    }
    return pitches;
  };
  std::map<int, double> votes;
  const auto their_pitches = pitches_in(theirs);
  for (const auto& [pitch, place] : pitches_in(ours)) {
    for (const auto& [other, other_place] : their_pitches) {
      votes[pitch - other] += 1 / (1 + 10 * std::abs(place - other_place));
    }
  }
  SlotPairs best = pair_slots(ours, theirs, 0);
  for (std::size_t tried = 0; tried < keys_tried && !votes.empty(); ++tried) {
    const auto most = std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
    SlotPairs found = pair_slots(ours, theirs, most->first);
    if (found.likeness > best.likeness + 1e-9) best = std::move(found);
    votes.erase(most);
  }
  return best;
}

void merge_slots(Slots& ours, Slots theirs, int shift) {
  const SlotPairs found = pair_slots(ours, theirs, shift);
  for (Slot& slot : theirs) slot.by_playing.begin()->second.keys = slot.keys = transposed(slot.keys, shift);
  auto end = theirs.end();
  for (const auto& [i, j] : found.pairs) {
    ours.insert(ours.begin() + i + 1, theirs.begin() + j + 1, end);
    ours[i].keys |= theirs[j].keys;
    ours[i].by_playing.merge(theirs[j].by_playing);
    end = theirs.begin() + j;
  }
  ours.insert(ours.begin(), theirs.begin(), end);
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
    // Each of the two slots is in more than half of the playings, so one has both.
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

Consensus consensus_of(std::span<const Playing> playings) {
  const std::size_t count = playings.size();
  std::vector<Slots> each;
  each.reserve(count);
  for (std::size_t index = 0; index < count; ++index) each.push_back(slots_of(playings[index], index));
  std::vector pairs(count, std::vector<SlotPairs>(count, {0, 1, {}}));
  std::vector<double> typicality(count);
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = a + 1; b < count; ++b) {
      pairs[a][b] = pair_slots_in_any_key(each[a], each[b]);
      pairs[b][a] = {-pairs[a][b].shift, pairs[a][b].likeness, {}};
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
    if (index != model) merge_slots(slots, each[index], pairs[model][index].shift);
  }
  if (2 * consensus.kept.size() <= count) return {};

  const int shift = pairs[model][consensus.kept.front()].shift;
  Slots shared;
  for (Slot& slot : slots) {
    Stroke stroke;
    for (int pitch = std::max(0, shift); pitch < Pitch::count + std::min(0, shift); ++pitch) {
      const std::size_t votes =
          std::ranges::count_if(slot.by_playing, [&](const auto& entry) -> bool { return entry.second.keys[pitch]; });
      if (2 * votes > consensus.kept.size()) stroke.pitches.emplace_back(pitch - shift);
      if (2 * votes == consensus.kept.size()) ++consensus.disputed;
    }
    if (stroke.pitches.empty()) continue;
    consensus.strokes.push_back(std::move(stroke));
    shared.push_back(std::move(slot));
  }
  time_strokes(shared, model, consensus);
  return consensus;
}

}  // namespace notecue
