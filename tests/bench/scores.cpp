#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>

#include "tests/bench/bench.hpp"
#include "tests/bench/cuts.hpp"
#include "tests/bench/summary.hpp"
#include "tests/support/paths.hpp"

namespace notecue::bench::scores_bench {
namespace {

const std::vector<Recital>& recitals() {
  static const std::vector<Recital> all = [] {
    const auto folder = test::shared("data/recitals");
    return folder ? read_recitals(*folder) : std::vector<Recital>();
  }();
  return all;
}

// The recitals' own scores, and then the same in other keys.
std::shared_ptr<const scores::SetList> full_set_list() {
  std::vector<scores::Piece> pieces;
  for (int round = 0; pieces.size() < scores::most_scores; ++round) {
    const int semitones = round % 2 == 0 ? round : -round;
    for (const Recital& recital : recitals()) {
      if (pieces.size() == scores::most_scores) break;
      scores::Piece& piece = pieces.emplace_back(recital.piece);
      piece.key = pieces.size();
      for (scores::ScoreNote& note : piece.score.notes) note.pitch = Pitch(note.pitch.number() + semitones);
    }
  }
  return scores::SetList::compile(std::move(pieces));
}

struct Tallies {
  void add(scores::Follower& follower, const Recital& recital, std::size_t piece) {
    for (const RecitalTake& take : recital.takes) played.add(recital, piece, take, follow_take(follower, take));
    practised.add(recital, piece, recital.practice, follow_take(follower, recital.practice));
  }

  void print(std::string_view name) const {
    fmt::print("| {} | {:.4f} | {:.0f} of {:.0f} | {:.4f} | {:.4f} | {:.2f} | {:g} | {:.3f} | {:.1f} |\n", name,
               played.exact / played.onsets, played.tracked, played.takes, played.on_time / played.downbeats,
               played.missed / played.downbeats, 100 * played.false_cues / played.downbeats, practised.median_lock(),
               practised.settled / practised.later_onsets, 100 * practised.false_cues / practised.downbeats);
  }

