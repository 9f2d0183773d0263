#include "matchers/follow/harmony/listener.hpp"

#include <algorithm>
#include <utility>

#include "matchers/follow/seconds.hpp"

namespace notecue::harmony {

void Listener::on_note(const Window& window, PlayingSink& sink) noexcept {
  const std::int64_t index = window.end() - 1;
  const Time now = window.newest().time;
  if (stroke_ != no_stroke && !joins_stroke(window, stroke_, index) && !is_late_bass(window))
    end_stroke(window, index, now, sink);
  if (stroke_ == no_stroke) stroke_ = index;
  heard_ = window.end();
  deadline_ = now + Stroke::longest_gap;
  // A further note could make it another chord. But none is likely once the stroke is as full as those before, and has
  // its bass.
  if (tracker_.may_close() && window.end() - stroke_ == ear_.fullest_stroke(now)) suppose(window, stroke_, now, sink);
}

bool Listener::is_late_bass(const Window& window) const noexcept {
  const std::int64_t index = window.end() - 1;
  for (std::int64_t other = stroke_; other < index; ++other) {
    if (window[other].pitch <= window[index].pitch) return false;
  }
  return index - stroke_ < Stroke::most_notes && ear_.footing(window, stroke_, index) == Ear::Footing::awaits_bass;
}

void Listener::on_deadline(const Window& window, PlayingSink& sink) noexcept {
  const Time now = deadline_;
  const Time latest = window.newest().time;
  if (stroke_ != no_stroke && now < latest + follow::hands_apart &&
      ear_.footing(window, stroke_, window.end()) == Ear::Footing::awaits_bass) {
    deadline_ = latest + follow::hands_apart;
    return;
  }
  if (stroke_ != no_stroke) {
    end_stroke(window, window.end(), now, sink);
  } else {
    suppose(window, window.end(), now, sink);
  }
  // A chord says more as it rings on, so it is looked at a few times more.
  constexpr Time look = Tracker::patience / 3;
  const Time next = latest + ((now - latest) / look + 1) * look;
  deadline_ = tracker_.is_closing() && next - latest <= Tracker::patience + look ? next : never;
}

void Listener::end_stroke(const Window& window, std::int64_t end, Time now, PlayingSink& sink) noexcept {
  const std::int64_t first = std::exchange(stroke_, no_stroke);
  // In a flood every chord is played.
  if (window.is_flooded()) {
    ++overloads_;
    return tracker_.forget();
  }
  const Stroke stroke = ear_.hear(window, first, end, now, tree_.model);
  decide(tracker_.hear(stroke, background_.hear(stroke, tree_.triads, tree_.model)), window, end, now, sink);
}

void Listener::suppose(const Window& window, std::int64_t first, Time now, PlayingSink& sink) noexcept {
  if (window.is_flooded()) return;
  const Stroke stroke = Ear(ear_).hear(window, first, window.end(), now, tree_.model);
  if (stroke.size > 1 &&
      (stroke.bass == Stroke::no_bass || ear_.footing(window, first, window.end()) != Ear::Footing::grounded))
    return;
  const Par par = Background(background_).hear(stroke, tree_.triads, tree_.model);
  decide(tracker_.suppose(stroke, par), window, window.end(), now, sink);
}

// A playing may begin on the chord that closed the one before, but shares no more with it.
bool Listener::is_open_to(PatternId id, const Reading& reading) const noexcept {
  const Pattern& pattern = tree_.patterns[id];
  const Claim& claim = claims_[id];
  return allows(pattern.options.transpose, transpose_of(pattern, reading.key)) &&
         reading.start_of(tree_.nodes[reading.node].depth > 0 ? 1 : 0) >= std::max(claim.fired, claim.cancelled);
}

void Listener::decide(std::span<const Arrival> arrivals, const Window& window, std::int64_t end, Time now,
                      PlayingSink& sink) noexcept {
  for (const Arrival& arrival : arrivals) {
    for (const PatternId id : tree_.nodes[arrival.reading->node].closes) {
      const Pattern& pattern = tree_.patterns[id];
      const double sensitivity = pattern.options.sensitivity;
      if (sensitivity_for(arrival.cost, tree_.model) > sensitivity || !is_open_to(id, *arrival.reading)) continue;
      const Playing playing(window, end, pattern, arrival, claims_[id].cancelled, tree_.model);
      if (sensitivity_for(playing.cost, tree_.model) > sensitivity || !playing.keeps_limits()) continue;
      claims_[id].fired = end;
      sink.on_playing(playing, now);
    }
  }
}

void Listener::take_over(const Listener& old, std::span<const PatternId> new_ids) noexcept {
  ear_ = old.ear_;
  background_ = old.background_;
  tracker_.take_over(old.tracker_);
  stroke_ = old.stroke_;
  deadline_ = old.deadline_;
  // A new pattern may share its nodes with an old one, and has not heard what that has.
  std::ranges::fill(claims_, Claim{.cancelled = old.heard_});
  heard_ = old.heard_;
  for (PatternId id = 0; id < new_ids.size(); ++id) {
    if (new_ids[id] != no_pattern) claims_[new_ids[id]] = old.claims_[id];
  }
}

Progress Listener::progress(const Window& window, PatternId id, Time now) const noexcept {
  const NodeId closing = tree_.closing_node[id];
  if (closing == no_node || window.end() == 0) return {};
  const Pattern& pattern = tree_.patterns[id];
  std::array<NodeId, max_progression_chords> path{};
  path.fill(no_node);
  for (NodeId node = tree_.nodes[closing].parent; node != no_node; node = tree_.nodes[node].parent)
    path[tree_.nodes[node].depth] = node;

  Progress best;
  float best_cost = 0;
  for (const Reading& reading : tracker_.readings()) {
    const int depth = tree_.nodes[reading.node].depth;
    if (path[depth] != reading.node || depth + 1 < best.notes || !is_open_to(id, reading)) continue;
    // In any key, nearly every chord is the first.
    if (depth == 0 && pattern.options.transpose == Transpose::any) continue;
    const float cost = tracker_.cost_of(reading);
    if (sensitivity_for(cost, tree_.model) > pattern.options.sensitivity) continue;
    if (reading.first < window.begin() || (depth + 1 == best.notes && cost >= best_cost)) continue;
    // A chord that is held says nothing of when the next will come, but the chords before it do.
    constexpr Time least_wait = std::chrono::seconds(4);
    const Time start = window[std::min(window.end() - 1, std::max(reading.first, claims_[id].cancelled))].time;
    const Time usual = depth > 0 ? (window[reading.start_of(depth)].time - start) / depth
                                 : pattern.notes[1].onset - pattern.notes[0].onset;
    const Time overdue = window.newest().time + std::min(longest_wait(pattern, depth), std::max(least_wait, 2 * usual));
    if (overdue < now) continue;
    best = {depth + 1, transpose_of(pattern, reading.key), start, overdue};
    best_cost = cost;
  }
  return best;
}

}  // namespace notecue::harmony
