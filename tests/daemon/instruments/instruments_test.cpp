#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <sstream>

#include "config/files/read_file.hpp"
#include "config/formats/midi_file.hpp"
#include "config/input_error.hpp"
#include "config/show/advice.hpp"
#include "daemon/cli/starter_show.hpp"
#include "daemon/engine/lane.hpp"
#include "daemon/instruments/signs.hpp"
#include "daemon/learn/lesson.hpp"
#include "daemon/learn/trigger_lesson.hpp"
#include "daemon/record/take_writer.hpp"
#include "daemon/rehearse/near_misses.hpp"
#include "tests/daemon/cues/engine_fixture.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/band.hpp"

namespace notecue::instruments_test {
namespace {
using namespace std::chrono_literals;
using Catch::Contains;
using test::input, test::pattern;
using Messages = std::vector<MidiMessage>;

// "0 +60 100 b1.5 200 -60": milliseconds, and then keys struck ("+60/30" with a velocity) or let go, a bend in
// twelfths of its range, a controller ("c2/90") or the channel ("@3") from here on.
Messages played(const std::string& text, int channel = 1) {
  Messages messages;
  Time time{};
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    const auto add = [&](int kind, int first, int second) {
      messages.push_back({time, static_cast<std::uint8_t>(kind + channel - 1), static_cast<std::uint8_t>(first),
                          static_cast<std::uint8_t>(second)});
    };
    if (std::isdigit(word[0]) != 0) {
      time = std::chrono::milliseconds(std::stoi(word));
      continue;
    }
    const double value = std::stod(word.substr(1));
    const int number = static_cast<int>(value);
    const int second = word.find('/') != std::string::npos ? std::stoi(word.substr(word.find('/') + 1)) : 90;
    const int bend = 8192 + static_cast<int>(value * 8192 / 12);
    if (word[0] == '@') channel = number;
    if (word[0] == '+') add(MidiMessage::note_on, number, second);
    if (word[0] == '-') add(MidiMessage::note_off, number, 0);
    if (word[0] == 'c') add(MidiMessage::controller, number, second);
    if (word[0] == 'b') add(MidiMessage::pitch_bend, bend % 128, bend / 128);
  }
  return messages;
}

// A bend every 8 ms.
std::string curve(int from, int to, const std::function<double(double)>& semitones) {
  std::string text;
  for (int time = from; time <= to; time += 8)
    text += fmt::format(" {} b{:.3f} ", time, semitones((time - from) / 1e3));
  return text;
}

// What a show's first input makes of the messages.
struct Heard final : EventSink, Lane::Observer {
  Heard(const Script& script, const Messages& messages, Time tick = never) {
    notes.reserve(messages.size());
    matches.reserve(messages.size());
    cues.reserve(messages.size());
    Rules rules(script, *this);
    Lane lane(rules, script.inputs[0].name, script.inputs[0], this, this);
    const std::uint64_t before = test::allocations();
    Time now{};
    for (const MidiMessage& message : messages) {
      for (; tick != never && now < message.time; now += tick) lane.advance(now);
      lane.hear(message);
    }
    lane.advance(never);
    allocations = test::allocations() - before;
  }
  Heard(const std::string& show, const Messages& messages) : Heard(Script(test::show_of(show)), messages) {}

  void on_event(const ShowEvent& event) noexcept override {
    if (const auto* found = std::get_if<MatchEvent>(&event)) matches.push_back(found->match.at);
    if (const auto* cue = std::get_if<CueEvent>(&event)) cues.push_back(cue->trigger.at);
  }
  void on_heard(const Note& note, bool is_taken) noexcept override {
    if (is_taken && !note.is_release()) notes.push_back(note);
  }
  [[nodiscard]] std::string keys() const {
    std::string text;
    for (const Note& note : notes) text += (text.empty() ? "" : " ") + std::to_string(note.pitch.number());
    return text;
  }

