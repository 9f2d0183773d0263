#include <catch2/catch.hpp>

#include "tests/matchers/scores/recital.hpp"

namespace notecue::test::score_following_test {
namespace {

using namespace scores;
using Bars = std::vector<int>;
using Times = std::vector<double>;

const Piece etude = with_mark_at_each_bar(composed(1, bars_up_to(12)), 1);
// Bars 1 to 3 lead to a first ending, and then to a second.
const Bars with_repeat{1, 2, 3, 4, 1, 2, 3, 5, 6, 7};
const Piece minuet = with_mark_at_each_bar(composed(2, with_repeat), 2);

}  // namespace

TEST_CASE("each bar's mark is passed on its first note, at any tempo") {
  Pianist pianist{.quarter = GENERATE(0.2, 0.5, 1.5)};
  const Told told = told_of({etude}, pianist.play(etude.score, 0, 48));
  CHECK(told.bars() == bars_up_to(12));
  for (int bar = 1; bar < 12; ++bar) CHECK(told.times_of(bar).at(0) == Approx(4 * bar * pianist.quarter));
  CHECK(told.positions.size() == chords_of(etude.score, Hands::both).size());
  CHECK(told.positions.back().bpm == Approx(60 / pianist.quarter).epsilon(0.02));
  CHECK(told.positions.back().confidence > 0.99);
}

TEST_CASE("a mark whose own chord is left out is passed on the next note") {
  Pianist pianist;
  pianist.play(etude.score, 0, 48).leave_out(10, 10.1);
  const Told told = told_of({etude}, pianist);
  CHECK(told.bars() == bars_up_to(12));
  CHECK(told.times_of(5).at(0) <= 10.5);
}

TEST_CASE("a fermata holds the next mark back") {
  const Told told = told_of({etude}, Pianist().play(etude.score, 0, 20).wait(6).play(etude.score, 20, 48));
  CHECK(told.bars() == bars_up_to(12));
  CHECK(told.times_of(5) == Times{16});
}

TEST_CASE("a trill does not bring a mark forward, whether it is written or not") {
  Piece piece = etude;
  silence(piece.score, 16, 20);
  const auto next = std::ranges::lower_bound(piece.score.notes, 20.0, {}, &ScoreNote::start);
  piece.score.notes.insert(next, {16, 4, Pitch(90), Hands::right, GENERATE(Ornament::trill, Ornament::none)});
  Pianist pianist;
  pianist.play(piece.score, 0, 48);
  for (int stroke = 1; stroke < 24; ++stroke) pianist.add(8 + stroke / 12.0, 90 + 2 * (stroke % 2));
  const Told told = told_of({piece}, pianist);
  CHECK(told.bars() == bars_up_to(12));
  CHECK(told.times_of(5) == Times{10});
}

TEST_CASE("the place holds when one hand lags behind the other") {
  Pianist pianist;
  const Pianist together = Pianist().play(etude.score, 0, 48);
  for (const Note& note : together.notes)
    pianist.add(to_seconds(note.time) + (note.pitch.number() < 60 ? 0.3 : 0), note.pitch.number());
  const Told told = told_of({etude}, pianist);
  for (int beat = 4; beat < 48; ++beat) CHECK(told.position_at(beat * 0.5) == beat);
}

TEST_CASE("a mark in a rest is passed by the player's tempo") {
  Piece piece = etude;
  silence(piece.score, 20, 25);
  Pianist pianist{.quarter = 0.8};
  pianist.play(piece.score, 0, 48);
  Follower follower = follower_of({piece});
  Told told;
  told.hear(follower, pianist, 0, 15.9);
  CHECK(to_seconds(follower.deadline()) == Approx(16).margin(0.03));
  told.hear(follower, pianist, 15.9);
  CHECK(told.bars() == bars_up_to(12));
  CHECK(told.times_of(6).at(0) == Approx(19.2).margin(0.1));
  CHECK(follower.deadline() == never);
}

TEST_CASE("a mark with a lead is told early and once, but not after the player has stopped") {
  Piece piece = etude;
  piece.marks[5].lead = from_seconds(1.1);
  const Times times = told_of({piece}, Pianist{.quarter = 0.6}.play(piece.score, 0, 48)).times_of(5);
  REQUIRE(times.size() == 1);
  CHECK(times[0] == Approx(12 - 1.1).margin(0.03));
  CHECK(told_of({piece}, Pianist().play(piece.score, 0, 15)).times_of(5).empty());
}

TEST_CASE("a mark with a lead is told again after going back, but not after a jump towards it") {
  Piece piece = etude;
  piece.marks[9].lead = from_seconds(12);
  CHECK(told_of({piece}, Pianist().play(piece.score, 0, 16).play(piece.score, 24, 48)).times_of(9).size() == 1);
  CHECK(told_of({piece}, Pianist().play(piece.score, 0, 16).wait(2).play(piece.score, 4, 48)).times_of(9).size() == 2);
}

TEST_CASE("in slow music a stumble may take seconds, but a fresh start at the mark tells it again") {
  const auto [pause, count] = GENERATE(table<double, std::size_t>({{1.5, 1}, {20, 2}}));
  Pianist pianist{.quarter = 2};
  pianist.play(etude.score, 0, 20.25).wait(pause).play(etude.score, 19, 32);
  CHECK(told_of({etude}, pianist).times_of(5).size() == count);
}

TEST_CASE("a repeat may be taken, left out, or taken once too often") {
  const Score& score = minuet.score;
  CHECK(told_of({minuet}, Pianist().play(score, 0, 40)).bars() == with_repeat);
  CHECK(told_of({minuet}, Pianist().play(score, 0, 12).play(score, 28, 40)).bars() == Bars{1, 2, 3, 5, 6, 7});
  CHECK(told_of({minuet}, Pianist().play(score, 0, 16).play(score, 0, 40)).bars() ==
        Bars{1, 2, 3, 4, 1, 2, 3, 4, 1, 2, 3, 5, 6, 7});
}

TEST_CASE("a mark for the second pass waits for it") {
  const Piece piece{minuet.score, {{.positions = {20}}}};
  const Told told = told_of({piece}, Pianist().play(piece.score, 0, 40));
  CHECK(told.times_of(0) == Times{10});
  CHECK(told.passings.at(0).where.place.pass == 2);
  CHECK(told_of({piece}, Pianist().play(piece.score, 0, 12).play(piece.score, 28, 40)).passings.empty());
}

TEST_CASE("the tempo does not guess whether a repeat is taken") {
  Piece piece = minuet;
  piece.marks[3].lead = from_seconds(0.4);
  CHECK(told_of({piece}, Pianist().play(piece.score, 0, 12).play(piece.score, 28, 40)).times_of(3).empty());
}

TEST_CASE("nor does the tempo guess whether a closing repeat is taken") {
  Piece piece = with_mark_at_each_bar(composed(2, {1, 2, 3, 4, 5, 3, 4, 5}));
  piece.marks[2].lead = from_seconds(0.4);
  CHECK(told_of({piece}, Pianist().play(piece.score, 0, 20)).times_of(2).size() == 1);
  CHECK(told_of({piece}, Pianist().play(piece.score, 0, 32)).times_of(2).size() == 2);
}

TEST_CASE("a jump passes none of the marks that it skips, and going back passes them again") {
  const double pause = GENERATE(0.0, 2.0);
  Pianist pianist;
  pianist.play(etude.score, 0, 12).wait(pause).play(etude.score, 33, 48).wait(2).play(etude.score, 4, 16);
  CHECK(told_of({etude}, pianist).bars() == Bars{1, 2, 3, 10, 11, 12, 2, 3, 4});
}

TEST_CASE("a cut without a pause passes none of the marks that it skips") {
  const int bars = GENERATE(1, 2, 5);
  const Piece piece = with_mark_at_each_bar(composed(GENERATE(1U, 2U, 3U), bars_up_to(16), GENERATE(false, true)));
  Bars expected = bars_up_to(16);
  expected.erase(expected.begin() + 4, expected.begin() + 4 + bars);
  Bars told = told_of({piece}, Pianist().play(piece.score, 0, 16).play(piece.score, 16 + 4 * bars, 64)).bars();
  // The mark at the landing may be too old by the time that the place is sure.
  std::erase(told, 5 + bars);
  std::erase(expected, 5 + bars);
  CHECK(told == expected);
}

TEST_CASE("a shortened rest is no cut, though the note after it is wrong") {
  Piece piece = with_mark_at_each_bar(composed(4, bars_up_to(16), false));
  silence(piece.score, 32, 40);
  Score played = piece.score;
  for (ScoreNote& note : played.notes) {
    if (note.start == 40) note.pitch = Pitch(note.pitch.number() + 1);
  }
  CHECK(told_of({piece}, Pianist().play(played, 0, 37).play(played, 40, 64)).times_of(10).size() == 1);
}

TEST_CASE("a mark whose own note is wrong is passed on the next, however slow the music, and at once on the last") {
  Piece piece = with_mark_at_each_bar(composed(4, bars_up_to(8), false));
  silence(piece.score, 16.25, 17);
  silence(piece.score, 28.25, 32);
  Score played = piece.score;
  const int slip = GENERATE(1, 7);
  for (ScoreNote& note : played.notes) {
    if (note.start == 16 || note.start == 28) note.pitch = Pitch(note.pitch.number() + slip);
  }
  Pianist pianist{.quarter = GENERATE(0.5, 3.0)};
  const Told told = told_of({piece}, pianist.play(played, 0, 32));
  CHECK(told.times_of(4) == Times{17 * pianist.quarter});
  // At the quicker tempo it could as well be a stray note before the last.
  if (slip == 1 && pianist.quarter > 1) CHECK(told.times_of(7) == Times{28 * pianist.quarter});
}

TEST_CASE("after a stop, other music that begins with the note that was due passes no mark") {
  const auto [with_bass, stop] = GENERATE(table<bool, double>({{true, 4}, {false, 12}}));
  const Piece piece = with_mark_at_each_bar(composed(1, bars_up_to(12), with_bass));
  Pianist pianist;
  pianist.play(piece.score, 0, 16).wait(stop).play(piece.score, 16, 16.25, with_bass ? Hands::left : Hands::right);
  pianist.wait(0.2).play(composed(11, bars_up_to(8)), 0, 32);
  CHECK(told_of({piece}, pianist).bars() == bars_up_to(4));
}

TEST_CASE("neither a lead nor a mark in a rest comes before a written fermata is over") {
  Piece piece = etude;
  silence(piece.score, 20, 21);
  piece.score.fermatas = {12, 20};
  piece.marks[3].lead = piece.marks[4].lead = from_seconds(0.7);
  Pianist pianist;
  pianist.play(piece.score, 0, 12).wait(4).play(piece.score, 12, 20).wait(3).play(piece.score, 20, 48);
  const Told told = told_of({piece}, pianist);
  CHECK(told.bars() == bars_up_to(12));
  CHECK(told.times_of(3) == Times{10});
  CHECK(told.times_of(4).at(0) == Approx(12 - 0.7).margin(0.15));
  CHECK(told.times_of(5) == Times{17.5});
}

TEST_CASE("a mark in the rest after the last fermata is passed when that has had twice its length") {
  Piece piece = etude;
  silence(piece.score, 40.25, 48);
  piece.score.fermatas = {44};
  CHECK(told_of({piece}, Pianist().play(piece.score, 0, 48)).times_of(11).at(0) == Approx(24).margin(0.05));
}

TEST_CASE("a player may start anywhere, slowly, or with one hand") {
  CHECK(told_of({etude}, Pianist().play(etude.score, 24, 48)).bars() == Bars{7, 8, 9, 10, 11, 12});
  Pianist pianist;
  pianist.play(etude.score, 0, 16).wait(3).quarter = 0.8;
  pianist.play(etude.score, 8, 32, GENERATE(Hands::left, Hands::right));
  CHECK(told_of({etude}, pianist).bars() == Bars{1, 2, 3, 4, 3, 4, 5, 6, 7, 8});
}

TEST_CASE("a slip on the first note does not lose the opening") {
  Pianist pianist{.now = 1};
  pianist.play(etude.score, 0, 16).add(0.7, 30);
  CHECK(told_of({etude}, pianist).bars() == bars_up_to(4));
}

TEST_CASE("of two passages that are alike, nothing is passed until it is clear which is meant") {
  Score score = composed(3, {1, 2, 3, 4, 5, 6, 2, 3, 4, 7, 8});
  for (std::uint32_t at = 0; at < score.bars.size(); ++at)
    score.bars[at] = {.start = 4.0 * at, .measure = at + 1, .number = static_cast<int>(at + 1)};
  const Piece piece = with_mark_at_each_bar(score);
  const Told told = told_of({piece}, Pianist().play(score, 24, 44));
  CHECK(told.times_of(2).empty());
  CHECK(told.times_of(3).empty());
  CHECK(told.times_of(10) == Times{8});
  CHECK(std::ranges::lower_bound(told.positions, from_seconds(5), {}, &Position::at)->confidence < 0.6);
  // Coming from the start, there is no doubt.
  CHECK(told_of({piece}, Pianist().play(score, 0, 44)).bars() == bars_up_to(11));
}

TEST_CASE("other music passes no mark, before the score or after it") {
  const Score other = composed(GENERATE(range(10U, 14U)), bars_up_to(40));
  CHECK(told_of({etude}, Pianist().play(other, 0, 160)).passings.empty());
  Follower follower = follower_of({etude});
  Told told;
  told.hear(follower, Pianist().play(etude.score, 0, 16).wait(3).play(other, 0, 160));
  CHECK(told.bars() == bars_up_to(4));
  CHECK_FALSE(follower.position());
}

TEST_CASE("of a hundred scores, the one that is played is followed") {
  std::vector<Piece> pieces;
  pieces.reserve(most_scores);
  for (unsigned seed = 0; seed < most_scores; ++seed)
    pieces.push_back(with_mark_at_each_bar(composed(seed, bars_up_to(12)), seed));
  Pianist pianist;
  pianist.play(pieces[70].score, 0, 48).wait(4).play(pieces[5].score, 0, 12).wait(4).play(pieces[99].score, 9, 48);
  std::map<std::size_t, Bars> bars;
  for (const Passing& passing : told_of(pieces, pianist).passings)
    bars[passing.where.piece].push_back(passing.where.place.bar);
  CHECK(bars.size() == 3);
  CHECK(bars[70] == bars_up_to(12));
  CHECK(bars[5] == bars_up_to(3));
  CHECK(bars[99].size() >= 7);
}

TEST_CASE("a score that is switched off is not followed") {
  Follower follower = follower_of({etude, minuet});
  Pianist pianist;
  pianist.play(etude.score, 0, 48).wait(10).play(minuet.score, 0, 8);
  Told told;
  told.hear(follower, pianist, 0, 5);
  follower.set_enabled(0, false);
  CHECK_FALSE(follower.position());
  CHECK(told.hear(follower, pianist, 5).bars() == Bars{1, 2, 3, 1, 2});
}

TEST_CASE("after locate, a mark is passed on the very first note") {
  Follower follower = follower_of({etude});
  follower.locate(0, 24, Time(0));
  CHECK(follower.position().value().place.bar == 7);
  CHECK(follower.next_mark(0).value().mark == 6);
  const Told told = Told().hear(follower, Pianist{.now = 600}.play(etude.score, 24, 32));
  CHECK(told.bars() == Bars{7, 8});
  CHECK(told.times_of(6) == Times{600});
}

TEST_CASE("a player who comes in after the located place passes none of the marks between") {
  Follower follower = follower_of({etude});
  follower.locate(0, 16, Time(0));
  CHECK(Told().hear(follower, Pianist().play(etude.score, 24, 36)).bars() == Bars{7, 8, 9});
}

TEST_CASE("a locate that comes a little late, or is wrong, does no harm") {
  Follower follower = follower_of({etude});
  follower.locate(0, 24, Time(0));
  CHECK(Told().hear(follower, Pianist().play(etude.score, 26, 36)).bars() == Bars{7, 8, 9});
  follower.locate(0, 24, from_seconds(20));
  CHECK(Told().hear(follower, Pianist{.now = 21}.play(etude.score, 4, 16)).bars() == Bars{2, 3, 4});
}

TEST_CASE("a mark that is passed by hand is not told when the music arrives") {
  Follower follower = follower_of({minuet});
  Pianist pianist{.now = 1};
  pianist.play(minuet.score, 0, 40);
  Told told;
  const auto go = [&](double now) {
    const std::size_t mark = follower.next_mark(0).value().mark;
    follower.pass_by_hand(0, mark, from_seconds(now));
    return mark + 1;
  };
  CHECK(go(0) == 1);
  told.hear(follower, pianist, 0, 4);
  CHECK(go(4) == 3);
  CHECK(go(4) == 4);
  CHECK(told.hear(follower, pianist, 4).bars() == Bars{2, 1, 2, 3, 5, 6, 7});
  CHECK_FALSE(follower.next_mark(0));
}

TEST_CASE("a mark passed by hand while the follower was lost is told the next time through") {
  Follower follower = follower_of({etude});
  Pianist pianist;
  pianist.play(etude.score, 0, 8).wait(6).play(etude.score, 20, 28).wait(3).play(etude.score, 4, 16);
  Told told;
  told.hear(follower, pianist, 0, 6);
  follower.pass_by_hand(0, 2, from_seconds(6));
  CHECK(told.hear(follower, pianist, 6).bars() == Bars{1, 2, 6, 7, 2, 3, 4});
}

TEST_CASE("a reload keeps the place, also in a score that was edited") {
  Pianist pianist;
  pianist.play(etude.score, 0, 48);
  Follower old = follower_of({etude});
  Told told;
  told.hear(old, pianist, 0, 9.9);
  Piece edited = etude;
  std::ranges::reverse(edited.marks);
  if (GENERATE(false, true)) silence(edited.score, 1, 3);
  Follower follower = follower_of({minuet, edited});
  follower.take_over(old);
  CHECK(follower.position().value().piece == 1);
  CHECK(told.hear(follower, pianist, 9.9).bars() == bars_up_to(12));
  CHECK(to_seconds(told.passings.at(5).where.at) == 10);
}

TEST_CASE("a set list refuses what it cannot follow") {
  CHECK_THROWS_AS(SetList::compile(std::vector(most_scores + 1, minuet)), std::invalid_argument);
  CHECK_THROWS_AS(SetList::compile({Piece{}}), std::invalid_argument);
  CHECK_THROWS_AS(SetList::compile({{minuet.score, {{.positions = {41}}}}}), std::invalid_argument);
  CHECK_THROWS_AS(SetList::compile({{minuet.score, {{{4}, longest_lead + Time(1)}}}}), std::invalid_argument);
  CHECK(told_of({}, Pianist().play(etude.score, 0, 8)).positions.empty());
}

TEST_CASE("a practice report learns which notes were wrong and which were missed") {
  Pianist pianist;
  pianist.play(etude.score, 0, 24).wait(2).play(etude.score, 8, 24, Hands::left);
  pianist.notes[20].pitch = Pitch(pianist.notes[20].pitch.number() + 1);
  pianist.notes.erase(pianist.notes.begin() + 30);
  const auto stretches = pair_with_scores(*SetList::compile({minuet, etude}), pianist.notes);
  REQUIRE(stretches.size() == 2);
  CHECK(stretches[0].piece == 1);
  CHECK(stretches[0].missed == std::vector<std::size_t>{20, 30});
  for (const PairedNote& note : stretches[0].notes) {
    CHECK(note.kind == (note.played == 20 ? PairedNote::wrong : PairedNote::right));
    if (note.played != 20) CHECK(note.written == note.played + (note.played < 30 ? 0 : 1));
  }
  CHECK(stretches[1].hands == Hands::left);
  CHECK(stretches[1].notes.size() == 8);
  CHECK(stretches[1].missed.empty());
}

TEST_CASE("drills of one bar count towards their piece, and other music does not") {
  Pianist pianist;
  pianist.play(composed(9, bars_up_to(8)), 0, 32);
  for (int time = 0; time < 5; ++time) pianist.wait(2).play(etude.score, 20, 24.5);
  const auto stretches = pair_with_scores(*SetList::compile({minuet, etude}), pianist.notes);
  REQUIRE(stretches.size() == 5);
  for (const Stretch& stretch : stretches) {
    CHECK(stretch.piece == 1);
    CHECK(stretch.notes.front().position == 20);
    CHECK(stretch.notes.back().position == 24);
  }
}

}  // namespace notecue::test::score_following_test
