#include "matchers/follow/follower.hpp"

#include <algorithm>
#include <utility>

namespace notecue::follow {
namespace {

// The bound on a note's work, in steps of the filter's walk. No playing reaches it while the patterns are independent.
// Past that it falls quickly, and the filter asks more.
constexpr double work_while_independent = 1'000'000;
constexpr double least_work = 30'000;
constexpr std::uint64_t steps_to_a_move = 4;
// A reading as likely as the filter's guess, or nearly, spares reading the last seconds again.
constexpr float known_within = 4;
// Reading them arms the pattern if it finds a reading that is worth so much, or whose cost is forgiven.
constexpr float worth_arming = 2;
// Of what reading them gives, the readings this far behind the sighting are kept, as rivals and for its slips.
constexpr int steps_kept = 2;
// Pairings that are no longer needed are dropped once there may be so many.
constexpr std::size_t garbage = 8192;

Breadth breadth_of(const Repertoire& repertoire) {
  Breadth breadth;
  if (!repertoire.options.filter) breadth.paths *= 5;
  // Memory stops growing with the patterns that are always armed.
  constexpr std::size_t fewest_paths = 8;
  breadth.paths = std::max(
      fewest_paths, breadth.paths * independent_patterns / std::max(independent_patterns, repertoire.most_armed));
  return breadth;
}

std::size_t room_for_pairings(const Repertoire& repertoire) {
  std::size_t notes = 0;
  for (const Phrase& phrase : repertoire.phrases) notes += phrase.notes;
  return breadth_of(repertoire).paths * (4 * max_pattern_notes + 8 * repertoire.most_armed) + 4 * notes;
}

}  // namespace

Repertoire::Repertoire(std::vector<Phrase> compiled, std::size_t pattern_count, CompileOptions compile_options,
                       const Parameters& parameters)
    : phrases(std::move(compiled)),
      patterns(pattern_count),
      options(compile_options),
      model(parameters),
      seeds(options.filter ? phrases : std::span<const Phrase>(), std::ranges::count(phrases, false, &Phrase::inverted),
            model) {
  std::size_t filtered = 0;
  for (const Phrase& phrase : phrases) {
    if (phrase.inverted) continue;
    if (options.filter && SeedIndex::has_seeds(phrase)) {
      ++filtered;
    } else {
      always_armed.push_back(phrase.pattern);
    }
  }
  most_armed = always_armed.size() + std::min(filtered, independent_patterns);
  const double crowding = std::max(1.0, static_cast<double>(filtered + always_armed.size()) / independent_patterns);
  const double work = std::max(least_work, work_while_independent / (crowding * crowding));
  most_work = options.filter ? static_cast<std::uint64_t>(work) : ~std::uint64_t{0};
}

std::span<const Phrase> Repertoire::phrases_of(PatternId pattern) const noexcept {
  return {std::ranges::lower_bound(phrases, pattern, {}, &Phrase::pattern),
          std::ranges::upper_bound(phrases, pattern, {}, &Phrase::pattern)};
}

Follower::Follower(const Repertoire& repertoire)
    : repertoire_(repertoire),
      tracker_(repertoire.model, breadth_of(repertoire), room_for_pairings(repertoire)),
      spare_trails_(room_for_pairings(repertoire)),
      referee_(tracker_, repertoire.options.all),
      filter_(repertoire.seeds, repertoire.phrases, repertoire.model),
      slots_(repertoire.most_armed),
      slot_of_(repertoire.patterns, no_slot),
      cancelled_before_(repertoire.patterns) {
  scratch_.reserve(breadth_of(repertoire).paths);
  for (Armed& slot : slots_) slot.track.beam.reserve(breadth_of(repertoire).paths);
  for (const PatternId pattern : repertoire.always_armed) arm(pattern)->starts = {repertoire.phrases_of(pattern)};
}

void Follower::on_note(const Window& window, PlayingSink& sink) noexcept {
  const std::int64_t index = window.end() - 1;
  const Window::Entry& entry = window.entry(index);
  const int pitch = entry.note.pitch.number();
  const std::uint64_t before = work();
  const auto has_time = [&](std::uint64_t steps) { return work() - before + steps < repertoire_.most_work; };
  // In a flood every phrase fits somewhere, so each note would take all the work that is allowed, for a false match.
  bool is_overloaded = window.is_flooded();
  // A closing note that was expected is answered before anything else is looked at.
  for (const bool closing_only : {true, false}) {
    for (Armed& one : armed()) {
      if (is_overloaded || one.heard == index || (closing_only && !one.track.closing.has(pitch))) continue;
      hear(one, window, sink);
      is_overloaded = !has_time(0);
    }
  }
  if (!repertoire_.seeds.seeds.empty() && !is_overloaded) {
    // Half of what is left is kept for what the filter finds.
    const auto sightings = filter_.sightings(window, (repertoire_.most_work - (work() - before)) / 2);
    const auto pattern_of = [&](std::size_t at) { return repertoire_.phrases[sightings[at].phrase].pattern; };
    for (std::size_t at = 0; at < sightings.size() && !is_overloaded; ++at) {
      Armed* armed = arm(pattern_of(at));
      if (armed == nullptr) continue;
      drop_garbage();
      catch_up(*armed, sightings[at], window);
      is_overloaded = !has_time(filter_.steps());
      // Only once all its rivals are there.
      if (is_overloaded || at + 1 == sightings.size() || pattern_of(at + 1) != armed->pattern)
        referee_.decide(armed->track, window, entry.note.time, cancelled_before_[armed->pattern], sink);
    }
    is_overloaded = is_overloaded || filter_.gave_up();
  }
  overloads_ += is_overloaded ? 1 : 0;
  tidy(entry.note.time);
}

void Follower::on_deadline(const Window& window, PlayingSink& sink) noexcept {
  const Time now = deadline_;
  for (Armed& one : armed()) {
    if (one.track.deadline <= now) referee_.decide(one.track, window, now, cancelled_before_[one.pattern], sink);
  }
  tidy(now);
}

Follower::Armed* Follower::arm(PatternId pattern) noexcept {
  std::uint32_t& slot = slot_of_[pattern];
  if (slot != no_slot) return &slots_[slot];
  if (armed_ == slots_.size()) {
    ++overloads_;
    return nullptr;
  }
  slot = static_cast<std::uint32_t>(armed_++);
  slots_[slot] = {.track = {.beam = std::move(slots_[slot].track.beam), .closing = {}}, .pattern = pattern};
  return &slots_[slot];
}

void Follower::hear(Armed& armed, const Window& window, PlayingSink& sink) noexcept {
  armed.heard = window.end() - 1;
  if (armed.track.beam.empty() && armed.starts.phrases.empty()) return;
  tracker_.hear(armed.track.beam, window, armed.heard, armed.starts);
  referee_.watch(armed.track.beam, window, armed.heard);
  referee_.decide(armed.track, window, window.newest().time, cancelled_before_[armed.pattern], sink);
}

void Follower::catch_up(Armed& armed, const Sighting& sighting, const Window& window) noexcept {
  const Phrase& phrase = repertoire_.phrases[sighting.phrase];
  const std::int64_t newest = window.end() - 1;
  const Pairing sighted{newest, static_cast<std::int16_t>(sighting.step),
                        static_cast<std::int16_t>(sighting.transpose)};
  const auto is_known = [&](const Path& path) {
    return path.reading.latest == sighted && path.reading.phrase == &phrase &&
           path.worth >= sighting.evidence - known_within;
  };
  // A playing that has just fired is sighted on its closing note too.
  if (armed.track.claimed_closing == newest || std::ranges::any_of(armed.track.beam, is_known)) return;

  std::int64_t from = newest;
  while (from > window.begin() && window[from - 1].time >= sighting.from) --from;
  read_back(window, from, sighting.to,
            {std::span(&phrase, 1), sighting.lowest_key, sighting.highest_key, sighting.stretch}, &armed);
  const auto convinces = [&](const Path& path) {
    return path.reading.latest.index == newest && path.reading.latest.step + 1 >= sighting.step &&
           (path.worth > worth_arming ||
            path.reading.score.cost(phrase, repertoire_.model) <= forgiven(phrase, repertoire_.model));
  };
  if (std::ranges::none_of(scratch_, convinces)) return;
  // What was over before this note would be told late.
  for (const Path& path : scratch_) {
    if (path.over >= window.newest().time && path.reading.latest.step >= sighting.step - steps_kept)
      tracker_.merge(armed.track.beam, path);
  }
}

// Into scratch_.
void Follower::read_back(const Window& window, std::int64_t from, Time starts_until, const Starts& starts,
                         const Armed* armed) noexcept {
  const Spent spent = armed != nullptr ? referee_.spent_by(armed->track, window) : Spent();
  scratch_.clear();
  for (std::int64_t index = from; index < window.end(); ++index) {
    tracker_.hear(scratch_, window, index, window[index].time <= starts_until ? starts : Starts(), &spent);
    referee_.watch(scratch_, window, index);
  }
}

void Follower::tidy(Time now) noexcept {
  deadline_ = never;
  for (std::size_t slot = armed_; slot-- > 0;) {
    Armed& one = slots_[slot];
    deadline_ = std::min(deadline_, one.track.deadline);
    if (!one.track.is_idle(now) || !one.starts.phrases.empty()) continue;
    slot_of_[slots_[--armed_].pattern] = static_cast<std::uint32_t>(slot);
    slot_of_[one.pattern] = no_slot;
    std::swap(one, slots_[armed_]);
  }
  drop_garbage();
}

void Follower::drop_garbage() noexcept {
  Trails& trails = tracker_.trails();
  if (trails.size() < 2 * pairings_kept_ + garbage && trails.room() > trails.size()) return;
  spare_trails_.begin_copy_of(trails);
  for (Armed& one : armed()) move_trails(one.track, trails, spare_trails_);
  std::swap(trails, spare_trails_);
  pairings_kept_ = trails.size();
}

void Follower::move_trails(Track& track, const Trails& from, Trails& to) noexcept {
  for (Trail& claim : track.claims) claim = to.copy(from, claim);
  std::erase_if(track.beam, [&](Path& path) { return (path.trail = to.copy(from, path.trail)) == no_trail; });
}

std::uint64_t Follower::work() const noexcept { return tracker_.work() * steps_to_a_move; }

void Follower::take_over(const Follower& old, std::span<const PatternId> new_ids) noexcept {
  filter_.take_over(old.filter_);
  tracker_.trails().begin_copy_of(old.tracker_.trails());
  for (PatternId pattern = 0; pattern < new_ids.size(); ++pattern) {
    if (new_ids[pattern] != no_pattern) cancelled_before_[new_ids[pattern]] = old.cancelled_before_[pattern];
  }
  for (const Armed& one : std::span(old.slots_).first(old.armed_)) {
    Armed* armed = new_ids[one.pattern] != no_pattern ? arm(new_ids[one.pattern]) : nullptr;
    if (armed == nullptr) continue;
    const Track& was = one.track;
    armed->track = {std::move(armed->track.beam), was.closing, was.deadline, was.claims_until, was.claims,
                    was.claimed_closing};
    // Its beam may have been wider.
    armed->track.beam.assign(was.beam.begin(), was.beam.begin() + std::min(was.beam.size(), scratch_.capacity()));
    move_trails(armed->track, old.tracker_.trails(), tracker_.trails());
    for (Path& path : armed->track.beam)
      path.reading.phrase = &repertoire_.phrases_of(armed->pattern)[path.reading.phrase->inverted ? 1 : 0];
    deadline_ = std::min(deadline_, armed->track.deadline);
  }
}

// The filter sights a playing only once it is some way in, so its beginning is sought here.
Progress Follower::progress(const Window& window, PatternId pattern, Time now) noexcept {
  const auto phrases = repertoire_.phrases_of(pattern);
  if (phrases.empty() || window.end() == 0 || window.is_flooded()) return {};
  const Armed* armed = slot_of_[pattern] != no_slot ? &slots_[slot_of_[pattern]] : nullptr;
  const std::size_t size = tracker_.trails().size();
  constexpr int most_notes_back = 64;
  read_back(window, std::max(window.begin(), window.end() - most_notes_back), never, {phrases}, armed);
  tracker_.trails().rewind(size);

  Progress best;
  float best_worth = 0;
  const auto consider = [&](const Path& path) {
    constexpr float worth_of_a_step = 2;
    const Reading& reading = path.reading;
    const int step = reading.latest.step;
    // Optional steps count only if they were played.
    const int behind = std::max<int>(reading.phrase->steps[step].steps_due, std::min(step, reading.notes - 1));
    const float worth = worth_of_a_step * static_cast<float>(behind) -
                        reading.score.cost(*reading.phrase, repertoire_.model) -
                        reading.cost_of_spent(repertoire_.model);
    if (step == reading.phrase->last() || worth <= best_worth || reading.overdue() < now) return;
    if (reading.first_index < cancelled_before_[pattern]) return;
    best_worth = worth;
    best = {reading.phrase->steps[step + 1].note - reading.awaited, reading.latest.transpose,
            window[reading.first_index].time, reading.overdue()};
  };
  std::ranges::for_each(scratch_, consider);
  if (armed != nullptr) std::ranges::for_each(armed->track.beam, consider);
  return best;
}

bool Follower::awaits(const Note& note) const noexcept {
  return std::ranges::any_of(std::span(slots_).first(armed_), [&](const Armed& one) {
    return one.track.closing.has(note.pitch.number()) &&
           std::ranges::any_of(one.track.beam, [&](const Path& path) { return would_close(path, note); });
  });
}

void Follower::cancel(const Window& window, PatternId pattern) noexcept { cancelled_before_[pattern] = window.end(); }

}  // namespace notecue::follow