  FollowingTally played, practised;
};

void add_share(const std::string& measure, double value, double target, bool is_least) {
  add_row({"scores: " + measure, fmt::format("{:.4g}", value), "", "",
           fmt::format("at {} {:g}", is_least ? "least" : "most", target),
           met_if(is_least ? value >= target : value <= target)});
}

void measure_silence() {
  std::size_t sum = 0, most = 0;
  for (const Recital& loaded : recitals()) {
    scores::Follower follower(scores::SetList::compile({loaded.piece}));
    std::size_t cues = 0;
    for (const Recital& other : recitals()) {
      if (&other == &loaded) continue;
      for (const RecitalTake& take : other.takes) cues += follow_take(follower, take).passings.size();
    }
    sum += cues;
    most = std::max(most, cues);
  }
  fmt::print("\nCues fired by the other pieces' takes: at most {} for one score, and {} for all of them.\n", most, sum);
  add_share("cues on other music", static_cast<double>(most), 2, false);
}

void measure_cuts() {
  fmt::print("\n| Bars cut | A skipped cue fires | If the next note is one that was due |\n|---|---|---|\n");
  for (const std::uint32_t bars : {1U, 4U, 16U}) {
    CutTally tally;
    for (const Recital& recital : recitals()) tally.add(recital, recital.takes[0], bars);
    fmt::print("| {} | {} of {} | {} of {} |\n", bars, tally.plain.false_cues, tally.plain.cuts, tally.alike.false_cues,
               tally.alike.cuts);
  }
}

void measure_accuracy() {
  if (recitals().empty()) return;
  std::array<Tallies, 2> halves;
  Tallies all, listed;
  scores::Follower of_all(full_set_list());
  for (std::size_t at = 0; at < recitals().size(); ++at) {
    scores::Follower follower(scores::SetList::compile({recitals()[at].piece}));
    halves[at % 2].add(follower, recitals()[at], 0);
    all.add(follower, recitals()[at], 0);
    listed.add(of_all, recitals()[at], at);
  }
  fmt::print("| Pieces | Exact | Tracked | On time | Missed | False | Practice: locked | Settled | False |\n");
  fmt::print("|---|---|---|---|---|---|---|---|---|\n");
  halves[0].print("first, third, ...");
  halves[1].print("second, fourth, ...");
  all.print("all");
  listed.print("all, among 100 scores");
  const auto& [played, practised] = all;
  add_share("exact", played.exact / played.onsets, 0.98, true);
  add_share("tracked", played.tracked / played.takes, 1, true);
  add_share("cues on time", played.on_time / played.downbeats, 0.985, true);
  add_share("cues missed", played.missed / played.downbeats, 0.002, false);
  add_share("false cues in 100", 100 * played.false_cues / played.downbeats, 0.2, false);
  add_share("practice, onsets to lock", practised.median_lock(), 3, false);
  add_share("practice, settled", practised.settled / practised.later_onsets, 0.93, true);
  add_share("practice, false cues in 100", 100 * practised.false_cues / practised.downbeats, 5, false);
  measure_silence();
  measure_cuts();
}

struct Deaf final : scores::FollowerSink {
  void on_passing(const scores::Passing& /*passing*/) noexcept override {}
  void on_position(const scores::Position& /*position*/) noexcept override {}
};

// Prints a row and returns the mean. Each note's time is the least of several runs, which leaves out interruptions.
double time_notes(std::string_view name, const std::shared_ptr<const scores::SetList>& set, const RecitalTake& take) {
  constexpr int runs = 5;
  scores::Follower follower(set);
  Deaf sink;
  std::vector<double> times(take.notes.size(), 1);
  for (int run = 0; run < runs; ++run) {
    follower.reset();
    for (std::size_t at = 0; at < times.size(); ++at) {
      const auto start = std::chrono::steady_clock::now();
      follower.push(take.notes[at], sink);
      times[at] = std::min(times[at], std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
  }
  std::ranges::sort(times);
  double mean = 0;
  for (const double time : times) mean += time / static_cast<double>(times.size());
  fmt::print("| {} | {} | {} | {} | {} |\n", name, set->pieces().size(), duration_text(mean),
             duration_text(times[times.size() * 99 / 100]), duration_text(times.back()));
  return mean;
}

void measure_speed() {
  if (recitals().empty()) return;
  const Recital& longest =
      *std::ranges::max_element(recitals(), {}, [](const Recital& each) { return each.piece.score.notes.size(); });
  const auto one = scores::SetList::compile({longest.piece}), all = full_set_list();
  RecitalTake mirrored = longest.takes[0];
  for (Note& note : mirrored.notes) note.pitch = Pitch(Pitch::count - 1 - note.pitch.number());
  fmt::print("The longest score is {}, with {} notes and a mark at each bar.\n\n", longest.name,
             longest.piece.score.notes.size());
  fmt::print("| Playing | Scores | Mean | 99% | Most |\n|---|---|---|---|---|\n");
  const double alone = time_notes("a performance", one, longest.takes[0]);
  const double listed = time_notes("a performance", all, longest.takes[0]);
  for (const auto& set : {one, all}) time_notes("practice", set, longest.practice);
  const double other_alone = time_notes("other music", one, mirrored);
  const double other_listed = time_notes("other music", all, mirrored);
  const auto megabytes = [](std::size_t bytes) { return static_cast<double>(bytes) / 1e6; };
  const std::size_t state = scores::Follower(one).bytes();
  fmt::print("\nThat score takes {} MB, the {} take {} MB, and each input {} MB more.\n",
             figure(megabytes(one->bytes())), all->pieces().size(), figure(megabytes(all->bytes())),
             figure(megabytes(state)));
  add_row({"scores: a note, on the longest", duration_text(alone), "", "", "under 20 µs", met_if(alone < 20e-6)});
  add_within("scores: a note, among 100", listed, "one score", alone, 2);
  add_within("scores: other music, among 100", other_listed, "one score", other_alone, 2);
  const double memory = megabytes(one->bytes() + state);
  add_row({"scores: memory of the longest", figure(memory) + " MB", "", "", "under 5 MB", met_if(memory < 5)});
}

const Registration accuracy_part("scores", "following the recitals' scores", measure_accuracy);
const Registration speed_part("scores-speed", "the time and memory that following a score takes", measure_speed);

}  // namespace
}  // namespace notecue::bench::scores_bench
