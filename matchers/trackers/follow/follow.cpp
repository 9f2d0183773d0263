#include "matchers/trackers/follow/follow.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "matchers/filters/seed_filter.hpp"
#include "matchers/trackers/follow/progress.hpp"
#include "matchers/trackers/follow/referee.hpp"

namespace notecue {
namespace {
using namespace std::chrono_literals;
using follow::Phrase;
using follow::Referee;

struct FollowMatcher final : Matcher {
  FollowMatcher(std::vector<Phrase> compiled, std::size_t pattern_count, CompileOptions compile_options)
      : phrases(std::move(compiled)), patterns(pattern_count), options(compile_options) {
    SeedIndex::Builder builder;
    for (std::uint32_t id = 0; id < phrases.size(); ++id) {
      if (!options.filter || !builder.add(phrases[id], id)) unfiltered.push_back(id);
    }
    seeds = builder.build();
  }

  [[nodiscard]] std::unique_ptr<MatcherState> make_state() const override;

  // Phrases are in the order of their patterns, an inversion after its original.
  [[nodiscard]] std::span<const Phrase> phrases_of(PatternId pattern) const noexcept {
    return {std::ranges::lower_bound(phrases, pattern, {}, &Phrase::pattern),
            std::ranges::upper_bound(phrases, pattern, {}, &Phrase::pattern)};
  }

  std::vector<Phrase> phrases;
  std::size_t patterns;
  CompileOptions options;
  SeedIndex seeds;
  std::vector<std::uint32_t> unfiltered;  // tracked at every note
};

class FollowState final : public MatcherState {
 public:
  explicit FollowState(const FollowMatcher& matcher)
      : matcher_(matcher),
        filter_(matcher.seeds, matcher.phrases),
        referee_(matcher.phrases, matcher.patterns, matcher.options) {}

  void on_note(const Window& window, MatchSink& sink) noexcept override {
    const Time now = window.newest().time;
    filter_.hear(window);
    referee_.on_note(window);
    // Those who expect a note come first, so a closing note is answered before the search for seeds.
    const auto expired = [&](const Armed& armed) { return armed.until < now; };
    armed_count_ = std::remove_if(armed_.begin(), armed_.begin() + armed_count_, expired) - armed_.begin();
    for (const Armed& one : armed()) hear_ending(window, one);
    for (const std::uint32_t id : matcher_.unfiltered) {
      const Phrase& phrase = matcher_.phrases[id];
      for (int step = phrase.last(); step >= Referee::first_step(phrase); --step) referee_.hear(window, id, step);
    }
    referee_.decide(window, now, sink);

    for (const Candidate& candidate : filter_.candidates(window)) arm(window, candidate);
    referee_.decide(window, now, sink);
  }

  [[nodiscard]] Time deadline() const noexcept override { return referee_.deadline(); }

  void on_deadline(const Window& window, MatchSink& sink) noexcept override {
    referee_.decide(window, referee_.deadline(), sink);
  }

  void take_over(const MatcherState& state, std::span<const PatternId> new_ids,
                 const Window& /*window*/) noexcept override {
    const auto& old = static_cast<const FollowState&>(state);
    const auto new_phrase = [&](std::uint32_t id) -> std::optional<std::uint32_t> {
      const Phrase& phrase = old.matcher_.phrases[id];
      if (new_ids[phrase.pattern] == no_pattern) return std::nullopt;
      return &matcher_.phrases_of(new_ids[phrase.pattern])[phrase.inverted ? 1 : 0] - matcher_.phrases.data();
    };
    filter_.take_over(old.filter_);
    referee_.take_over(old.referee_, new_ids, new_phrase);
    for (Armed one : std::span(old.armed_).first(old.armed_count_)) {
      if (const auto phrase = new_phrase(one.candidate.phrase)) {
        one.candidate.phrase = *phrase;
        armed_[armed_count_++] = one;
      }
    }
  }

  Progress progress(const Window& window, PatternId pattern, Time now) noexcept override {
    Progress best;
    for (const Phrase& phrase : matcher_.phrases_of(pattern)) {
      const Progress found = follow::progress_of(referee_.tracker(), window, referee_.claims(), phrase, now);
      if (found.notes > best.notes) best = found;
    }
    return best;
  }

  void cancel(const Window& window, PatternId pattern) noexcept override {
    if (!matcher_.phrases_of(pattern).empty()) referee_.cancel(window, pattern);
  }

