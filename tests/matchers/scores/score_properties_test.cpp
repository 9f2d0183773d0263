#include <catch2/catch.hpp>

#include "tests/matchers/scores/recital.hpp"
#include "tests/support/allocations.hpp"

namespace notecue::test::score_properties_test {
namespace {

using namespace scores;

double uniform(std::mt19937& random, double least, double most) {
  return least + (most - least) * static_cast<double>(random() % 1000) / 1000;
}

// With few pitches, so that runs recur.
Score dense_score(std::mt19937& random) {
  Score score = composed(random() % 1000, bars_up_to(1 + static_cast<int>(random() % 30)));
  for (ScoreNote& note : score.notes)
    note.pitch = Pitch(note.pitch.number() % 3 + (note.hand == Hands::left ? 48 : 60));
  return score;
}

// Stops, jumps, hands, slips and noise.
Pianist erratic_pianist(std::mt19937& random, const std::vector<Piece>& pieces) {
  Pianist pianist;
  for (int stretch = 0; stretch < 6; ++stretch) {
    const Score& score = pieces[random() % pieces.size()].score;
    const auto from = static_cast<double>(random() % 3 == 0 ? 0 : random() % (4 * score.bars.size()));
    pianist.quarter = uniform(random, 0.1, 1.2);
    pianist.play(score, from, from + uniform(random, 1, 40), static_cast<Hands>(random() % 3)).wait(random() % 4 * 3.0);
  }
  for (int stray = 0; stray < 20; ++stray)
    pianist.add(uniform(random, 0, pianist.now), static_cast<int>(random() % 128));
  return pianist;
}

std::vector<Piece> small_set_list(std::mt19937& random) {
  std::vector<Piece> pieces{with_mark_at_each_bar(composed(random() % 1000, {1, 2, 3, 1, 2, 4, 5, 5, 6, 1, 2, 4}), 1),
                            with_mark_at_each_bar(composed(random() % 1000, bars_up_to(10)), 2),
                            with_mark_at_each_bar(dense_score(random), 3)};
  silence(pieces[0].score, 11, 13);
  silence(pieces[1].score, 14, 21);
  for (Piece& piece : pieces) piece.marks[random() % piece.marks.size()].lead = from_seconds(uniform(random, 0, 3));
  return pieces;
}

auto outline(const Told& told) {
  std::vector<std::tuple<Time, std::size_t, double>> events;
  events.reserve(told.passings.size() + told.positions.size());
  for (const Passing& each : told.passings) events.emplace_back(each.where.at, each.where.piece, each.where.position);
  for (const Position& each : told.positions) events.emplace_back(each.at, each.piece, each.position);
  return events;
}

struct Counter final : FollowerSink {
  void on_passing(const Passing& /*passing*/) noexcept override { ++passings; }
  void on_position(const Position& /*position*/) noexcept override {}
  int passings = 0;
};

}  // namespace

TEST_CASE("the run index finds what trying every way finds") {
  std::mt19937 random(GENERATE(range(0U, 20U)));
  const std::vector<Score> scores{dense_score(random), dense_score(random), dense_score(random)};
  const std::vector<Chart> charts(scores.begin(), scores.end());
  const RunIndex index(charts);
  std::vector<RunNote> run(1 + random() % 7);
  for (RunNote& note : run) {
    const unsigned way = random() % 4;
    note = {static_cast<std::uint8_t>((random() % 5 == 0 ? 48 : 60) + random() % 3), way<2, way> 0};
  }
  std::map<std::pair<std::size_t, Hands>, std::multiset<double>> found;
  std::vector<Sighting> sightings(64 * RunIndex::block_words);
  for (std::size_t block = 0; block < index.blocks(); ++block) {
    for (const Sighting& each : std::span(sightings).first(index.search(block, run, sightings)))
      found[{each.piece, each.hands}].insert(charts[each.piece].chords[each.chord].position);
  }
  for (std::size_t piece = 0; piece < scores.size(); ++piece) {
    for (const Hands hands : {Hands::both, Hands::right, Hands::left})
      CHECK(std::ranges::equal(found[{piece, hands}], ends_of_run(scores[piece], hands, run)));
  }
}

TEST_CASE("three right notes after a slip, the place is one that the edit distance allows") {
  const unsigned seed = GENERATE(range(0U, 15U));
  std::mt19937 random(seed);
  const Score score = composed(seed, bars_up_to(20), false);
  Pianist pianist;
  std::vector<int> keys, since_slip;
  int right = 0;
  for (const ScoreNote& note : score.notes) {
    const auto strike = [&](double delay, int key, bool is_right) {
      pianist.add(1 + note.start / 2 + delay + uniform(random, -0.02, 0.02), keys.emplace_back(key));
      since_slip.push_back(right = is_right ? right + 1 : 0);
    };
    const unsigned slip = note.start < 4 ? 99 : random() % 30;
    if (slip == 0) right = 0;
    if (slip != 0) strike(0, note.pitch.number() + (slip == 1 ? 1 : 0), slip != 1);
    if (slip == 2) strike(0.1, note.pitch.number() - 2, false);
  }
  const Told told = told_of({{score}}, pianist);
  const auto ends = nearest_ends(score, keys);
  for (std::size_t at = 0; at < keys.size(); ++at) {
    if (since_slip[at] >= 3) CHECK(ends[at].contains(told.position_at(to_seconds(pianist.notes[at].time))));
  }
}

TEST_CASE("on any way through the repeats, marks are passed when the player's own way passes them") {
  const unsigned seed = GENERATE(range(0U, 20U));
  CAPTURE(seed);
  std::mt19937 random(seed);
  // A repeat with two endings, a plain one, and a da capo.
  Piece piece{composed(seed, {1, 2, 3, 4, 1, 2, 3, 5, 6, 7, 6, 7, 8, 9, 1, 2, 3, 5})};
  for (int mark = 0; mark < 12; ++mark) {
    const int number = 2 + static_cast<int>(random() % 8);
    const double offset = static_cast<double>(4 + random() % 9) / 4;
    Mark& added = piece.marks.emplace_back();
    added.lead = from_seconds(random() % 3 == 0 ? 0.15 : 0);
    for (const Bar& bar : piece.score.bars) {
      if (bar.number == number) added.positions.push_back(bar.start + offset);
    }
  }
  Pianist pianist{.quarter = uniform(random, 0.3, 0.9)};
  pianist.play(piece.score, 0, 12);
  for (unsigned times = random() % 3; times > 0; --times) pianist.play(piece.score, 12, 28);
  pianist.play(piece.score, 28, 40);
  if (random() % 2 == 0) pianist.play(piece.score, 40, 48);
  pianist.play(piece.score, 48, 72);
  const Told told = told_of({piece}, pianist);
  std::map<std::size_t, std::vector<double>> expected;
  for (const auto& [time, mark] : passings_in(piece.marks, pianist.passages)) expected[mark].push_back(time);
  for (std::size_t mark = 0; mark < piece.marks.size(); ++mark)
    CHECK_THAT(told.times_of(mark), Catch::Matchers::Approx(expected[mark]).margin(0.05));
}

TEST_CASE("a reload changes nothing, and neither does how often the time is told") {
  const unsigned seed = GENERATE(range(0U, 8U));
  CAPTURE(seed);
  std::mt19937 random(seed);
  const std::vector<Piece> pieces = small_set_list(random);
  const auto set = SetList::compile(pieces);
  const Pianist pianist = erratic_pianist(random, pieces);
  Follower follower(set);
  Told told;
  for (double from = 0, to = 0; from < pianist.now + 60; from = to) {
    told.hear(follower, pianist, from, to = from + uniform(random, 0.01, 8));
    Follower heir(set);
    heir.take_over(follower);
    follower = std::move(heir);
  }
  CHECK(outline(told) == outline(told_of(pieces, pianist)));
}

TEST_CASE("whatever is played, what is told is in order and within the score") {
  const unsigned seed = GENERATE(range(100U, 112U));
  CAPTURE(seed);
  std::mt19937 random(seed);
  const std::vector<Piece> pieces = small_set_list(random);
  const Pianist pianist = erratic_pianist(random, pieces);
  const Told told = told_of(pieces, pianist);
  CHECK(std::ranges::is_sorted(told.passings, {}, [](const Passing& each) { return each.where.at; }));
  CHECK(std::ranges::all_of(told.positions, [](const Position& each) {
    return each.confidence > 0 && each.confidence <= 1 && each.bpm > 0 && std::isfinite(each.bpm);
  }));
  std::vector<std::size_t> paired;
  for (const Stretch& stretch : pair_with_scores(*SetList::compile(pieces), pianist.notes)) {
    for (const PairedNote& note : stretch.notes) {
      paired.push_back(note.played);
      if (note.kind != PairedNote::right) continue;
      REQUIRE(pieces[stretch.piece].score.notes.at(note.written).pitch == pianist.notes[note.played].pitch);
    }
  }
  CHECK(std::ranges::adjacent_find(paired, std::greater_equal()) == paired.end());
}

TEST_CASE("following allocates nothing") {
  std::mt19937 random(1);
  const std::vector<Piece> pieces = small_set_list(random);
  const Pianist pianist = erratic_pianist(random, pieces);
  Follower follower = follower_of(pieces), heir = follower_of({pieces[1]});
  Counter counter;
  const auto before = allocations();
  follower.locate(1, 4, Time(0));
  for (const Note& note : pianist.notes) {
    follower.advance(note.time, counter);
    follower.push(note, counter);
  }
  if (const auto next = follower.next_mark(0)) follower.pass_by_hand(0, next->mark, pianist.notes.back().time);
  heir.take_over(follower);
  follower.set_enabled(0, false);
  follower.reset();
  const auto after = allocations();
  CHECK(after == before);
  CHECK(counter.passings > 0);
}

}  // namespace notecue::test::score_properties_test
