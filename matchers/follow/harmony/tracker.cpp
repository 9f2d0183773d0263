#include "matchers/follow/harmony/tracker.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

namespace notecue::harmony {
namespace {

// The bounds for one stroke: readings, and chords that are tried as the next.
constexpr std::size_t most_readings = 8192;
constexpr std::size_t most_tries = 50'000;
// Of one chord in one key, which differ in where it began.
constexpr std::size_t most_alike = 3;
// Of a first chord that goes on and on, only so many notes are kept.
constexpr std::int64_t longest_opening = 1024;
// The allowance at a sensitivity of 0, as a share of the usual one.
constexpr float least_allowance = 0.2F;
// With less body than the first it is no chord, but a scale.
constexpr int least_body = 2;
constexpr int full_body = 4;
constexpr PitchClasses fifth = pitch_classes(7);

float rank_of(const Reading& reading) noexcept { return reading.doubt + reading.worst / 2; }
bool are_alike(const Reading& a, const Reading& b) noexcept { return a.node == b.node && a.key == b.key; }

// Calls `visit` with each run of readings that are alike.
template <class Readings, class Visit>
void for_each_run(Readings& readings, Visit visit) noexcept {
  for (auto first = readings.begin(), end = first; first != readings.end(); first = end) {
    while (end != readings.end() && are_alike(*first, *end)) ++end;
    visit(std::span(first, end));
  }
}

}  // namespace

float allowance_at(double sensitivity, const Parameters& model) noexcept {
  return model.usual_allowance * (least_allowance + 2 * (1 - least_allowance) * static_cast<float>(sensitivity));
}

double sensitivity_for(float cost, const Parameters& model) noexcept {
  return (cost / model.usual_allowance - least_allowance) / (2 * (1 - least_allowance));
}

Tracker::Tracker(const Tree& tree) : tree_(tree), model_(tree.model), beam_(allowance_at(1, model_)) {
  const std::size_t room = std::min(most_readings, 12 * (most_alike + 1) * tree.nodes.size());
  for (auto* readings : {&readings_, &offered_, &next_}) readings->reserve(room);
  order_.reserve(room);
  arrivals_.reserve(room);
  take_stock();
}

int Tracker::root_of(const Reading& reading) const noexcept {
  return (reading.key + tree_.nodes[reading.node].root) % 12;
}

float Tracker::doubt_at_end(const Reading& reading) const noexcept {
  // Two notes out of a broken chord are not another chord.
  const float slight = reading.body < full_body ? 2 : 1;
  return reading.doubt + model_.never_likeliest * reading.least_lag +
         slight * tree_.nodes[reading.node].shape.cost_of_missing(reading.heard, reading.firm, model_);
}

float Tracker::cost_of(const Reading& reading) const noexcept { return std::max(reading.worst, doubt_at_end(reading)); }

// In a break, a line may go anywhere.
bool Tracker::is_free(const Reading& reading, const Stroke& stroke) const noexcept {
  const Node& node = tree_.nodes[reading.node];
  return node.then_break && (node.shape.needed & ~reading.heard & ~fifth) == 0 && std::popcount(stroke.struck) < 3;
}

std::span<const Arrival> Tracker::hear(const Stroke& stroke, const Par& par) noexcept {
  advance(stroke, par, false);
  overloads_ += gave_up_ ? 1 : 0;
  const auto found = arrivals(stroke);
  readings_.swap(next_);
  take_stock();
  return found;
}

std::span<const Arrival> Tracker::suppose(const Stroke& stroke, const Par& par) noexcept {
  advance(stroke, par, true);
  return arrivals(stroke);
}

// Into next_.
void Tracker::advance(const Stroke& stroke, const Par& par, bool closing_only) noexcept {
  const auto matters = [&](NodeId id) { return !closing_only || !tree_.nodes[id].closes.empty(); };
  offered_.clear();
  work_ = 0;
  gave_up_ = false;
  for_each_run(readings_, [&](std::span<const Reading> alike) {
    const Node& node = tree_.nodes[alike[0].node];
    if (stroke.gap > node.longest_wait) return;
    const float rung = node.shape.cost_of_ringing(stroke, root_of(alike[0])) - par.rung;
    Reading best;
    float best_cost = beam_;
    for (Reading reading : alike) {
      if (node.depth > 0 && stroke.end() - reading.first > Window::capacity - Stroke::most_notes) continue;
      if (!is_free(reading, {})) reading.doubt = std::max(0.0F, reading.doubt + rung);
      reading.excess += rung;
      measure_lag(reading, par.after_rung);
      const PitchClasses lasted = transposed(stroke.lasted, -root_of(reading));
      reading.heard |= lasted;
      reading.firm |= lasted;
      const float cost = cost_of(reading);
      if (cost < best_cost && reading.body >= least_body &&
          std::popcount<PitchClasses>(reading.heard & node.shape.tones) >= 2)
        std::tie(best, best_cost) = std::pair(reading, cost);
      if (matters(reading.node) && !(node.stands_alone && stroke.after_silence && stroke.size > 0))
        go_on(reading, stroke, par);
    }
    if (best_cost >= beam_) return;
    best.doubt = model_.carried * (best.doubt + model_.never_likeliest * best.least_lag);
    best.worst = best_cost;
    for (const NodeId child : node.children) {
      if (matters(child)) begin(child, best.key, &best, stroke, par);
    }
  });
  for (const NodeId first : tree_.firsts) {
    for (int key = 0; key < 12 && matters(first); ++key) begin(first, key, nullptr, stroke, par);
  }
  keep_best();
}

void Tracker::go_on(Reading reading, const Stroke& stroke, const Par& par) noexcept {
  const Node& node = tree_.nodes[reading.node];
  const int root = root_of(reading);
  // Only that those notes stay away tells it from the chord before.
  const bool is_early = node.change == Node::Change::drops && stroke.time - patience < reading.nearly_clear;
  if (is_early && (transposed(stroke.firm, -root) & node.gone) != 0) return;
  if (node.depth == 0 && !node.stands_alone) reading.first = std::max(reading.first, stroke.first - longest_opening);
  const float cost = node.shape.cost_of(stroke.attack, root) - par.attack;
  if (is_free(reading, stroke)) reading.doubt -= cost;
  strike(reading, stroke, cost, par);
}

void Tracker::begin(NodeId id, int key, const Reading* before, const Stroke& stroke, const Par& par) noexcept {
  if (++work_ > most_tries) {
    gave_up_ = true;
    return;
  }
  const Node& node = tree_.nodes[id];
  const int root = (key + node.root) % 12;
  if (!has_class(node.keys, key)) return;
  // A chord begins on a note that the one before lacks, or on its bass. Else it would borrow that one's last notes.
  const PitchClasses struck = transposed(stroke.struck, -root);
  const bool has_news = (struck & node.news) != 0;
  const bool has_bass = stroke.bass != Stroke::no_bass && has_class(node.shape.tones, stroke.bass - root);
  const bool is_on_its_bass = has_bass && pitch_class(stroke.bass - root) == node.shape.bass;
  const bool is_rid = ((struck | transposed(stroke.held, -root)) & node.gone) == 0;
  switch (node.change) {
    case Node::Change::other:
      if (!has_news && !has_bass) return;
      break;
    case Node::Change::adds:
      if (!has_news) return;
      break;
    case Node::Change::drops:
      if (!is_rid || (!has_bass && std::popcount(struck) < 3)) return;
      break;
    case Node::Change::bass:
      if (!is_on_its_bass) return;
      break;
  }
  // Other music may well hear no change where a chord only gains or loses a note.
  const float change = node.change == Node::Change::other ? node.shape.cost_of_change(stroke, root, model_) : 0;
  const float cost = node.shape.cost_of(stroke.attack, root) - par.attack;
  if (change + cost > beam_) return;
  Reading reading = before != nullptr ? *before : Reading{.key = key, .first = stroke.first};
  reading.node = id;
  reading.doubt += change;
  reading.excess = change;
  reading.body = 0;
  reading.was_outlined = false;
  reading.least_lag = beam_;
  reading.heard = reading.firm = 0;
  reading.nearly_clear = never;
  reading.starts[node.depth] = static_cast<std::uint16_t>(stroke.first - reading.first);
  strike(reading, stroke, cost, par);
}

void Tracker::measure_lag(Reading& reading, const Lags& lags) const noexcept {
  const int root = root_of(reading);
  reading.lag = std::clamp(reading.excess, 0.0F, beam_);
  for (const int triad : tree_.nodes[reading.node].kin)
    reading.lag = std::min(reading.lag, lags[triad / 12 * 12 + (triad + root) % 12]);
  reading.least_lag = std::min(reading.least_lag, reading.lag);
  // A seventh chord can gain on the triads, which must not pay off the time in which it was only one of them.
  if (reading.lag == 0) reading.worst = std::max(reading.worst, reading.doubt);
}

void Tracker::strike(Reading& reading, const Stroke& stroke, float cost, const Par& par) noexcept {
  reading.doubt = std::max(0.0F, reading.doubt + cost);
  if (reading.doubt > beam_) return;
  reading.excess += cost;
  measure_lag(reading, par.after_attack);
  // One key that is still down may only overlap the next.
  if (std::popcount(stroke.struck) > 1 || std::popcount(stroke.held) > 1) {
    reading.body = full_body;
  } else if (stroke.size > 0 && (reading.body == 0 || !stroke.is_by_step)) {
    reading.body = std::min(full_body, reading.body + 1);
  }
  reading.heard |= transposed(stroke.struck, -root_of(reading));
  reading.firm |= transposed(stroke.firm, -root_of(reading));
  if (offered_.size() < offered_.capacity()) return offered_.push_back(reading);
  gave_up_ = true;
}

// Viterbi's rule. Of two readings that are alike, the one whose chord began sooner has heard more of it, so it stays
// while that may make up for its cost. One that began later stays only if it costs less.
void Tracker::keep_best() noexcept {
  constexpr std::uint64_t place_bits = 0xFFFF;
  order_.clear();
  for (const Reading& reading : offered_) {
    order_.push_back(std::uint64_t{reading.node} << 24 | static_cast<std::uint64_t>(reading.key) << 20 | order_.size());
  }
  std::ranges::sort(order_);
  next_.clear();
  for (auto first = order_.begin(), end = first; first != order_.end(); first = end) {
    std::array<const Reading*, most_alike + 1> storage{};
    std::size_t count = 0;
    const int depth = tree_.nodes[offered_[*first & place_bits].node].depth;
    for (; end != order_.end() && *end >> 20 == *first >> 20; ++end) {
      storage[count] = &offered_[*end & place_bits];
      for (std::size_t at = count++; at > 0 && storage[at]->start_of(depth) < storage[at - 1]->start_of(depth); --at)
        std::swap(storage[at], storage[at - 1]);
    }
    const std::size_t kept_before = next_.size();
    const auto promise = [&](const Reading& one) { return doubt_at_end(one) + one.worst / 2; };
    for (const Reading* reading : std::span(storage).first(count)) {
      constexpr float rounding = 0.001F;
      if (next_.size() > kept_before && rank_of(*reading) > rank_of(next_.back()) - rounding) continue;
      while (next_.size() > kept_before && promise(*reading) < promise(next_.back())) next_.pop_back();
      if (next_.size() == kept_before + most_alike) next_.pop_back();
      next_.push_back(*reading);
    }
  }
}

bool Tracker::is_clear(Reading& reading, const Stroke& stroke) const noexcept {
  const Node& node = tree_.nodes[reading.node];
  const Shape& shape = node.shape;
  const int root = root_of(reading);
  // Notes that are tied over count, unless the whole chord before is.
  const PitchClasses held = transposed(stroke.held, -root);
  const bool is_held_over = (held & node.gone & ~transposed(stroke.struck, -root)) != 0;
  const PitchClasses tied = is_held_over ? 0 : held;
  const PitchClasses heard = reading.heard | tied;
  const PitchClasses firm = reading.firm | tied;
  // A root in the bass, doubled and with its third, needs no fifth.
  const PitchClasses struck = transposed(stroke.struck, -root);
  const PitchClasses struck_firm = transposed(stroke.firm, -root);
  const bool lacks_only_fifth = (shape.needed & ~fifth & ~struck_firm) == 0 && (struck_firm & ~shape.tones) == 0;
  if (stroke.bass == root && stroke.size >= 3 && (lacks_only_fifth || (shape.needed & ~struck) == 0))
    reading.was_outlined = true;
  if (reading.body < least_body || reading.lag > model_.clear_within || (shape.needed & ~heard & ~fifth) != 0 ||
      std::popcount<PitchClasses>(heard & shape.tones) < 2) {
    reading.nearly_clear = never;
    return false;
  }
  reading.nearly_clear = std::min(reading.nearly_clear, stroke.time);
  if (reading.was_outlined || stroke.time - reading.nearly_clear >= patience) return true;
  if ((is_held_over || node.change == Node::Change::drops) && std::popcount(struck) < 3) return false;
  const PitchClasses telling = shape.needed & pitch_classes(0, 7);
  return (telling & ~firm) == 0 && (node.news == 0 || (node.news & firm) != 0);
}

std::span<const Arrival> Tracker::arrivals(const Stroke& stroke) noexcept {
  // One that costs more than this beyond the best of its like has begun its chord in the one before.
  constexpr float near_best = 0.5F;
  arrivals_.clear();
  for_each_run(next_, [&](std::span<Reading> alike) {
    const Node& node = tree_.nodes[alike[0].node];
    if (node.closes.empty() && node.change != Node::Change::drops) return;
    Arrival best;
    for (Reading& reading : alike) {
      const float cost = std::max(reading.worst, reading.doubt);
      if (!is_clear(reading, stroke) || rank_of(reading) > rank_of(alike.back()) + near_best) continue;
      if (best.reading == nullptr || cost < best.cost) best = {&reading, cost};
    }
    if (best.reading != nullptr && !node.closes.empty()) arrivals_.push_back(best);
  });
  return arrivals_;
}

void Tracker::take_stock() noexcept {
  const auto closes = [&](NodeId id) { return !tree_.nodes[id].closes.empty(); };
  may_close_ = std::ranges::any_of(tree_.firsts, closes) || std::ranges::any_of(readings_, [&](const Reading& reading) {
                 return closes(reading.node) || tree_.nodes[reading.node].leads_to_close;
               });
  is_closing_ = std::ranges::any_of(readings_, [&](const Reading& reading) { return closes(reading.node); });
}

void Tracker::take_over(const Tracker& old) noexcept {
  for (Reading reading : old.readings_) {
    reading.node = tree_.find(old.tree_.nodes[reading.node].signature);
    if (reading.node != no_node && readings_.size() < readings_.capacity()) readings_.push_back(reading);
  }
  take_stock();
}

}  // namespace notecue::harmony
