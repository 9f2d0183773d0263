#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "config/formats/note_text.hpp"
#include "config/show/address.hpp"
#include "config/show/load_show.hpp"
#include "config/show/read_patterns.hpp"
#include "config/show/text_index.hpp"
#include "matchers/follow/model.hpp"
#include "tests/config/error_of.hpp"
#include "tests/config/show_text.hpp"
#include "tests/support/midi_bytes.hpp"

namespace notecue::test::show_test {
namespace {

using Catch::Contains;
using namespace std::chrono_literals;
using Row = std::pair<std::string, std::string>;

TEST_CASE("middle_c moves every note name, and no number") {
  const std::string head = GENERATE("middle_c = 'C3'\n", "[defaults]\nmiddle_c = 'c3'\n");
  const Show show = ShowFolder().load(head + pattern("C3 62 C-2") + pattern("C5 D5", "middle_c = 'C5'", "q") +
                                      input("virtual:in", "range = ['C1', 72]"));
  CHECK(notes_of(show.patterns[0]) == "0:60 500:62 1000:0 (no rhythm)");
  CHECK(notes_of(show.patterns[1]) == "0:60 500:62 (no rhythm)");
  CHECK(show.inputs[0].filter.lowest == Pitch(36));
  CHECK(outline_of(show.patterns[0], 3, show.middle_c) == "C3 D3 C-2");
  CHECK_THAT(error_of([] { (void)ShowFolder().load("middle_c = 60"); }),
             Contains("show.toml:1:12: middle_c cannot be 60"));
}

TEST_CASE("patterns from files") {
  const auto [text, notes] = GENERATE(values<Row>({
      {from_file("theme.mid"), "0:60 0:64 0:67 45:72 500:48 1000:74 1500:50"},
      {from_file("theme.mid", "track = 3"), "0:48 1000:50"},
      {from_file("theme.mid", "channel = 10"), "0:36 750:38"},
      {from_file("theme.mid", "track = 3\nchannel = 'all'"), "0:36 500:48 750:38 1500:50"},
      {from_file("theme.mid", "channel = [2, 3]"), "0:67 460:48 1460:50"},
      {from_file("theme.mid", "track = 2\nrhythm = false"), "0:60 0:64 0:67 500:72 1000:74 (no rhythm)"},
      {from_file("named.mid", "track = 'flöte'"), "0:72 500:74"},
      {from_file("tunes.tsv", "row = 'reel'"), "0:60 250:62 500:64"},
      {from_file("tunes.tsv", "row = 7"), "0:67 500:65 1000:64 (no rhythm)"},
  }));
  INFO(text);
  const Show show = ShowFolder().load(text);
  REQUIRE(show.patterns.size() == 1);
  CHECK(notes_of(show.patterns[0]) == notes);
}

TEST_CASE("a pattern written across channels may be played across them") {
  const ShowFolder folder;
  const auto crosses = [&](const std::string& text) { return folder.load(text).patterns[0].options.across_channels; };
  CHECK(crosses(from_file("theme.mid")));
  CHECK_FALSE(crosses(from_file("theme.mid", "track = 3")));
  CHECK_FALSE(crosses(from_file("tunes.tsv", "row = 'reel'")));
}

TEST_CASE("a pattern from a file is named after it, or after its row") {
  const ShowFolder folder;
  const Show show =
      folder.load(from_file("theme.mid") + from_file("tunes.tsv") + from_file("tunes.tsv", "row = 7\nname = 'x'"));
  std::string names;
  for (const Pattern& each : show.patterns) names += each.name + " ";
  CHECK(names == "theme reel 7 x ");

  std::vector<std::filesystem::path> paths{folder.path() / "theme.mid", folder.path() / "tunes.tsv"};
  CHECK(load_patterns(paths) == std::vector(show.patterns.begin(), show.patterns.end() - 1));
  paths.push_back(folder.write("more/theme.MID", midi_file_of({{{0, 60}, {500, 62}}})).parent_path());
  CHECK_THAT(error_of([&] { load_patterns(paths); }),
             Contains("more/theme.MID: there is already a pattern named \"theme\""));
}

TEST_CASE("a file that patterns take turns to choose from is read once") {
  const ShowFolder folder;
  const std::string whole = midi_file_of({{{0, 60}, {500, 62}, {1000, 64}}});
  folder.write("cut.mid", whole + whole);
  const std::string text =
      from_file("cut.mid", "name = 'a'") + from_file("theme.mid") + from_file("cut.mid", "name = 'b'");
  int warnings = 0;
  CHECK(load_show(folder.write("show.toml", text), [&](std::string_view) { ++warnings; }).patterns.size() == 3);
  CHECK(warnings == 1);
}

TEST_CASE("offsets and positions agree, wherever in a line a wide character falls") {
  std::string text;
  std::vector<std::pair<std::size_t, TextPosition>> starts;
  TextPosition position;
  for (int count = 1; count < 3000; ++count) {
    starts.emplace_back(text.size(), position);
    text += count % 401 == 0 ? "\n" : count % 3 == 0 ? "a" : "♭";
    position =
        text.ends_with('\n') ? TextPosition{position.line + 1, 1} : TextPosition{position.line, position.column + 1};
  }
  starts.emplace_back(text.size(), position);
  const TextIndex index(text);
  for (const auto& [offset, place] : starts) {
    REQUIRE(index.position_of(offset) == place);
    REQUIRE(index.offset_of(place) == offset);
  }
}

TEST_CASE("a send is a release if it sets what an earlier one set to something else") {
  const auto releases = [](const std::string& to, const std::string& sends) {
    const Show show = ShowFolder().load(with_key("") + output(to) + "[[cue]]\non = 'p'\nsend = [" + sends + "]");
    std::string marks;
    for (const SendConfig& send : show.cues.at(0).sends) marks += send.is_release ? 'r' : '.';
    return marks;
  };
  CHECK(releases("osc.udp://127.0.0.1:9000",
                 "{address='/a',args=1}, {address='/a',args=1}, {address='/b'}, {address='/a',args=0},"
                 "{address='/a',args=1}") == "...rr");
  CHECK(releases("mqtt://127.0.0.1", "{payload='a'}, {payload='a',qos=1}, {payload='b'}, {payload='a'}") == "..rr");
  CHECK(releases("virtual:x", "{note=60,velocity=0}, {note=60}, {note=60,velocity=9}, {note=60,velocity=0}") == "r..r");
  CHECK(releases("virtual:x", "{note=60}, {note=61}, {note=61,velocity=0}, {cc=1,value=1}, {cc=1,value=0}") ==
        "..r.rr");
}

TEST_CASE("every pattern key means the same in [defaults], [[pattern]] and --set") {
  const std::vector<std::string> settings{
      "model='follow'",  "transpose='octaves'",  "sensitivity=1", "within=2.5",   "max_extra=0",
      "min_velocity=40", "require_last=true",    "spread=0.05",   "max_pause=30", "tempo_range=[0.5, 2]",
      "inversion=true",  "across_channels=true", "tempo=60"};
  std::string keys;
  for (const std::string& setting : settings) keys += setting + "\n";
  const ShowFolder folder;
  const Pattern read = folder.load(pattern("C4:1 D4", keys)).patterns.at(0);
  CHECK(read.options == PatternOptions{.model = &models::follow,
                                       .transpose = Transpose::octaves,
                                       .sensitivity = 1,
                                       .within = 2500ms,
                                       .max_extra = 0,
                                       .min_velocity = 40,
                                       .require_last = true,
                                       .spread = 50ms,
                                       .max_pause = 30s,
                                       .tempo_range = {0.5, 2},
                                       .across_channels = true,
                                       .inversion = true});
  CHECK(notes_of(read) == "0:60 1000:62");
  CHECK(folder.load("[defaults]\n" + keys + pattern("C4:1 D4")).patterns.at(0) == read);
  CHECK(folder.load(pattern("C4:1 D4"), settings).patterns.at(0) == read);
}

TEST_CASE("the published models' keys are read, and those of other models are harmless in [defaults]") {
  const ShowFolder folder;
  const std::string all_keys =
      "[defaults]\nk = 1\ndelta = 2\ngamma = 3\nalpha = 4\npivot = 'first'\nvoice = 'bottom'\nvoice_window = 0.05\n"
      "slack = 0.1\nmax_gap = inf\nsensitivity = 0.5\n";
  PatternOptions expected{.k = 1,
                          .delta = 2,
                          .gamma = 3,
                          .alpha = 4,
                          .pivot = Pivot::first,
                          .voice = Voice::bottom,
                          .voice_window = 50ms,
                          .slack = 100ms,
                          .max_gap = never};
  auto next_model = all_models().begin();
  for (const std::string model :
       {"follow", "delta-gamma", "indel", "edit", "gaps", "contour", "exact", "time-scaled", "time-warped"}) {
    const std::string choice = fmt::format("model = '{}'", model);
    expected.model = *next_model++;
    CHECK(expected.model->name == model);
    CHECK(folder.load(all_keys + with_key(choice)).patterns.at(0).options == expected);
  }
  CHECK(folder.load(with_key("k = 1"), {"model=edit"}).patterns.at(0).options.k == 1);
  CHECK(folder.load(with_key("sensitivity = 1"), {"model=time-warped", "max_gap=inf"}).patterns.at(0).options.max_gap ==
        never);
}

TEST_CASE("the published models take a file's notes as they were played, without forming chords") {
  CHECK(notes_of(ShowFolder().load(from_file("theme.mid", "track = 2\nmodel = 'exact'")).patterns.at(0)) ==
        "0:64 20:60 30:67 45:72 1000:74");
}

TEST_CASE("--set overrides a pattern, which overrides the defaults") {
  const std::string text = "[defaults]\nsensitivity = 0.1\nwithin = 3\nmax_extra = 2\ntrack = 2\ntranspose = false\n" +
                           with_key("sensitivity = 0.2\nwithin = inf\nmax_extra = inf");
  PatternOptions expected;
  expected.sensitivity = 0.2;
  expected.transpose = Transpose::none;
  CHECK(ShowFolder().load(text).patterns.at(0).options == expected);
  expected.sensitivity = 0.3;
  expected.transpose = Transpose::octaves;
  expected.tempo_range = {0.8, 1.25};
  CHECK(ShowFolder()
            .load(text, {"sensitivity=.3", "transpose = octaves", "tempo_range=0.8,1.25"})
            .patterns.at(0)
            .options == expected);
}

TEST_CASE("a send that must name its output is told which there are") {
  const std::string cue = with_key("") + "[[cue]]\non = 'p'\nsend = [{ address = '/go' }]\n";
  const std::string outputs =
      output("osc.udp://127.0.0.1:9000") + "name = 'desk'\n" + output("midi:a") + "name = 'synth'\n";
  const auto refusal = [](const std::string& text) { return error_of([&] { return ShowFolder().load(text); }); };
  CHECK_THAT(refusal(cue + outputs), Catch::Contains(R"(Add output = "desk" or "synth")"));
  CHECK_THAT(refusal(cue), Catch::Contains("Add an [[output]]"));
}

TEST_CASE("a bad --set is refused even if there is no pattern") {
  const Row row = GENERATE(values<Row>({
      {"sensitivity", "--set sensitivity: there is no value"},
      {"sensitivty=1", "Perhaps you meant \"sensitivity\""},
      {"sensitivity=high", "--set sensitivity=high: sensitivity cannot be the text \"high\""},
      {"sensitivity=", "sensitivity cannot be"},
      {"name=x", "unknown key \"name\""},
  }));
  CHECK_THAT(error_of([&] { (void)ShowFolder().load("", {row.first}); }), Contains(row.second));
}

TEST_CASE("inputs, outputs and the server") {
  const ShowFolder folder;
  const Show show = folder.load(
      "\xEF\xBB\xBFversion = 1\r\n[server]\r\nlisten = 'unix:cue.sock'\r\n" +
      input("midi:Key station",
            "nth = 2\napi = 'JACK'\nchannels = [1, 10]\nrange = ['C2', 72]\nmin_velocity = 9\ndoubling = 0") +
      input("midi:Key station", "channel = 3") + input("virtual:in", "api = 'alsa'") +
      input("device:/dev/ttyAMA0", "baud = 31250") + input("udp://[::1]:5006", "name = 'in'") +
      input("osc.udp://localhost:5007/") + input("file:takes/a.mid", "speed = 4\nloop = true") +
      output("osc.udp://127.0.0.1:9000"));
  std::vector<Source> sources;
  std::string names;
  for (const InputConfig& each : show.inputs) {
    sources.push_back(each.source);
    names += each.name + "|";
  }
  CHECK(names == "Key station|Key station 2|in 2|ttyAMA0|in|osc.udp://localhost:5007|a.mid|");
  CHECK(sources == std::vector<Source>{MidiPortSource{"Key station", 2, MidiApi::jack}, MidiPortSource{"Key station"},
                                       VirtualPortSource{"in", MidiApi::alsa}, DeviceSource{"/dev/ttyAMA0", 31250},
                                       UdpSource{{"::1", 5006}}, OscSource{{"localhost", 5007}},
                                       FileSource{folder.path() / "takes/a.mid", 4, true}});
  CHECK(show.inputs[0].filter == NoteFilter{0x201, Pitch(36), Pitch(72), 9, 0s});
  CHECK(show.inputs[1].filter.channels == channel_bit(3));
  CHECK(show.inputs[2].filter == NoteFilter());
  CHECK(show.inputs[0].place == (folder.path() / "show.toml:4:1").string());
  CHECK(to_string(show.inputs[4].source) == "udp://[::1]:5006");
  CHECK(show.outputs.at(0).target == Target(OscUdpTarget{{{"127.0.0.1", 9000}}}));
  CHECK(show.server.listen == SocketAddress(folder.path() / "cue.sock"));
  CHECK(to_string(parse_socket_address("tcp://127.0.0.1:7400", "here")) == "tcp://127.0.0.1:7400");
}

TEST_CASE("a bad show is refused with the place, the cause and the cure") {
  std::string too_long;
  for (int note = 0; note < 257; ++note) too_long += "C4 ";
  const std::vector<Row> rows{
      {"version = 2\n[future]", "show.toml:1:11: this show file is of a later version"},
      {"[[pattern]]\nname = fate", "show.toml:2:"},
      {"x = \"C:\\music\"", "forward slashes"},
      {"[[patterns]]", "show.toml:1:3: unknown key \"patterns\". Perhaps you meant \"pattern\""},
      {"sensitivity = 1", "Put it under [defaults]"},
      {"[pattern]\nname = 'a'", "Write [[pattern]], in double brackets"},
      {"[pattern]\n[pattern]", "in double brackets"},
      {"input = ['midi:a']", "Write [[input]]"},
      {with_key("k = 1"), R"(4:1: k does not apply to model "follow". Remove it, or set model = "indel" or "edit")"},
      {with_key("model = 'edit'\ngamma = 1"), R"(gamma does not apply to model "edit")"},
      {with_key("model = 'edit'\nsensitivity = 1"), R"(set model = "follow")"},
      {with_key("model = 'exact'\nvoice = 'top'"), "voice does not apply"},
      {with_key("model = 'exact'\ntempo_range = [1, 2]"), "tempo_range does not apply"},
      {with_key("model = 'edit'\nk = -1"), "k cannot be"},
      {with_key("model = 'edit'\nk = 3"), "k = 3 lets its 4 notes match everything. Lower k to 1"},
      {with_key("model = 'indel'\nk = 4\ntranspose = false"), "match everything"},
      {with_key("model = 'delta-gamma'\ndelta = inf"), "match everything"},
      {with_key("model = 'gaps'\npivot = 'frist'"), R"("first")"},
      {pattern("C4:1 r:? D4:1 E4", "model = 'time-scaled'"), "cannot have a free pause"},
      {pattern("[C4 E4 G4]", "model = 'edit'\nvoice = 'top'"), "its voice keeps one note"},
      {"[server]\nmiddle_c = 'C3'",
       "show.toml:2:1: unknown key \"middle_c\" in server. Move it to the top of the file"},
      {with_key("resume_within = 0"), "Move it to the top of the file, before the first table"},
      {"[[server]]", "Write [server], in single brackets"},
      {"[defaults]\nnotes = 'C4 D4'", "show.toml:2:1: unknown key \"notes\" in defaults"},
      {midi_file_of({{}}), "this is a MIDI file"},
      {with_key("  tranpsose = true"),
       "show.toml:4:3: unknown key \"tranpsose\" in pattern. Perhaps you meant \"transpose\""},
      {with_key("velocity = 3"), "Perhaps you meant \"min_velocity\""},
      {with_key("colour = 3"), "Use one of name, notes, chords, file"},
      {with_key("model = 'folow'"), "show.toml:4:9: unknown model \"folow\". Perhaps you meant \"follow\""},
      {with_key("transpose = 'octave'"), "Perhaps you meant \"octaves\""},
      {with_key("transpose = 12"), "Write true, false or \"octaves\""},
      {with_key("sensitivity = nan"), "show.toml:4:15: sensitivity cannot be nan. Write a number from 0 to 1."},
      {with_key("sensitivity = 50"), "sensitivity cannot be 50"},
      {with_key("within = -inf"), "within cannot be -inf"},
      {with_key("within = '2s'"), "without quotes or a unit"},
      {with_key("max_pause = 1e300"), "max_pause cannot be"},
      {with_key("spread = inf"), "spread cannot be inf"},
      {with_key("max_extra = 1.5"), "Write a whole number"},
      {with_key("max_extra = 4294967297"), "max_extra cannot be 4294967297"},
      {with_key("tempo = 0"), "tempo cannot be 0"},
      {with_key("require_last = 'yes'"), "true or false"},
      {with_key("tempo_range = [2, 1]"), "wrong way round"},
      {with_key("tempo_range = [80, 120]"), "show.toml:4:16: tempo_range cannot be 80"},
      {with_key("tempo_range = 2"), "two speeds"},
      {with_key("track = 1"), "track does not apply"},
      {with_key("channel = 1\nchannels = 2"), "both channel and channels"},
      {with_key("file = 'theme.mid'"), "both notes and a file"},
      {with_key("") + with_key(""), "show.toml:5:1: there is already a pattern named \"p\""},
      {"[[pattern]]\nname = 'a'", "this pattern has no \"notes\""},
      {"[[pattern]]\nnotes = 'C4 D4'", "this pattern has no \"name\""},
      {"[[pattern]]\nnotes = [60, 62]", "as one text"},
      {pattern("C4 D4", "", " "), "name cannot be"},
      {pattern(""), "it has no notes. Give it at least 2."},
      {pattern("C4 r:1"), "it has one note"},
      {pattern(too_long), "it has 257 notes"},
      {pattern("C4 H4"), "show.toml:3:13: \"H4\" is not a note"},
      {pattern("C4 ♭ C"), "show.toml:3:13: \"♭\""},
      {pattern("E♭4 C4 C"), "show.toml:3:17: \"C\" is not a note. Write a name with its octave"},
      {"[[pattern]]\nnotes = '''\r\n  C4 D4\r\n  E4 G#9'''", "show.toml:4:6: \"G#9\""},
      {pattern("C4 -1"), "\"-1\" is not a note"},
      {pattern("C4:0 D4"), "\"C4:0\" has no valid duration"},
      {pattern("C4:1/0 D4"), "no valid duration"},
      {pattern("C4:-1/-2 D4"), "no valid duration"},
      {pattern("C4:nan D4"), "no valid duration"},
      {pattern("C4: D4"), "no valid duration"},
      {pattern("C4:1,5 D4:1"), "\"C4:1,5\" has no valid duration"},
      {pattern("C4 :1 D4"), "a duration with no note"},
      {pattern("C4:? D4"), "C4:1 r:?"},
      {pattern("[C4 E4"), "not closed"},
      {pattern("[C4 [E4]]"), "not closed"},
      {pattern("C4 E4]"), "not opened"},
      {pattern("[C4 E4]2 G4"), "no valid duration"},
      {pattern("[C4:1 E4]"), "inside a chord"},
      {pattern("[C4 60]"), "twice"},
      {pattern("[] C4"), "no notes"},
      {from_file("none.mid"), "show.toml:2:8: there is no file"},
      {from_file("silent.mid"), "\"silent.mid\" has no notes"},
      {from_file("drums.mid"), "set channel = 10"},
      {from_file("theme.mid", "track = 1"), "track 2 (6 notes on channels 1, 2); track 3 (4 notes on channels 3, 10)"},
      {from_file("theme.mid", "track = 0"), "track cannot be 0"},
      {from_file("theme.mid", "channel = 5"), "no notes on channel 5"},
      {from_file("named.mid", "track = 'Oboe'"), "track 1 \"Fl\uFFFDte\" (2 notes on channel 1); track 2 \"\uFFFDs\""},
      {from_file("theme.mid", "tempo = 90"), "tempo does not apply"},
      {from_file("theme.mid", "row = 'a'"), "row does not apply"},
      {from_file("tunes.tsv", "track = 1"), "track does not apply"},
      {from_file("tunes.tsv", "row = 'real'"), "Perhaps you meant \"reel\""},
      {from_file("tunes.tsv", "name = 'x'"), "one name cannot serve"},
      {"[[input]]\nname = 'a'", "this input has no \"from\""},
      {input("Keystation"), "Use one of midi:NAME, virtual:NAME"},
      {input("osc://127.0.0.1:1"), "Write osc.udp://HOST:PORT"},
      {input("midi:"), "is incomplete"},
      {input("udp://127.0.0.1"), "has no port"},
      {input("udp://:5006"), "has no host"},
      {input("udp://::1:5006"), "brackets"},
      {input("udp://127.0.0.1:65536"), "from 1 to 65535"},
      {input("midi:a", "speed = 2"), "show.toml:3:1: speed applies only to file: inputs"},
      {input("virtual:a", "nth = 2"), "nth applies only"},
      {input("file:a", "api = 'jack'"), "api applies only"},
      {input("file:a", "baud = 9600"), "baud applies only"},
      {input("file:a", "speed = 0"), "speed cannot be 0"},
      {input("midi:a", "channels = [0, 1]"), "show.toml:3:13: channels cannot be 0"},
      {input("midi:a", "channels = []"), "an empty list"},
      {input("midi:a", "channels = 1\nchannel = 2"), "both channel and channels"},
      {input("midi:a", "range = ['C5', 'C2']"), "wrong way round"},
      {input("midi:a", "range = 'C2-C5'"), "the lowest and the highest key"},
      {input("midi:a", "name = 'x'") + input("midi:b", "name = 'x'"), "already an input named \"x\""},
      {output("osc://127.0.0.1:9000"), "Write osc.udp://HOST:PORT"},
      {output("osc.udp://127.0.0.1:9000/cue"), "must end in a port"},
      {"[server]\nlisten = 7400", "tcp://127.0.0.1:7400"},
      {"[server]\nlisten = 'unix:" + std::string(200, 'x') + "'", "too long"},
  };
  const ShowFolder folder;
  for (const Row& row : rows) {
    INFO(row.first);
    CHECK_THAT(error_of([&] { (void)folder.load(row.first); }), Contains(row.second));
  }
  CHECK_THAT(error_of([&] { load_show(folder.path()); }), Contains("this is a folder"));
  CHECK_THAT(error_of([&] { load_show(folder.path() / "none.toml"); }), Contains("there is no such file"));
}

}  // namespace
}  // namespace notecue::test::show_test
