#include "matchers/follow/harmony/ear.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <utility>

#include "matchers/follow/seconds.hpp"

namespace notecue::harmony {
namespace {
using namespace std::chrono_literals;
using follow::seconds_of;

// The bass is expected this much higher for each second since a low key was struck, and the tune this much lower.
constexpr float semitones_a_second = 7;
constexpr int highest_bass = 55;
// Nobody voices a chord from below this key, and then puts a bass under it.
constexpr int lowest_voicing = 48;
constexpr Time longest_down = 10s;
constexpr Time longest_ring = 2500ms;
// Fingers overlap by less than this in legato.
constexpr Time overlap = 200ms;
constexpr Time slowest_roll = 140ms;
constexpr Time longest_adorned = 4s;
constexpr Time brushed = 150ms;
constexpr Time absence = 600ms;
constexpr Time silence = 2s;

// What a note has said by this age grows ever more slowly, so that the tempo matters little.
float said_by(Time age) noexcept { return std::sqrt(seconds_of(std::clamp<Time>(age, 0s, longest_ring))); }
// From 0 at `none` to 1 at `full`.
float ramp(float value, float none, float full) noexcept {
  return std::clamp((value - none) / (full - none), 0.0F, 1.0F);
}

}  // namespace

void Chroma::add(int pitch, float weight, float in_bass) noexcept {
  const auto known = std::span(classes).first(size);
  const auto found = std::ranges::find(known, pitch % 12, &Class::number);
  Class& one = found != known.end() ? *found : classes[size++];
  one = {pitch % 12, std::max(one.weight, weight), std::max(one.in_bass, in_bass)};
}

bool joins_stroke(const Window& window, std::int64_t first, std::int64_t index) noexcept {
  const Time time = window[index].time;
  return index - first < Stroke::most_notes && time - window[index - 1].time <= Stroke::longest_gap &&
         time - window[first].time <= Stroke::longest;
}

// Where the earlier notes lie.
struct Ear::Surroundings {
  float floor = Pitch::count;
  float floor_if_up = Pitch::count;  // as if no key were down
  float ceiling = 0;
  bool floor_is_held = false;
};

Time Ear::down_until(const Voice& voice) const noexcept {
  return has_releases_ ? std::min(voice.released, voice.struck + longest_down) : voice.struck + Stroke::longest;
}

// The keys that have come up since tell more of the latest stroke.
void Ear::look_back(const Window& window, Time now) noexcept {
  const auto voices = std::span(voices_).first(count_);
  for (Voice& voice : voices) {
    if (voice.released == never)
      voice.released = voice.index < window.begin() ? now : window.entry(voice.index).release;
    has_releases_ = has_releases_ || voice.released != never;
  }
  // Of two neighbouring keys struck together, one that comes up at once was only brushed.
  for (Voice& voice : voices) {
    const auto outlasts_it = [&](const Voice& other) {
      return other.struck == voice.struck && std::abs(other.pitch - voice.pitch) == 1 &&
             other.released - brushed / 2 > voice.released;
    };
    if (voice.struck == latest_ && voice.released - brushed < voice.struck && std::ranges::any_of(voices, outlasts_it))
      voice.weight = voice.bassness = voice.unblocked = 0;
  }
  for (Voice& voice : voices) {
    const auto blocks_it = [&](const Voice& other) {
      return other.pitch < voice.pitch && down_until(other) > std::min(now, voice.struck + overlap);
    };
    const float bassness = std::exchange(voice.unblocked, 0);
    if (bassness <= voice.bassness || std::ranges::any_of(voices, blocks_it)) continue;
    for (Voice& other : voices) other.bassness *= 1 - bassness;
    voice.bassness = bassness;
  }
}

void Ear::ring(Stroke& stroke, Time now, const Parameters& model) noexcept {
  const auto voices = std::span(voices_).first(count_);
  stroke.after_silence = true;
  for (const Voice& voice : voices) {
    const Time down = down_until(voice);
    if (down + silence > stroke.time) stroke.after_silence = false;
    if (voice.is_firm && down > now) {
      stroke.held |= pitch_classes(voice.pitch);
      if (stroke.size > 0) stroke.attack.add(voice.pitch, model.tied * voice.weight, 0);
    }
    if (voice.is_firm && std::min(down, stroke.time) > latest_ + overlap) stroke.lasted |= pitch_classes(voice.pitch);
    const auto said_until = [&](Time until) {
      return model.ringing * std::max(0.0F, said_by(until - voice.struck) - said_by(latest_ - voice.struck));
    };
    const Time up = std::clamp(down, latest_, stroke.time);
    const float weight =
        voice.weight * (said_until(voice.rings ? stroke.time : up) + model.held * seconds_of(up - latest_));
    const float in_bass = model.bass * voice.bassness * said_until(stroke.time);
    if (weight + in_bass > 0) stroke.rung.add(voice.pitch, weight, in_bass);
    // The tune does not stand in for a note that the accompaniment lacks.
    Time& sounded = sounded_[voice.pitch % 12];
    if (voice.is_firm)
      sounded = std::max(sounded, voice.rings || voice.bassness > 0.5F ? stroke.time : std::min(down, stroke.time));
  }
  // A broken chord takes a while to come round to a note again.
  for (int number = 0; number < 12; ++number) {
    if (sounded_[number] + absence < stroke.time) stroke.absent |= pitch_classes(number);
  }
  stroke.absent_for = seconds_of(std::min(stroke.gap, longest_ring));
}

Ear::Surroundings Ear::surroundings(Time time, Time now) const noexcept {
  Surroundings around;
  for (const Voice& voice : std::span(voices_).first(count_)) {
    const bool is_held = down_until(voice) > now;
    const auto pitch = static_cast<float>(voice.pitch);
    const float drift_if_up = semitones_a_second * seconds_of(time - voice.struck);
    const float drift = is_held ? 0 : drift_if_up;
    around.floor_if_up = std::min(around.floor_if_up, pitch + drift_if_up);
    if (pitch + drift < around.floor) {
      around.floor = pitch + drift;
      around.floor_is_held = is_held;
    }
    around.ceiling = std::max(around.ceiling, pitch - drift);
  }
  return around;
}

// Whether the lowest of a stroke's notes carries on a moving bass line, under a chord that does not change.
bool Ear::walks(std::span<const Voice> fresh, PitchClasses held) const noexcept {
  const Voice& lowest = fresh.front();
  const bool moves = std::ranges::any_of(std::span(voices_).first(count_), [&](const Voice& other) {
    return other.is_low_line && lowest.struck - other.struck < 1s && lowest.struck - other.struck > slowest_roll &&
           other.pitch != lowest.pitch;
  });
  const PitchClasses above = lowest.struck - hand_struck_ < 3s || (hand_ & ~held) == 0 ? hand_ : 0;
  const auto is_known = [&](const Voice& voice) { return has_class(above, voice.pitch); };
  const bool stands_apart = fresh.size() == 1 || fresh[1].pitch - lowest.pitch > 2;
  return moves && stands_apart && lowest.pitch < highest_bass && std::popcount(above) >= 3 &&
         (fresh.size() <= 2 ? fresh.size() == 1 || fresh[1].pitch - lowest.pitch >= 12
                            : fresh.size() > 3 && std::ranges::all_of(fresh.subspan(1), is_known));
}

bool Ear::hand_rings(Time time, PitchClasses held) const noexcept {
  const auto rings_on = [&](const Voice& voice) { return voice.struck == hand_struck_ && voice.rings; };
  return std::popcount(hand_) >= 3 && ((hand_ & held) != 0 || time - hand_struck_ < longest_adorned) &&
         std::ranges::any_of(std::span(voices_).first(count_), rings_on);
}

// Whether a lone note takes the place of a key of the chord, while others stay down. Then it changes the chord.
bool Ear::replaces_key(const Voice& voice, PitchClasses held) const noexcept {
  const auto gave_way = [&](const Voice& other) {
    return other.is_firm && std::abs(other.pitch - voice.pitch) <= 2 && other.released > voice.struck - overlap &&
           !has_class(held, other.pitch);
  };
  return std::popcount<PitchClasses>(hand_ & held) >= 2 &&
         std::ranges::any_of(std::span(voices_).first(count_), gave_way);
}

// `below` is the next note down in its stroke, and `under` has all those below it there.
void Ear::weigh(Voice& voice, const Voice* below, PitchClasses under, const Surroundings& around, Time now,
                const Parameters& model) const noexcept {
  constexpr int lowest_tune = 57;
  constexpr int widest_in_a_chord = 9;
  constexpr int widest_in_close_position = 5;
  const auto pitch = static_cast<float>(voice.pitch);
  voice.is_top = voice.is_top && voice.pitch >= lowest_tune && pitch >= around.floor + 8 && pitch >= around.ceiling - 4;
  int nearest_below = below != nullptr ? below->pitch : 0;
  bool by_step = false;
  bool follows_top = !voice.is_top;
  for (std::size_t at = count_; at-- > 0 && voice.struck - voices_[at].struck < 1500ms;) {
    const Voice& other = voices_[at];
    const int distance = std::abs(voice.pitch - other.pitch);
    const bool is_step = distance == 1 || distance == 2;
    if (!follows_top && other.is_top) {
      follows_top = true;
      // The top notes of a broken chord are no tune, though they move by step.
      const bool is_broken = voice.stroke_size == 1 && other.stroke_size == 1 && other.is_firm && at + 2 < count_;
      by_step = !is_broken && (is_step || (distance == 0 && !other.is_firm));
    }
    if (!voice.is_top && is_step && voice.struck - other.struck < 400ms) by_step = true;
    if (other.is_firm && other.pitch < voice.pitch) nearest_below = std::max(nearest_below, other.pitch);
  }
  if (!voice.is_top) {
    voice.is_firm = !by_step || voice.stroke_size > 2 || voice.bassness > 0;
    voice.weight = voice.is_firm ? 1 : model.passing;
    return;
  }
  int gap = below != nullptr ? voice.pitch - below->pitch : Pitch::count;
  int sounding = voice.stroke_size;
  bool is_in_chord = voice.stroke_size >= 2;
  for (const Voice& other : std::span(voices_).first(count_)) {
    if (!other.is_firm || other.pitch >= voice.pitch || down_until(other) <= now) continue;
    gap = std::min(gap, voice.pitch - other.pitch);
    under |= pitch_classes(other.pitch);
    ++sounding;
    is_in_chord = is_in_chord || voice.struck - other.struck < slowest_roll;
  }
  const bool has_chord_under = std::popcount<PitchClasses>(under & ~pitch_classes(voice.pitch)) >= 3;
  if (has_chord_under) {
    voice.is_firm = gap <= widest_in_close_position && is_in_chord;
  } else if (sounding >= 3 && gap <= widest_in_a_chord) {
    voice.is_firm = true;
  } else {
    voice.is_firm = !by_step && voice.pitch - nearest_below <= widest_in_a_chord;
  }
  voice.weight = !voice.is_firm ? model.tune : has_chord_under ? model.fourth_note : 1;
}

Ear::Footing Ear::footing(const Window& window, std::int64_t first, std::int64_t end) const noexcept {
  constexpr int fourth = 5;
  int lowest = Pitch::count;
  int next = Pitch::count;
  for (std::int64_t index = first; index < end; ++index) {
    next = std::min(next, window[index].pitch.number());
    if (next < lowest) std::swap(next, lowest);
  }
  if (lowest < lowest_voicing) return Footing::grounded;
  const bool is_near_bass = lowest <= bass_ + fourth || window[first].time - bass_struck_ > longest_down;
  if (lowest < highest_bass && next - lowest >= fourth) return is_near_bass ? Footing::grounded : Footing::unsure;
  return end - first >= 3 && bass_goes_with_chords_ && !is_near_bass ? Footing::awaits_bass : Footing::unsure;
}

void Ear::remember(const Voice& voice) noexcept {
  const auto voices = std::span(voices_).first(count_);
  auto dropped = std::ranges::find(voices, voice.pitch, &Voice::pitch);
  if (dropped == voices.end() && count_ == voices_.size()) dropped = voices.begin();
  if (dropped != voices.end()) {
    std::shift_left(dropped, voices.end(), 1);
    --count_;
  }
  voices_[count_++] = voice;
}

Stroke Ear::hear(const Window& window, std::int64_t first, std::int64_t end, Time now,
                 const Parameters& model) noexcept {
  const Time time = first < end ? window[first].time : now;
  Stroke stroke{.first = first, .size = static_cast<int>(end - first), .time = time, .gap = time - latest_};
  look_back(window, now);
  // What seemed to be the tune was inside a chord that is rolled.
  for (Voice& voice : std::span(voices_).first(count_)) {
    if (first == end || !voice.is_top || time - voice.struck >= slowest_roll || down_until(voice) <= now) continue;
    if (const int rise = window[first].pitch.number() - voice.pitch; rise < 3 || rise > 12) continue;
    voice.is_top = false;
    voice.is_firm = true;
    voice.weight = 1;
    stroke.lasted |= pitch_classes(voice.pitch);
  }
  ring(stroke, now, model);
  latest_ = time;
  if (stroke.size == 0) return stroke;

  std::array<Voice, Stroke::most_notes> storage;
  const auto fresh = std::span(storage).first(stroke.size);
  for (int at = 0; at < stroke.size; ++at) {
    fresh[at] = {.index = first + at, .struck = time, .pitch = window[first + at].pitch.number()};
    fresh[at].stroke_size = stroke.size;
    // Sorted as they come, since there are so few.
    for (int place = at; place > 0 && fresh[place].pitch < fresh[place - 1].pitch; --place)
      std::swap(fresh[place], fresh[place - 1]);
  }
  Surroundings around = surroundings(time, now);
  const auto lowest = static_cast<float>(fresh.front().pitch);
  const auto bassness_over = [&](float floor, float reach) {
    return ramp(lowest - floor, reach, 0) * ramp(lowest, 79, 60);
  };
  stroke.bassness = bassness_over(around.floor, around.floor_is_held ? 1 : 7);
  // A low note well below a whole chord is its bass, wherever the last one was.
  if (!around.floor_is_held && stroke.size >= 4 && fresh[0].pitch < highest_bass &&
      fresh[1].pitch - fresh[0].pitch >= 5)
    stroke.bassness = 1;
  const bool adorns = stroke.size == 1 && hand_rings(time, stroke.held) && !replaces_key(fresh[0], stroke.held);
  if (adorns && fresh[0].pitch >= highest_bass) stroke.bassness = 0;
  if (stroke.bassness >= 0.5F) stroke.bass = fresh.front().pitch % 12;
  const bool is_walking = walks(fresh, stroke.held);
  const float displaces = is_walking ? 1 : stroke.bassness;
  fresh.front().is_low_line = is_walking || stroke.bass != Stroke::no_bass;
  if (is_walking) stroke.bassness *= model.walking;
  if (!is_walking && around.floor_is_held) fresh.front().unblocked = bassness_over(around.floor_if_up, 7);
  fresh.front().bassness = stroke.bassness;
  if (stroke.size > 1 && fresh[1].pitch == fresh[0].pitch + 1) {
    fresh[1].bassness = stroke.bassness;
    stroke.bassness = 0;
  }
  stroke.accent = std::max({stroke.bassness, stroke.size >= 3 ? 0.7F : 0, ramp(seconds_of(stroke.gap), 0.5F, 1.2F)});
  around.floor = std::min(around.floor, lowest);

  fresh.back().is_top = true;
  const bool is_in_passing = stroke.size == 1 && stroke.bassness < 0.5F;
  PitchClasses under = 0;
  for (std::size_t at = 0; at < fresh.size(); ++at) {
    Voice& voice = fresh[at];
    weigh(voice, at > 0 ? &fresh[at - 1] : nullptr, under, around, now, model);
    if (at == 0 && is_walking) {
      voice.weight = model.walking;
      voice.is_firm = false;
    }
    if (is_in_passing && adorns && !has_class(hand_, voice.pitch)) {
      voice.weight = std::min(voice.weight, model.passing);
      voice.is_firm = false;
    }
    under |= pitch_classes(voice.pitch);
    const auto is_again = [&](const Voice& other) { return other.pitch == voice.pitch && time - other.struck < 700ms; };
    const float news = std::ranges::any_of(std::span(voices_).first(count_), is_again) ? model.restruck : 1;
    voice.weight *= news;
    stroke.attack.add(voice.pitch, voice.weight, news * model.bass * voice.bassness);
    if (voice.is_firm) stroke.firm |= pitch_classes(voice.pitch);
  }
  stroke.struck = under;
  const PitchClasses neighbours = transposed(pitch_classes(-2, -1, 0, 1, 2), fresh.front().pitch);
  stroke.is_by_step = std::has_single_bit(under) && std::has_single_bit(struck_) && (struck_ & neighbours) != 0 &&
                      (stroke.held & ~struck_) == 0;
  struck_ = under;
  if (footing(window, first, end) == Footing::grounded) {
    bass_ = fresh.front().pitch;
    bass_struck_ = time;
    bass_goes_with_chords_ = stroke.size >= 3 || time - hand_struck_ <= follow::hands_apart;
  }
  if (stroke.size >= 3) {
    hand_ = 0;
    for (const Voice& voice : fresh.subspan(fresh.front().is_low_line ? 1 : 0))
      hand_ |= voice.is_firm ? pitch_classes(voice.pitch) : 0;
    hand_struck_ = time;
  } else if (stroke.bass != Stroke::no_bass && !is_walking && (hand_ & stroke.held) == 0) {
    hand_ = 0;
  }
  for (Voice& voice : std::span(voices_).first(count_)) {
    voice.rings = voice.rings && voice.is_firm && (stroke.firm == 0 || (is_in_passing && voice.stroke_size >= 3));
    voice.bassness *= 1 - displaces;
  }
  for (const Voice& voice : fresh) remember(voice);
  return stroke;
}

int Ear::fullest_stroke(Time now) const noexcept {
  int most = 0;
  for (const Voice& voice : std::span(voices_).first(count_)) {
    if (now - latest_ < longest_down && latest_ - voice.struck < 4s) most = std::max(most, voice.stroke_size);
  }
  return most;
}

}  // namespace notecue::harmony
