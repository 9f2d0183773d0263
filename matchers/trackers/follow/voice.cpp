#include "matchers/trackers/follow/voice.hpp"

#include <algorithm>
#include <cmath>

#include "matchers/trackers/follow/costs.hpp"
#include "matchers/trackers/follow/rough_log.hpp"

namespace notecue::follow {
namespace {

// Without rhythm only the order of notes tells a playing from a run or a broken chord, so intruders weigh more.
// A short pattern's budget pays for one slip and one key struck again.
constexpr float free_slip = 3.0F;
constexpr float free_restrike = 0.5F;
constexpr float free_figuration = 5.0F;
constexpr float free_buried = 2.5F;

int pitch_at(const Window& window, std::int64_t index) { return window[index].pitch.number(); }

// The notes between a link's ends, less those struck together with either.
struct Between {
  std::int64_t begin;
  std::int64_t end;
  ChannelSet channels;  // those that the voice may be on
};

Between between(const Window& window, const Phrase& phrase, const Link& link) {
  const Window::Entry& from = window.entry(link.from);
  const Window::Entry& to = window.entry(link.to);
  const ChannelSet common = phrase.options.across_channels ? 0 : from.channels & to.channels;
  return {link.from + 1 + from.mates_after, link.to - to.mates_before, common != 0 ? common : ChannelSet{0xFFFF}};
}

bool counts(const Window::Entry& entry, const Phrase& phrase, ChannelSet channels) {
  return (entry.channels & channels) != 0 && entry.note.velocity >= phrase.options.min_velocity;
}

// A change of channel stitches two voices together if either of them has a note of its own meanwhile. If not, it may
// be one melody on a split keyboard, a guitar's strings or an MPE controller.
float channel_cost(const Window& window, const Phrase& phrase, const Link& link) {
  const Window::Entry& from = window.entry(link.from);
  const Window::Entry& to = window.entry(link.to);
  if ((from.channels & to.channels) != 0 || phrase.options.across_channels) return 0;
  const std::int64_t end = link.to + to.mates_after;
  for (std::int64_t i = std::max(window.begin(), link.from - from.mates_before); i <= end; ++i) {
    if (i != link.from && i != link.to && (window.entry(i).channels & (from.channels | to.channels)) != 0) {
      return cost::other_channel;
    }
  }
  return 0;
}

// How many notes, up to 2, carry a run on by steps from `index`: `way` is the direction in time, `rise` in pitch.
int run_beyond(const Window& window, std::int64_t index, int way, int rise, Time longest) {
  int length = 0;
  for (std::int64_t i = index + way; length < 2 && i >= window.begin() && i < window.end(); i += way) {
    if (std::chrono::abs(window[i].time - window[index].time) > longest) break;
    const int move = (pitch_at(window, i) - pitch_at(window, index)) * rise;
    if (move == 1 || move == 2) {
      ++length;
      index = i;
    }
  }
  return length;
}

// Whether `pitch` fills the link by steps, in a run of five notes or more, or of the whole of a tiny pattern.
bool is_passing(const Window& window, const Phrase& phrase, const Link& link, int pitch) {
  const int before = pitch - pitch_at(window, link.from);
  const int after = pitch_at(window, link.to) - pitch;
  if (before * after <= 0 || std::abs(before) > 2 || std::abs(after) > 2) return false;
  if (phrase.steps.size() <= 2) return true;
  const int rise = before > 0 ? 1 : -1;
  const Time longest = window[link.to].time - window[link.from].time;
  const int beyond = run_beyond(window, link.from, -1, -rise, longest) + run_beyond(window, link.to, 1, rise, longest);
  return beyond >= (phrase.steps.size() == 3 ? 1 : 2);
}

bool has_pitch(std::span<const std::int16_t> pitches, int pitch) {
  return std::ranges::find(pitches, pitch) != pitches.end();
}

float free_link_cost(const Window& window, const Phrase& phrase, const Link& link) {
  const int from = pitch_at(window, link.from);
  const int to = pitch_at(window, link.to);
  const bool is_short = !phrase.may_slip;
  const int low = std::min(std::min(from, to) - 2, is_short ? phrase.lowest + link.transpose : from);
  const int high = std::max(std::max(from, to) + 2, is_short ? phrase.highest + link.transpose : from);
  int wrong = link.to_step - link.from_step - 1;  // a wrong note in a missed one's place is paid for once
  float total = static_cast<float>(wrong) * cost::missed;
  const Between notes = between(window, phrase, link);
  for (std::int64_t i = notes.begin; i < notes.end; ++i) {
    const int pitch = pitch_at(window, i);
    if (pitch < low || pitch > high || !counts(window.entry(i), phrase, notes.channels) || wrong-- > 0) continue;
    const int written = pitch - link.transpose;
    if (has_pitch(phrase.pitches_of(phrase.steps[link.from_step]), written) ||
        has_pitch(phrase.pitches_of(phrase.steps[link.to_step]), written)) {
      total += free_restrike;
    } else {
      const bool reordered = is_short && has_pitch(phrase.pitches, written) && std::abs(pitch - to) > 2;
      total += reordered || is_passing(window, phrase, link, pitch) ? free_figuration : free_slip;
    }
  }
  return total;
}

float touch_cost(const Window::Entry& from, const Window::Entry& to) {
  float total = cost::loudness * static_cast<float>(std::max(0, std::abs(from.note.velocity - to.note.velocity) - 10));
  if (from.release != never) {
    const Time gap = to.note.time - from.note.time;
    if (from.release - to.note.time > gap / 2 + Window::together) total += cost::held_over;
    if (from.release - from.note.time < gap / 3) total += cost::detached;
  }
  return total;
}

float timed_link_cost(const Window& window, const Phrase& phrase, const Link& link) {
  const int from = pitch_at(window, link.from);
  const int to = pitch_at(window, link.to);
  const int low = std::min(from, to) - static_cast<int>(cost::zone);
  const int high = std::max(from, to) + static_cast<int>(cost::zone);
  const int skipped = link.to_step - link.from_step - 1;
  const Between notes = between(window, phrase, link);
  int intruders = 0;
  int others = 0;
  int quick_ones = 0;
  int restrikes = 0;
  Time latest = window[link.from].time;
  int found = 0;  // skipped steps that were played after all, out of time
  for (std::int64_t i = notes.begin; i < notes.end; ++i) {
    if (!counts(window.entry(i), phrase, notes.channels)) continue;
    const int pitch = pitch_at(window, i);
    if (found < skipped && pitch == phrase.steps[link.from_step + 1 + found].top + link.transpose) ++found;
    ++others;
    if (pitch < low || pitch > high) continue;
    ++intruders;
    // An ornament: quick notes that stay within a step of the note that they follow or lead into.
    const bool quick = window[i].time - latest < ornament_gap || window[link.to].time - window[i].time < ornament_gap;
    quick_ones += quick && (std::abs(pitch - from) <= 2 || std::abs(pitch - to) <= 2) ? 1 : 0;
    restrikes += pitch == from ? 1 : 0;
    latest = window[i].time;
  }
  // A trill or mordent comes back to its note, which a run does not.
  const bool ornamented = restrikes > 0 && quick_ones > 1;
  if (ornamented) {
    intruders -= quick_ones;
    others -= quick_ones;
  }
  float total = static_cast<float>(skipped - found) * cost::missed + static_cast<float>(found) * cost::displaced;
  if (ornamented) total += cost::ornament;
  if (intruders > skipped) total += cost::intruder * rough_log2(static_cast<float>(1 + intruders - skipped));
  if (others > skipped) total += cost::crowd * rough_log2(static_cast<float>(1 + others - skipped));
  return total + touch_cost(window.entry(link.from), window.entry(link.to));
}

}  // namespace

float link_cost(const Window& window, const Phrase& phrase, const Link& link) noexcept {
  return channel_cost(window, phrase, link) +
         (phrase.has_rhythm ? timed_link_cost(window, phrase, link) : free_link_cost(window, phrase, link));
}

float burial_cost(const Window& window, const Phrase& phrase, std::int64_t index, int transpose) noexcept {
  const Window::Entry& entry = window.entry(index);
  const int pitch = entry.note.pitch.number();
  int above = 0;
  int below = 0;
  int far_above = 0;
  // An octave doubles the tune. Without rhythm, what lies above the whole pattern is the other hand.
  const int high = phrase.has_rhythm ? pitch + 11 : std::min(pitch + 11, phrase.highest + transpose);
  const std::int64_t end = index + entry.mates_after;
  for (std::int64_t i = std::max(window.begin(), index - entry.mates_before); i <= end; ++i) {
    const int other = pitch_at(window, i);
    far_above += other > pitch + 12 ? 1 : 0;
    if (!counts(window.entry(i), phrase, entry.channels)) continue;
    above += other > pitch && other <= high ? 1 : 0;
    below += other < pitch && other >= pitch - 11 ? 1 : 0;
  }
  if (!phrase.has_rhythm) return above > 0 ? free_buried : 0;
  return (above > 0 ? cost::buried : 0) + (above + below > 1 ? cost::in_chord : 0) + (far_above > 0 ? cost::under : 0);
}

}  // namespace notecue::follow