  std::vector<Note> notes;
  std::vector<Time> matches;
  std::vector<Time> cues;
  std::uint64_t allocations = 0;
};

const std::string guitar = input("guitar", "instrument = 'guitar'\nbend_range = 12");
const std::string wind = input("wind", "instrument = 'wind'\nbend_range = 12");
const std::string kit = input("kit", "instrument = 'drums'");

std::string advice_on(const std::string& text) {
  std::string all;
  const Show show = show_of_text("show.toml", text, [&](std::string_view warning) { all += warning; });
  for (const Advice& advice : advise(show)) all += advice.message;
  return all;
}

TEST_CASE("A guitar's notes are those that the player meant") {
  const auto rise = [](double length) {
    return [=](double time) { return 1 - std::cos(std::min(time / length, 1.0) * std::numbers::pi); };
  };
  const auto vibrato = [](double centre, double depth) {
    return [=](double time) { return centre + depth * (1 - std::cos(2 * std::numbers::pi * 5.5 * time)) / 2; };
  };
  const auto [what, text, keys] = GENERATE_COPY(table<std::string, std::string, std::string>({
      {"a false start", "0 +61/30 25 -61 30 +60 300 -60", "60"},
      {"a soft note", "0 +60 200 -60 +64/30 400 -64", "60 64"},
      {"a string on channel 10", "@9 0 +60 @10 200 +55", "60 55"},
      {"a whole tone", "0 +60" + curve(200, 500, rise(0.15)), "60 62"},
      {"a slow one", "0 +60" + curve(200, 1200, rise(0.8)), "60 62"},
      {"and its release", "0 +60 200 b2" + curve(500, 700, [=](double time) { return 2 - rise(0.15)(time); }),
       "60 62 60"},
      {"a semitone", "0 +60" + curve(200, 500, [=](double time) { return rise(0.1)(time) / 2; }), "60 61"},
      {"a quarter tone", "0 +60 200 b0.5 600 -60", "60"},
      {"a pre-bend", "0 b2 1 +60 300 b0 600 -60", "62 60"},
      {"a bend that is centred late", "0 +60 200 b2 400 -60 500 +65 502 b0", "60 62 65"},
      {"or early", "0 +60 200 b2 400 b0 450 -60", "60 62"},
      {"a wide vibrato", "0 +60" + curve(100, 1000, vibrato(0, 1)), "60"},
      {"one on a bent note", "0 +60 200 b2" + curve(300, 1200, vibrato(2, -0.9)), "60 62"},
      {"a slide", "0 +60 200 b1 230 b2 260 b3 290 b4 320 b5", "60 65"},
      {"a slide in notes", "0 +60 200 -60 +61 230 -61 +62 260 -62 +63 600 -63", "60 63"},
      {"a vibrato in notes", "0 +60 200 -60 +61 280 -61 +60 360 -60 +61 440 -61 +60 520 -60 +61 600 -61", "60 61 60"},
      {"a ghost on the same channel", "0 +60 100 +55/20 180 -55 200 b2", "60 62"},
      {"a bend of another string", "0 +60 @2 100 +55 200 b2", "60 55 57"},
      {"a key struck again before its release", "0 +60 200 +60 210 -60 400 b2 600 -60 700 b4", "60 60 62"},
      {"a bend off the keyboard", "0 +127 200 b5", "127"},
  }));
  INFO(what);
  CHECK(Heard(guitar, played(text)).keys() == keys);
}

TEST_CASE("The range of a bend is the input's, or else the one announced, or else a tone") {
  const std::string plain = input("guitar", "instrument = 'guitar'");
  const std::string bend = " @2 100 +60 300 b6";
  CHECK(Heard(plain, played(bend)).keys() == "60 61");
  CHECK(Heard(plain, played("@2 c101/0 c100/0 c6/24" + bend)).keys() == "60 72");
  CHECK(Heard(plain, played("@1 c101/0 c100/0 c6/12" + bend)).keys() == "60 66");
  CHECK(Heard(plain, played("@2 c101/0 c100/0 c99/1 c98/8 c6/24" + bend)).keys() == "60 61");
  CHECK(Heard(plain, played("@1 c101/0 c100/6 c6/7" + bend)).keys() == "60 84");
  CHECK(Heard(plain, played("@1 c101/0 c100/6 c6/7 @5 c101/0 c100/0 c6/24" + bend)).keys() == "60 72");
  CHECK(Heard(guitar, played("@2 c101/0 c100/0 c6/24" + bend)).keys() == "60 66");
  CHECK(Heard(input("keys"), played(bend)).keys() == "60");
  CHECK_THAT(advice_on(input("keys", "bend_range = 12")), Contains("hears no bends"));
  CHECK_THROWS_WITH(test::show_of(input("keys", "instrument = 'drum'")), Contains("drums"));
}

TEST_CASE("A wind controller's notes are those that the player meant") {
  const auto [what, text, keys] = GENERATE(table<std::string, std::string, std::string>({
      {"fingerings on the way", "0 +72 300 +86 301 -72 320 +75 321 -86 345 +74 346 -75", "72 74"},
      {"with late releases", "0 +72 300 +86 330 +74 400 -72 -86", "72 74"},
      {"a fast run", "0 +72 70 +74 -72 140 +76 -74 210 +77 -76", "72 74 76 77"},
      {"a scoop", "0 b-2 +72 80 b-1 170 b-0.4 200 b0", "72"},
      {"a bend", "0 +72 300 b-2 600 -72", "72 70"},
  }));
  INFO(what);
  CHECK(Heard(wind, played(text)).keys() == keys);
  const Heard soft(wind + "min_velocity = 50", played("0 +72/9 20 c2/80 300 -72 c2/0 400 +74/12 420 c2/80"));
  CHECK(soft.keys() == "72 74");
}

TEST_CASE("A drummer's strokes are those that the player meant") {
  const auto [what, text, keys] = GENERATE(table<std::string, std::string, std::string>({
      {"zones", "0 +40 200 +50 400 +47 600 +58 800 +52 1000 +26 1200 +59", "38 48 45 43 49 42 51"},
      {"a flam", "0 +38/35 45 +40/110", "38"},
      {"a double trigger", "0 +36/110 35 +36/40", "36"},
      {"a roll", "0 +38 50 +38/70 100 +38 140 +38/60 190 +38/110", "38 38 38 38 38"},
      {"ghost notes", "0 +38/30 90 +38/30 180 +38/110", "38 38 38"},
      {"pads on another channel", "@1 0 +38 200 +36", "38 36"},
      {"but not the band beside a kit", "0 +36 @1 200 +38", "36"},
  }));
  INFO(what);
  CHECK(Heard(kit, played(text, drum_channel)).keys() == keys);
  CHECK(Heard(kit, played("0 +38/35 45 +40/110", drum_channel)).notes.at(0).velocity == 110);
}

TEST_CASE("A cue leaves on its closing note, though other notes like it are held") {
  const std::string lick = pattern("lick", "69:1/2 72:1/2 67:1/2 74:1/2 76");
  const std::string opening = "0 +69 250 -69 +72 500 -72 +67 750 -67 +74 ";
  CHECK(Heard(guitar + lick, played(opening + "1000 -74 +76/30")).matches == std::vector<Time>{1s});
  CHECK(Heard(guitar + lick, played(opening + "1000 b2")).matches == std::vector<Time>{1s});
  CHECK(Heard(wind + lick, played(opening + "1000 +76 -74")).matches == std::vector<Time>{1s});
  // A model that cannot say what it awaits is told later, and its match says so.
  const std::string exact = pattern("lick", "69 72 67 74 76", "model = 'edit'");
  CHECK(Heard(wind + exact, played(opening + "1000 +76 -74")).matches == std::vector<Time>{1050ms});
}

TEST_CASE("A faint ghost of the closing note does not close a lick") {
  const std::string show = guitar + pattern("lick", "69:1/2 72:1/2 67:1/2 74:1/2 76");
  const std::string opening = "0 +69 250 -69 +72 500 -72 +67 750 -67 +74 ";
  CHECK(Heard(show, played(opening + "900 -74 +76/20 920 -76 1000 +76")).matches == std::vector<Time>{1s});
  CHECK(Heard(show, played(opening + "1000 -74 +76/20 1020 -76")).matches.empty());
  CHECK(Heard(show, played(opening + "1000 -74 +76/20")).matches == std::vector<Time>{1090ms});
}

TEST_CASE("Nor does a loud one, ahead of its time") {
  const std::string show = guitar + pattern("lick", "69:1/2 72:1/2 67:1/2 74:1/2 76");
  const std::string opening = "0 +69 250 -69 +72 500 -72 +67 750 -67 +74 ";
  for (const int from : {820, 880, 900}) {
    CAPTURE(from);
    const std::string ghost = fmt::format("{} -74 +76/100 {} -76 ", from, from + 30);
    CHECK(Heard(show, played(opening + ghost + "1000 +76")).matches == std::vector<Time>{1s});
  }
  CHECK(Heard(show, played(opening + "880 -74 +76")).matches == std::vector<Time>{930ms});
  CHECK(Heard(show, played(opening + "930 -74 +76")).matches == std::vector<Time>{930ms});
}

TEST_CASE("A note that is held back over a change of scene belongs to the scene that it was played in") {
  const std::string notes = "69:1/2 72:1/2 67:1/2 74:1/2 76";
  test::EngineFixture show(input("keys", "instrument = 'guitar'\nnext_scene = 67") + input("pads", "next_scene = 67") +
                           pattern("old", notes) + pattern("new", notes) + test::scene("1", "'old'") +
                           test::scene("2", "'new'") + test::scene("3", "") +
                           test::cue("a", "old", "scene = '1'\ngoto = 'next'") +
                           "[[cue]]\nname = 'b'\nnote = 76\nscene = '1'\n");
  CHECK(show.play("69 72 67 74").empty());
  show.rest(250ms);
  CHECK(show.send(played("+76/20")[0]).empty());
  show.rest(20ms);
  SECTION("by a command") { CHECK(show.order("scene 2") == ">2 "); }
  SECTION("by a pedal") { CHECK(show.send(played("c67/127")[0], GENERATE("keys", "pads")) == ">2 "); }
  CHECK(show.rest(10s) == "!b old !a ");
  CHECK(show.phrase("69 72 67 74 76") == "new ");
}

TEST_CASE("A held note that was struck after the one that changes the scene belongs to the new scene") {
  test::EngineFixture show(input("keys", "instrument = 'guitar'") + test::scene("1", "") + test::scene("2", "") +
                           "[[cue]]\nname = 'turn'\nnote = 55\ngoto = '2'\n"
                           "[[cue]]\nname = 'old'\nnote = 50\nscene = '1'\n"
                           "[[cue]]\nname = 'new'\nnote = 50\nscene = '2'\n");
  show.play("69 72");
  show.rest(250ms);
  CHECK(show.send(played("+55/45")[0]).empty());
  show.rest(20ms);
  CHECK(show.send(played("+50/45", 2)[0]).empty());
  CHECK(show.rest(1s) == "!turn >2 !new ");
}

TEST_CASE("The ghost notes of a guitar's recording are no part of a pattern") {
  test::Scratch folder;
  std::vector<TakeItem> items;
  for (const MidiMessage& message :
       played("0 +60 200 -60 +59/20 280 -59 300 +63/50 330 -63 +64 360 -64 600 +67/30 900 +69 1200 +72 1500 +62"))
    items.push_back({"strat", message});
  TakeWriter({folder.path()}).write(items, 2s, 2s);
  const auto kept = [&](const std::string& inputs) {
    const Show show = test::show_of(inputs + "[[pattern]]\nfile = '" + folder.path().string() + "'\n");
    std::vector<int> keys;
    for (const PatternNote& note : show.patterns.at(0).notes) keys.push_back(note.pitch.number());
    return keys;
  };
  const std::vector meant{60, 64, 67, 69, 72, 62};
  CHECK(kept(guitar) == meant);
  CHECK(kept(input("strat", "instrument = 'guitar'") + input("piano")) == meant);
  CHECK(kept(guitar + input("piano")).size() == 8);
}

TEST_CASE("All notes off ends a note that is held back, and one that is bent") {
  CHECK(Heard(guitar, played("0 +76/20 20 c123/0")).keys().empty());
  CHECK(Heard(guitar, played("0 +74 100 c120/0 200 b2")).keys() == "74");
}

TEST_CASE("A cue on a note fires once for each hit or note that was meant") {
  using Times = std::vector<Time>;
  const auto fired = [](const std::string& on, const std::string& note, const std::string& text) {
    const Heard heard(on + "[[cue]]\nnote = " + note + '\n', played(text));
    CHECK(heard.allocations == 0);
    return heard.cues;
  };
  CHECK(fired(kit, "'snare'", "@10 0 +38/30 35 +38/110 65 +40/40 1000 +37 1050 +38/30") == Times{0s, 1s});
  CHECK(fired(kit, "'snare'", "@10 0 +38 55 +38 110 +38") == Times{0s, 55ms, 110ms});
  CHECK(fired(kit, "40", "@10 0 +38/30 35 +40/110 1000 +38") == Times{35ms});
  CHECK(fired(kit, "'kick'", "@1 0 +36") == Times{0s});
  CHECK(fired(kit, "'kick'", "@10 0 +38 @2 500 +36").empty());
  CHECK(fired(kit, "36", "@10 0 +38 @2 500 +36") == Times{500ms});
  CHECK(fired(guitar, "76", "0 +76/25 25 -76 1000 +76 1300 -76 2000 +76/55") == Times{1s, 2050ms});
  CHECK(fired(guitar, "74", "0 +74 200 b2 500 b0") == Times{0s});
  CHECK(fired(guitar, "'snare'", "@10 0 +40").empty());
  CHECK(fired(wind, "74", "0 +72 300 +74 -72 320 +76 -74 600 +74 -76") == Times{650ms});
  CHECK(fired(wind, "'kick'", "@10 0 +36") == Times{0s});
}

TEST_CASE("Patterns name drums") {
  const auto outline = [](const std::string& notes) {
    return outline_of(test::show_of(kit + pattern("fill", notes)).patterns[0]);
  };
  CHECK(outline("Snare:1/4 HiHat:1/4 floor_tom:1/2 [crash kick]") == "snare hi-hat floor-tom [kick crash]");
  CHECK(outline("snare tom (snare tom) [kick cymbal] 47 60") == "snare tom (snare tom) [kick cymbal] mid-tom 60");
  CHECK(outline("40 50 (45 47 58) [35 49 57]") == "snare high-tom (mid-tom floor-tom) [kick crash]");
  CHECK_THROWS_WITH(outline("kick snair"), Contains("Perhaps you meant \"snare\""));
  CHECK_THROWS_WITH(outline("snair kik"), Contains("Perhaps you meant \"snare\""));

  const auto fires = [](const std::string& notes, const std::string& text) {
    const std::string fill = "[[pattern]]\nname = 'fill'\nnotes = '" + notes + "'\n";
    return Heard(kit + fill, played(text, drum_channel)).matches.size();
  };
  const std::string short_fill = "snare:1/2 tom:1/2 floor-tom:1/2 [kick cymbal]";
  CHECK(fires(short_fill, "0 +38 250 +50 500 +43 750 +36 +57") == 1);
  CHECK(fires(short_fill, "0 +38 +42 125 +42 250 +45 +36 375 +46 500 +43 625 +44 750 +36 +51") == 1);
  CHECK(fires(short_fill, "0 +38 250 +50 500 +45 750 +36 +57") == 0);
  CHECK(fires("kick:1 snare:1 kick:1/2 kick:1/2 snare", "0 +43 500 +45 1000 +43 1250 +43 1500 +45") == 0);
  // The hi-hat's key is next to the floor tom's.
  CHECK(fires("snare:1/2 snare:1/2 floor-tom:1/2 snare:1/2 floor-tom:1/2 snare:1/2 floor-tom",
              "0 +38 250 +38 500 +42 750 +38 1000 +42 1250 +38 1500 +42") == 0);
}

TEST_CASE("In a band, the kit hears the drum patterns and the others the rest") {
  test::EngineFixture band(input("keys") + kit + pattern("words", "kick snare kick crash") +
                           pattern("numbers", "36 40 48 57") + pattern("bass", "C2 D2 G2 A2"));
  CHECK(band.phrase("36 38 36 49", drum_channel, "kit") == "words ");
  CHECK(band.phrase("36 38 50 49", drum_channel, "kit") == "numbers ");
  CHECK(band.phrase("36 38 43 45", drum_channel, "kit").empty());
  CHECK(band.phrase("36 38 36 49").empty());
  CHECK(band.phrase("36 38 43 45") == "bass ");
}

TEST_CASE("check tells of a drum pattern that no input hears as such") {
  const std::string fill = pattern("fill", "snare tom kick crash");
  CHECK_THAT(advice_on(input("keys") + fill), Contains("none of its inputs hears drums"));
  CHECK_THAT(advice_on(input("keys") + pattern("fill", "38 48 36 49")), Contains("none of its inputs hears drums"));
  CHECK_THAT(advice_on(kit + input("keys") + fill + "input = 'keys'"), Contains("none of its inputs hears drums"));
  CHECK_THAT(advice_on(input("pads", "channels = [10]") + fill), Contains("takes a rim"));
  CHECK_THAT(advice_on(kit + fill + "hold = 1"), Contains("strokes do not last"));
  CHECK_THAT(advice_on(kit + fill), !Contains("drums"));
  CHECK_THAT(advice_on(input("pads", "channels = [10]") + pattern("fill", "38 48 36 49")), !Contains("drums"));
}

TEST_CASE("learn and the near misses speak of drums") {
  const Heard fill(kit, played("0 +40 250 +38 500 +50 750 +47 1000 +36 +57", drum_channel));
  test::Scratch folder;
  const auto show = folder.write("show.toml", kit);
  CHECK_THAT(learn(show, {"fill", {fill.notes}, false}).line(), Contains("snare snare high-tom mid-tom [kick crash]"));

  const Script script(load_show(show));
  NearMisses finder(std::make_shared<LenientShow>(script), script.inputs[0]);
  for (const Note& note : Heard(kit, played("0 +40 250 +38 500 +43 750 +47 1000 +36 +57", drum_channel)).notes)
    finder.hear(note);
  const std::vector<NearMiss> misses = finder.advance(never);
  REQUIRE(misses.size() == 1);
  CHECK_THAT(summary_of(misses[0].diagnosis.reasons), Contains("floor-tom for high-tom"));
}

TEST_CASE("A pad that is learnt from a kit is written as its drum") {
  const auto learnt = [](const std::string& show, int key) {
    const Gesture pad{.number = key, .channel = 10};
    return learn("no such show.toml", TriggerLesson{.name = "pad", .gesture = pad, .save = false, .preamble = show})
        .object();
  };
  CHECK_THAT(learnt(kit, 46), Contains(R"("note":"hi-hat")"));
  CHECK_THAT(learnt(kit, 60), Contains(R"("note":"C4")"));
  CHECK_THAT(learnt(input("keys"), 46), !Contains("hi-hat"));
}

TEST_CASE("A reload keeps a held note and the announced range") {
  const std::string show = input("keys", "instrument = 'guitar'") + pattern("lick", "60 67 64 72");
  test::EngineFixture engine(show);
  for (const MidiMessage& message : played("c101/0 c100/0 c6/12 +60/20")) engine.send(message);
  engine.load(show + pattern("other", "50 51 52 53"));
  CHECK(engine.play("67 64").empty());
  engine.rest(250ms);
  const std::string at_once = engine.send(played("b8")[0]);
  CHECK(at_once + engine.rest(1s) == "lick ");
}

TEST_CASE("A take that begins after the range was announced tells it again") {
  test::Scratch folder;
  TakeWriter writer({folder.path()});
  Time now{};
  for (const char* text : {"c101/0 c100/0 c6/12 +50 100 -50", "0 +60 300 b3 600 -60"}) {
    std::vector<TakeItem> items;
    for (MidiMessage message : played(text)) {
      message.time += now;
      items.push_back({"guitar", message});
    }
    writer.write(items, now, now);
    now += 48h;
  }
  const InputConfig heard_as = test::show_of(input("guitar", "instrument = 'guitar'")).inputs[0];
  const auto takes = note_files_at(folder.path());
  REQUIRE(takes.size() == 2);
  CHECK(notes_meant(read_recordings(takes[1])[0], heard_as).back().pitch == Pitch(63));
}

TEST_CASE("Simulated players fire their cues, the same live and from a take, without allocating") {
  const std::string show = GENERATE(as<std::string>(), guitar, input("wind", "instrument = 'wind'"), kit);
  std::mt19937 random(7);
  constexpr int playings = 30;
  int fired = 0;
  for (int playing = 0; playing < playings; ++playing) {
    const auto drum_style = static_cast<test::DrumStyle>(playing % 4);
    const test::Lick lick = show == kit ? test::random_fill(random, drum_style) : test::random_lick(random);
    const test::Gig gig = show == kit ? test::play_drums(lick, drum_style, random)
                          : show == guitar
                              ? test::play_guitar(lick, static_cast<test::GuitarStyle>(playing % 5), random)
                              : test::play_wind(lick, static_cast<test::WindStyle>(playing % 3), random);
    const Script script(test::show_of(show + pattern("lick", test::text_of(lick))));
    const Heard live(script, gig.messages, 7ms);
    CHECK(live.allocations == 0);
    CHECK(std::ranges::is_sorted(live.notes, {}, &Note::time));
    fired += std::ranges::any_of(live.matches, [&](Time at) { return std::chrono::abs(at - gig.closing) < 150ms; });

    TakeBytes take("in", Time{});
    for (const MidiMessage& message : gig.messages) take.add(message);
    const std::string events = take.take_events();
    const Recording file =
        parse_midi_file(TakeBytes::head(events.size()) + events + std::string(TakeBytes::tail), "take");
    Messages recorded;
    for_each_message(file.notes, file.asides, [&](const MidiMessage& message) { recorded.push_back(message); });
    const Heard scanned(script, recorded);
    CHECK(scanned.notes == live.notes);
    CHECK(scanned.matches == live.matches);
  }
  CHECK(fired >= playings - 1);
}

TEST_CASE("Any messages at all leave an instrument's notes in order, however often the time is told") {
  const std::string show = GENERATE(as<std::string>(), guitar, wind, kit);
  const Script script(test::show_of(show + pattern("lick", "38:1/4 40:1/4 41:1/4 43")));
  std::mt19937 random(3);
  Messages messages;
  for (Time time{}; messages.size() < 5000; time += std::chrono::milliseconds(random() % 4 == 0 ? random() % 90 : 0)) {
    const auto kind = std::array{0x80, 0x90, 0x90, 0xB0, 0xD0, 0xE0}[random() % 6];
    messages.push_back({time, static_cast<std::uint8_t>(kind + 7 + random() % 3),
                        static_cast<std::uint8_t>(kind < 0xB0 ? 36 + random() % 9 : random() % 128),
                        static_cast<std::uint8_t>(random() % 128)});
  }
  const Heard seldom(script, messages);
  const Heard often(script, messages, 3ms);
  CHECK(seldom.allocations == 0);
  CHECK(std::ranges::is_sorted(seldom.notes, {}, &Note::time));
  CHECK(seldom.notes == often.notes);
  CHECK(seldom.matches == often.matches);
}

TEST_CASE("An instrument gives itself away") {
  std::mt19937 random(5);
  const test::Lick lick = test::random_lick(random);
  const auto hint = [](const Messages& messages) {
    const auto found = hint_from(messages, {});
    return found ? found->keys() : "";
  };
  CHECK(hint(test::play_drums({}, test::DrumStyle::zones, random).messages) == "instrument = \"drums\"\n");
  CHECK(hint(test::play_wind(lick, test::WindStyle::slurred, random).messages) == "instrument = \"wind\"\n");
  CHECK(hint(played("@11 +69 +72 @12 +64 +67 @13 +60 +62")) == "instrument = \"guitar\"\n");
  CHECK(hint(played("+60 +62 +64 +65 +67 +69 100 b2 300 b0 400 b3 600 b0 700 b2 900 b0")) ==
        "instrument = \"guitar\"\nbend_range = 12\n");
  CHECK(hint(played("+60 +64 +67 +72 @2 +36 +43 +48")).empty());

  const FoundPorts ports{
      true, {{MidiApi::alsa, "TD-17:TD-17 MIDI 1 24:0", {}}, {MidiApi::alsa, "Keystation:MIDI 1 20:0", {}}}, {}};
  const Show starter = test::show_of(starter_show(ports).text);
  CHECK(starter.inputs.at(0).instrument == Instrument::drums);
  CHECK(starter.inputs.at(1).instrument == Instrument::keys);
}

}  // namespace
}  // namespace notecue::instruments_test
