// Cues in a score, through the engine with a clock that the test moves.
#include <catch2/catch.hpp>

#include "daemon/state/saved_state.hpp"
#include "daemon/system/machine_clock.hpp"
#include "tests/config/waltz.hpp"
#include "tests/daemon/cues/engine_fixture.hpp"
#include "tests/support/allocations.hpp"

namespace notecue::test::score_watch_test {
namespace {

using namespace std::chrono_literals;

const std::string cue_list = bar_cue("three", "bar = 3") + bar_cue("B", "mark = 'B'") + bar_cue("end", "bar = 8");
const std::string waltz_show = waltz_table() + cue_list;

// Up to the end of the last of them.
std::string play_bars(EngineFixture& show, const std::vector<int>& bars, const std::string& on = "keys") {
  std::string heard;
  int now = 0;
  for (const Strike& strike : waltz_bars(bars)) {
    heard += show.rest(1ms * (strike.milliseconds - std::exchange(now, strike.milliseconds)));
    heard += show.send(MidiMessage::of({{}, Pitch(strike.pitch), 80}), on);
  }
  return heard + show.rest(1ms * (waltz_bar_milliseconds * std::ssize(bars) - now));
}

TEST_CASE("A cue fires each time the music passes it, or on its own pass") {
  EngineFixture show(waltz_show + bar_cue("again", "bar = 4\npass = 2") + bar_cue("first", "bar = 4\nonce = true"));
  CHECK(play_bars(show, {1, 2}).empty());
  CHECK(play_bars(show, {3, 4}) == "!three !first ");
  CHECK(play_bars(show, {1, 2, 3, 4}) == "!three !again ");
  CHECK(play_bars(show, {5, 6, 7, 8}) == "!B !end ");
}

TEST_CASE("A cue in a rest, or with a lead, fires by the tempo") {
  EngineFixture show(waltz_table() + bar_cue("rest", "bar = '6:3'") + bar_cue("early", "bar = 7\nlead = 0.2"));
  CHECK(play_bars(show, {1, 2, 3, 4, 5}).empty());
  CHECK(show.send(MidiMessage::of({{}, Pitch(48), 80})).empty());
  for (const int pitch : {72, 76, 79}) CHECK(show.send(MidiMessage::of({{}, Pitch(pitch), 80})).empty());
  CHECK(show.rest(700ms).empty());
  CHECK(show.rest(200ms) == "!rest ");
  CHECK(show.rest(250ms) == "!early ");
  CHECK(play_bars(show, {7, 8}).empty());
}

TEST_CASE("A lead that falls due while its cue is muted or out of scene is put off, and not lost") {
  const auto [before, after] = GENERATE(table<std::string, std::string>(
      {{"mute early", "unmute early"}, {"mute waltz", "unmute waltz"}, {"scene other", "scene dance"}}));
  EngineFixture show(waltz_table() + bar_cue("early", "bar = 4\nlead = 2\nscene = 'dance'") + scene("dance", "") +
                     scene("other", ""));
  show.order(before);
  CHECK(play_bars(show, {1, 2}).empty());
  show.order(after);
  CHECK(play_bars(show, {3}) == "!early ");
  CHECK(play_bars(show, {4}).empty());
}

TEST_CASE("A scene arms a score, and a cue in it changes the scene") {
  EngineFixture show(waltz_show + bar_cue("leave", "bar = 6\ngoto = 'next'") + scene("before", "") +
                     scene("dance", "", "scores = 'waltz'") + scene("after", ""));
  CHECK(play_bars(show, whole_waltz).empty());
  CHECK(show.order("go").empty());
  show.order("scene dance");
  CHECK(play_bars(show, whole_waltz) == "!three !three !B !leave >after ");
}

TEST_CASE("A score hears only its own input, and go asks the input that plays it") {
  const std::string inputs = input("desk") + input("keys");
  EngineFixture tied(waltz_table() + "input = 'keys'\n" + cue_list + inputs);
  CHECK(play_bars(tied, whole_waltz, "desk").empty());
  EngineFixture show(waltz_show + inputs);
  CHECK(play_bars(show, {1, 2, 3, 4, 5}) == "!three !B ");
  CHECK(show.order("go") == "!end ");
}

TEST_CASE("Cues and scores are muted by name") {
  EngineFixture show(waltz_show + "[events]\nskipped = true\n");
  show.order("mute three");
  CHECK(play_bars(show, {1, 2, 3, 4}) == "-three:muted ");
  show.order("unmute three");
  show.order("mute waltz");
  CHECK(play_bars(show, {1, 2, 3, 4}) == "-three:muted ");
  show.order("mute");
  show.order("unmute end");
  CHECK(play_bars(show, {5, 6, 7, 8}) == "-B:muted !end ");
  show.order("unmute waltz");
  show.order("mute B");
  show.order("locate 0 waltz");
  CHECK(play_bars(show, {1, 2, 3, 4, 5}) == "!three -B:muted ");
}

TEST_CASE("A cue on a pattern is fired and muted by its own name") {
  EngineFixture show(pattern("up", "C4 E4 G4 C5") + cue("a", "up") + cue("b", "up"));
  CHECK(show.order("fire b") == "!b ");
  show.order("mute a");
  CHECK(show.phrase("C4 E4 G4 C5") == "up !b ");
}

TEST_CASE("A cue fired by hand does not fire again when the music arrives, but does on the next pass") {
  EngineFixture show(waltz_show);
  const std::string command = GENERATE("go", "fire three");
  play_bars(show, {1, 2});
  CHECK(show.order(command) == "!three ");
  CHECK(play_bars(show, {3, 4}).empty());
  CHECK(play_bars(show, {1, 2, 3}) == "!three ");
}

TEST_CASE("go steps through each pass of a cue in a repeat, and the music fires neither again") {
  const std::string text = waltz_show + bar_cue("cut", "bar = 2");
  EngineFixture show(text);
  show.order("mute cut");
  if (GENERATE(false, true))
    play_bars(show, {1});
  else
    show.order("locate 0 waltz");
  for (const char* cue : {"!three ", "!three ", "!B "}) CHECK(show.order("go") == cue);
  EngineFixture restarted(text, NamedState::of(show.script(), show.show_state(), show.now()));
  for (EngineFixture* each : {&show, &restarted}) CHECK(play_bars(*each, {2, 3, 4, 1, 2, 3, 4, 5, 6, 7, 8}) == "!end ");
}

TEST_CASE("A cue that is fired twice by its name is spared only one pass") {
  EngineFixture show(waltz_show);
  play_bars(show, {1, 2});
  for (int time = 0; time < 2; ++time) CHECK(show.order("fire three") == "!three ");
  CHECK(play_bars(show, {3, 4, 1, 2, 3}) == "!three ");
}

TEST_CASE("A cue that was fired by hand does not fire again under a new name") {
  EngineFixture show(waltz_table() + bar_cue("old", "bar = 3"));
  play_bars(show, {1, 2});
  CHECK(show.order("go") == "!old ");
  show.load(waltz_table() + bar_cue("new", "bar = 3"));
  CHECK(play_bars(show, {3, 4}).empty());
  CHECK(play_bars(show, {1, 2, 3}) == "!new ");
}

TEST_CASE("A score keeps its place, and what was fired by hand, under a new name") {
  EngineFixture show(waltz_show);
  CHECK(play_bars(show, {1, 2, 3, 4, 1, 2, 3, 4}) == "!three !three ");
  CHECK(show.order("go") == "!B ");
  show.load(waltz_table("valse") + cue_list);
  CHECK(show.order("go") == "!end ");
  CHECK(play_bars(show, {5, 6, 7, 8}).empty());
}

TEST_CASE("A go that comes a moment after the music has fired a cue was meant for that cue") {
  EngineFixture show(waltz_show);
  const std::string go = GENERATE("go", "go waltz");
  play_bars(show, {1, 2, 3, 4, 1, 2, 3, 4});
  CHECK(show.send(MidiMessage::of({{}, Pitch(43), 80})) == "!B ");
  show.rest(200ms);
  CHECK(show.order(go).empty());
  CHECK(show.order(go) == "!end ");
}

TEST_CASE("Firing a cue that the music has passed does not cost its next pass") {
  EngineFixture show(waltz_show);
  play_bars(show, {1, 2, 3});
  CHECK(show.order("fire three") == "!three ");
  CHECK(play_bars(show, {4, 1, 2, 3}) == "!three ");
}

TEST_CASE("In a muted score, a go that comes late fires the cue that was just held back") {
  EngineFixture show(waltz_show + bar_cue("also", "bar = 3"));
  show.order("mute waltz");
  CHECK(play_bars(show, {1, 2, 3}).empty());
  if (GENERATE(false, true)) show.load(bar_cue("new", "bar = 1") + waltz_show + bar_cue("also", "bar = 3"));
  for (const char* cue : {"!three ", "!also "}) CHECK(show.order("go") == cue);
  CHECK(play_bars(show, {4, 5}).empty());
  for (const char* cue : {"!B ", "!end "}) CHECK(show.order("go") == cue);
}

TEST_CASE("A cue that was held back lapses at the next one, and with a locate or an unmute") {
  EngineFixture show(waltz_show);
  show.order("mute waltz");
  play_bars(show, {1, 2, 3, 4, 5});
  const auto [command, cue] = GENERATE(table<std::string, std::string>(
      {{"mute waltz", "!B "}, {"unmute waltz", "!end "}, {"locate 0 waltz", "!three "}}));
  show.order(command);
  CHECK(show.order("go") == cue);
}

TEST_CASE("go steps through the cue list past muted cues, and on to the next score") {
  EngineFixture show(waltz_table() + waltz_table("encore") + bar_cue("last", "bar = 8\nscore = 'waltz'") +
                     bar_cue("first", "bar = 5\nscore = 'waltz'") + bar_cue("cut", "bar = 6\nscore = 'waltz'") +
                     bar_cue("bows", "bar = 5\nscore = 'encore'"));
  show.order("mute cut");
  for (const char* cue : {"!first ", "!last ", "!bows ", ""}) CHECK(show.order("go") == cue);
  show.order("reset");
  CHECK(show.order("go encore") == "!bows ");
  CHECK(show.order("go") == "!first ");
}

TEST_CASE("After locate, a cue fires on the very first note, and those before it never") {
  EngineFixture show(waltz_show);
  CHECK(show.order("locate 24 waltz").empty());
  CHECK(show.send(MidiMessage::of({{}, Pitch(43), 80})) == "!B ");
  show.rest(1s);
  CHECK(show.order("go") == "!end ");
}

TEST_CASE("A reload keeps the place, the mutes and what was fired by hand") {
  EngineFixture show(waltz_show + bar_cue("moved", "bar = 2") + bar_cue("cut", "bar = 7"));
  CHECK(play_bars(show, {1, 2, 3, 4}) == "!moved !three ");
  show.order("fire end");
  show.order("mute cut");
  if (GENERATE(false, true)) show.load("");  // as when the file is half saved
  show.load(bar_cue("new", "bar = 5") + bar_cue("cut", "bar = 7") + waltz_show + bar_cue("moved", "bar = 6"));
  CHECK(play_bars(show, {5, 6, 7, 8}) == "!new !B !moved ");
}

TEST_CASE("A restart keeps the pass, the mutes and what was fired by hand") {
  const std::string text = waltz_show + bar_cue("again", "bar = 4\npass = 2") + bar_cue("start", "bar = '2:3'");
  EngineFixture before(text);
  play_bars(before, {1, 2, 3, 4, 1, 2});
  before.order("fire B");
  before.order("mute end");
  const NamedState saved = NamedState::of(before.script(), before.show_state(), before.now());
  const Stamp stamp = Stamp::now(machine_clock);
  std::string why_not;
  const auto read = read_state(state_text(saved, stamp), stamp, 1h, why_not);
  REQUIRE(read == saved);

  EngineFixture after(text, *read);
  CHECK(play_bars(after, {3, 4, 5, 6, 7, 8}) == "!three !again ");
  EngineFixture from_the_top(text, *read);
  CHECK(play_bars(from_the_top, {1}).empty());
}

TEST_CASE("Following, steering and reloading a score allocate nothing") {
  struct Counter final : EngineSink {
    void on_event(const ShowEvent& event) noexcept override { cues += std::holds_alternative<CueEvent>(event); }
    int cues = 0;
  } sink;
  const auto script = std::make_shared<Script>(show_of(waltz_show + bar_cue("rest", "bar = '6:3'") + input("keys")));
  Reports reports;
  Wakeup wakeup;
  LiveFeed feed("keys", {}, wakeup, reports);
  const std::array<Feed*, 1> feeds{&feed};
  Engine old(script, feeds, sink, reports), fresh(script, feeds, sink, reports);
  const Handover handover(*script, *script);
  ShowState state(*script);
  const std::vector<Strike> first = waltz_bars({1, 2, 3, 4}, 1000), second = waltz_bars({5, 6, 7, 8}, 5800);
  const auto play = [&](Engine& engine, const std::vector<Strike>& strikes) {
    for (const Strike& strike : strikes) {
      feed.on_message(MidiMessage::of({1ms * strike.milliseconds, Pitch(strike.pitch), 80}));
      engine.step(1ms * strike.milliseconds);
    }
  };

  const std::uint64_t before = allocations();
  old.start(state);
  old.obey({.verb = Verb::locate, .score = 0, .position = 0}, 0s);
  play(old, first);
  fresh.take_over(old, handover, 5700ms);
  fresh.obey({Verb::go}, 5700ms);
  play(fresh, second);
  state = fresh.rules().show_state();
  fresh.obey({Verb::reset}, 1min);
  const std::uint64_t allocated = allocations() - before;
  CHECK(allocated == 0);
  CHECK(sink.cues >= 4);
}

}  // namespace
}  // namespace notecue::test::score_watch_test