  [[nodiscard]] std::uint64_t overloads() const noexcept override {
    return overloads_ + filter_.overloads() + referee_.overloads();
  }

 private:
  static constexpr std::size_t max_armed = 2048;

  // A candidate that waits for the last steps of its phrase.
  struct Armed {
    Candidate candidate;
    Time since{};  // when its seed ended
    Time until{};
    float stretch = 1;
  };

  std::span<Armed> armed() noexcept { return std::span(armed_).first(armed_count_); }

  // Tries the newest note as each of the phrase's last steps that it is near in pitch and not too early for.
  void hear_ending(const Window& window, const Armed& one) noexcept {
    const Phrase& phrase = matcher_.phrases[one.candidate.phrase];
    const int written = window.newest().pitch.number() - one.candidate.guess.transpose;
    const auto elapsed = static_cast<float>(to_seconds(window.newest().time - one.since));
    const int seed_step = one.candidate.guess.step;
    for (int step = phrase.last(); step >= Referee::first_step(phrase); --step) {
      const auto pitches = phrase.pitches_of(phrase.steps[step]);
      if (written < pitches.front() - 2 || written > pitches.back() + 2) continue;
      const float expected = one.stretch * (phrase.steps[step].onset() - phrase.steps[seed_step].onset());
      if (phrase.has_rhythm && (step < seed_step || elapsed < expected / 3)) continue;
      Candidate ending = one.candidate;
      ending.guess.step = step;
      if (filter_.confirms(window, ending)) referee_.hear(window, ending.phrase, step);
    }
  }

  void arm(const Window& window, const Candidate& candidate) noexcept {
    const Phrase& phrase = matcher_.phrases[candidate.phrase];
    const int step = candidate.guess.step;
    const float stretch = std::exp(candidate.guess.log_stretch);
    const Time rest =
        phrase.has_rhythm
            ? from_seconds(std::min(1e6, 1.5 * stretch * (phrase.steps.back().onset() - phrase.steps[step].onset())))
            : follow::longest_free_gap * (phrase.last() - step);
    const Time now = window.newest().time;
    Armed fresh{candidate, now, now + rest + (step < phrase.last() ? 2s : Time(200ms)), stretch};
    if (step >= Referee::first_step(phrase)) referee_.hear(window, candidate.phrase, step);
    // A later seed of the same playing takes the place of an earlier one.
    const auto known = std::ranges::find_if(armed(), [&](const Armed& one) {
      const SeedGuess& guess = one.candidate.guess;
      if (one.candidate.phrase != candidate.phrase || guess.transpose != candidate.guess.transpose) return false;
      if (!phrase.has_rhythm) return true;
      const float expected = one.stretch * (phrase.steps[step].onset() - phrase.steps[guess.step].onset());
      return guess.step <= step && std::abs(guess.log_stretch - candidate.guess.log_stretch) < 0.25F &&
             std::abs(static_cast<float>(to_seconds(now - one.since)) - expected) <= expected / 4;
    });
    if (known != armed().end()) {
      fresh.candidate.sure |= known->candidate.sure;
      if (!phrase.has_rhythm) fresh.until = std::max(fresh.until, known->until);
      *known = fresh;
    } else if (armed_count_ < max_armed) {
      armed_[armed_count_++] = fresh;
    } else {
      ++overloads_;
    }
  }

  const FollowMatcher& matcher_;
  SeedFilter filter_;
  Referee referee_;
  std::array<Armed, max_armed> armed_{};
  std::size_t armed_count_ = 0;
  std::uint64_t overloads_ = 0;
};

std::unique_ptr<MatcherState> FollowMatcher::make_state() const { return std::make_unique<FollowState>(*this); }

}  // namespace

std::unique_ptr<const Matcher> compile_follow(std::span<const Pattern> patterns, CompileOptions options) {
  std::vector<Phrase> phrases;
  for (PatternId id = 0; id < patterns.size(); ++id) {
    if (patterns[id].options.model != Model::follow) continue;
    phrases.emplace_back(patterns[id], id);
    if (patterns[id].options.inversion) phrases.emplace_back(patterns[id], id, true);
  }
  if (phrases.empty()) return nullptr;
  return std::make_unique<FollowMatcher>(std::move(phrases), patterns.size(), options);
}

}  // namespace notecue
