#include <fmt/format.h>
#include <openssl/evp.h>

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <random>

#include "config/files/read_file.hpp"
#include "daemon/control/edit_commands.hpp"
#include "daemon/system/machine_clock.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/scratch.hpp"

namespace notecue::test::editing_test {
namespace {

using Catch::Contains;

// A show file, and the commands that edit it, with no daemon.
struct Desk {
  explicit Desk(const std::string& text) : file(scratch.write("show.toml", text)) {}

  Json ask(const Json& command) {
    try {
      const auto edit = editing_in(command, command["command"].get<std::string>(), caller);
      Workbench bench{file, trials, history, machine_clock};
      return edit ? Json::parse(edit->make(bench).object()) : Json::object();
    } catch (const std::runtime_error& error) {
      return {{"error", error.what()}};
    }
  }
  Json ask(const char* line) { return ask(Json::parse(line)); }
  // Nothing if it is carried out. If not, the file must be as it was.
  template <class Command>
  std::string refusal(const Command& command) {
    const std::string before = text();
    std::string error = ask(command).value("error", "");
    if (!error.empty()) CHECK(text() == before);
    return error;
  }
  [[nodiscard]] std::string text() const { return read_file(file); }

  Scratch scratch;
  std::filesystem::path file;
  Caller caller;
  Trials trials;
  EditHistory history;
};

const std::string play = R"(# Our play
[[output]]
name = "desk"
to = "osc.udp://127.0.0.1:9000"

[[pattern]]
name = "fate"   # the knock
notes = "G4 G4 G4 Eb4 F4 F4 F4 D4"

[[pattern]]
name = "love"
notes = "C4 A4 G4 E4 F4 D5 B4 C5"

# Before the interval
[[scene]]
name = "act 1"
patterns = ["fate", "love"]

[[scene]]
name = "act 2"
patterns = ["love"]

[[cue]]
name = "curtain"
on = "fate"
goto = "act 2"
send = [
  { address = "/go", args = [1.0, 2] },  # slowly
]
)";

std::string replaced(std::string text, const std::string& old, const std::string& fresh) {
  REQUIRE_THAT(text, Contains(old));
  for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += fresh.size())
    text.replace(at, old.size(), fresh);
  return text;
}

TEST_CASE("An edit changes only what it must, and is undone to the byte") {
  const auto [command, wanted] = GENERATE(table<const char*, std::string>({
      {R"({"command":"change","table":"pattern","name":"fate","keys":{"name":"knock"}})",
       replaced(play, "\"fate\"", "\"knock\"")},
      {R"({"command":"change","table":"scene","index":1,"keys":{"name":"end"}})", replaced(play, "act 2", "end")},
      {R"({"command":"change","table":"cue","name":"curtain","keys":{"goto":null}})",
       replaced(play, "goto = \"act 2\"\n", "")},
      {R"({"command":"change","table":"cue","name":"curtain","keys":{"once":true}})", play + "once = true\n"},
      {R"({"command":"add","table":"send","cue":"curtain","keys":{"args":[{"float":0}],"address":"/off"}})",
       replaced(play, "# slowly\n", "# slowly\n  { address = \"/off\", args = [0.0] },\n")},
      {R"({"command":"add","table":"output","keys":{"to":"virtual:out","name":"synth"}})",
       replaced(replaced(play, "9000\"\n", "9000\"\n\n[[output]]\nname = \"synth\"\nto = \"virtual:out\"\n"), "2] }",
                "2], output = \"desk\" }")},
      {R"({"command":"add","table":"record"})", play + "\n[record]\n"},
      {R"({"command":"remove","table":"pattern","name":"love"})",
       replaced(replaced(replaced(play, "\n[[pattern]]\nname = \"love\"\nnotes = \"C4 A4 G4 E4 F4 D5 B4 C5\"\n", ""),
                         ", \"love\"", ""),
                "patterns = [\"love\"]\n", "")},
  }));
  Desk desk(play);
  CHECK(desk.refusal(command).empty());
  CHECK(desk.text() == wanted);
  CHECK(desk.ask(R"({"command":"show"})").contains("undo"));
  CHECK(desk.refusal(R"({"command":"undo"})").empty());
  CHECK(desk.text() == play);
  CHECK(desk.refusal(R"({"command":"redo"})").empty());
  CHECK(desk.text() == wanted);
}

TEST_CASE("A scene moves with its comment") {
  Desk desk(play);
  desk.ask(R"({"command":"move","table":"scene","name":"act 2","to":0})");
  CHECK_THAT(desk.text(), Contains("patterns = [\"love\"]\n\n# Before the interval\n[[scene]]\nname = \"act 1\""));
}

TEST_CASE("A removal that would change more is told first, and needs force") {
  Desk desk(play);
  const auto effects = [&](const char* table, const char* name) {
    return desk.ask({{"command", "remove"}, {"table", table}, {"name", name}, {"save", false}})["effects"].dump();
  };
  CHECK(effects("pattern", "fate") ==
        R"(["cue \"curtain\" is removed too","output \"desk\" then gets every match, since no cue sends to it"])");
  CHECK(effects("scene", "act 1") == R"(["pattern \"fate\" is then armed in every scene"])");
  CHECK(effects("scene", "act 2") == R"(["cue \"curtain\" loses its \"goto\""])");
  CHECK(effects("output", "desk") == R"(["cue \"curtain\" loses what it sends there"])");
  CHECK(desk.text() == play);
  CHECK_THAT(desk.refusal(R"({"command":"remove","table":"pattern","name":"fate"})"), Contains("is removed too"));
  CHECK(desk.refusal(R"({"command":"remove","table":"pattern","name":"fate","force":true})").empty());
  CHECK_THAT(desk.text(), !Contains("fate") && !Contains("curtain") && Contains("# the knock") && Contains("# slowly"));
}

TEST_CASE("The last scene takes each goto with it") {
  Desk desk(replaced(play, "goto = \"act 2\"", "goto = \"next\""));
  CHECK(desk.refusal(R"({"command":"remove","table":"scene","index":1})").empty());
  CHECK_THAT(desk.text(), Contains("goto"));
  CHECK(desk.refusal(R"({"command":"remove","table":"scene","index":0,"force":true})").empty());
  CHECK_THAT(desk.text(), !Contains("goto"));
}

TEST_CASE("A new table comes after the comments of the last, and before those of the next") {
  const auto with_scene = [](const std::string& rest) {
    Desk desk("[[scene]]\nname = 'a'\n" + rest);
    desk.ask(R"({"command":"add","table":"scene","keys":{"name":"b"}})");
    return desk.text();
  };
  CHECK_THAT(with_scene("# program = 1\n\n[record]\n"), Contains("'a'\n# program = 1\n\n[[scene]]"));
  CHECK_THAT(with_scene("# Every night\n[record]\n"), Contains("\"b\"\n# Every night\n[record]"));
}

TEST_CASE("A send is added beside one that has a header to itself") {
  const std::string cue = play + "[[cue]]\non = 'love'\n";
  Desk desk(cue + "[ cue.send ] # one\naddress = '/a'\n");
  CHECK(desk.refusal(R"({"command":"add","table":"send","cue":1,"keys":{"address":"/b"}})").empty());
  CHECK(desk.text() == cue + "[[cue.send]] # one\naddress = '/a'\n\n[[cue.send]]\naddress = \"/b\"\n");
}

TEST_CASE("A send is added beside one of dotted keys") {
  const std::string head = play.substr(0, play.find("# Before"));
  const char* add = R"({"command":"add","table":"send","cue":0,"keys":{"address":"/b"}})";
  const std::string both = R"(send = [{ address = '/a', args = [1] }, { address = "/b" }])";
  Desk desk(head + "[[cue]]\n  send.address = '/a' # one\non = 'love'\nsend.args = [1] # two\n");
  CHECK(desk.refusal(add).empty());
  CHECK(desk.text() == head + "[[cue]]\n  " + both + " # one\non = 'love'\n# two\n");
  Desk braces("cue = [{ send.address = '/a', on = 'love', send.args = [1] }]\n" + head);
  CHECK(braces.refusal(add).empty());
  CHECK(braces.text() == "cue = [{ on = 'love', " + both + " }]\n" + head);
}

TEST_CASE("A table of dotted keys outlasts its only key") {
  Desk desk("record.folder = 'takes' # all\n" + play);
  CHECK(desk.refusal(R"({"command":"change","table":"record","keys":{"folder":null}})").empty());
  CHECK(desk.text() == "record = {} # all\n" + play);
}

TEST_CASE("Beside a whole tunebook each table has its own name, and the book goes with all its cues") {
  Desk desk(R"([[pattern]]
file = 'all.abc'
[[pattern]]
file = 'one.abc'
tune = 2
[[cue]]
on = ['Jig', 'Reel']
[[cue]]
on = ['Air', 'Jig']
)");
  const std::string book = "X:1\nT:Jig\nL:1/4\nK:C\nCGEA|DBFc|\n\nX:2\nT:Reel\nL:1/4\nK:C\nCAEB|DGFd|\n";
  desk.scratch.write("all.abc", book);
  desk.scratch.write("one.abc", replaced(book, "Reel", "Air"));
  const Json rows = desk.ask(R"({"command":"show"})")["tables"]["pattern"];
  CHECK(rows[0].value("patterns", 1) == 2);
  CHECK(rows[1].value("name", "") == "Air");
  CHECK_THAT(desk.refusal(R"({"command":"remove","table":"pattern","name":"Jig"})"), Contains("shares its"));
  CHECK(desk.refusal(R"({"command":"change","table":"pattern","name":"Air","keys":{"name":"Waltz"}})").empty());
  CHECK(desk.refusal(R"({"command":"remove","table":"pattern","index":0,"force":true})").empty());
  CHECK(desk.text() == "[[pattern]]\nfile = 'one.abc'\ntune = 2\nname = \"Waltz\"\n[[cue]]\non = [\"Waltz\"]\n");
}

TEST_CASE("A bad edit is refused with its cause, and changes nothing") {
  const auto [command, words] = GENERATE(table<const char*, const char*>({
      {R"({"command":"add","table":"cue","keys":{"on":"fat"}})", "Perhaps you meant \"fate\""},
      {R"({"command":"add","table":"cue","keys":{"on":"fate","onc":true}})", "unknown key \"onc\""},
      {R"({"command":"add","table":"scene","keys":{"name":" "}})", "some text"},
      {R"({"command":"add","table":"scene","keys":{"name":"x\"\n[server]"}})", "on one line"},
      {R"({"command":"add","table":"scene","keys":{"name = 'x'\n[server]\nweb":"0.0.0.0:1"}})", "unknown key"},
      {R"({"command":"change","table":"pattern","name":"love","keys":{"name":"fate"}})", "fate"},
      {R"({"command":"change","table":"server","index":0,"keys":{"token":"mine"}})", "cannot be used"},
      {R"({"command":"change","table":"cue","index":1,"keys":{}})", "no cue with the index 1"},
      {R"({"command":"remove","table":"cue"})", "either a \"name\" or an \"index\""},
      {R"({"command":"remove","table":"cue","index":0,"revision":"0"})", "has changed since"},
      {R"({"command":"move","table":"scene","index":0,"to":2})", "no scene with the index 2"},
      {R"({"command":"undo"})", "nothing to undo"},
      {R"({"command":"add","table":"pattern","keys":{"file":"../other.mid"}})", "in the show's folder"},
      {R"({"command":"add","table":"pattern","keys":{"file":"show.toml"}})", "in the show's folder"},
      {R"({"command":"music","file":"/other.mid"})", "in the show's folder"},
      {R"({"command":"add","table":"input","keys":{"from":"file:../other.mid","loop":true}})", "in the show's folder"},
      {R"({"command":"add","table":"input","keys":{"from":"file:take.mid"}})", "would stop"},
      {R"({"command":"add","table":"output","keys":{"to":"device:show.toml"}})", "not a serial line"},
      {R"({"command":"add","table":"record","keys":{"folder":"a/../.."}})", "outside the show's"},
      {R"({"command":"add","table":"output","keys":{"to":"http://127.0.0.1","token_file":"a"}})", "cannot be set"},
  }));
  CHECK_THAT(Desk(play).refusal(command), Contains(words));
}

TEST_CASE("Undo never loses what another program has saved, and the lock refuses every edit") {
  Desk desk(play + "[server]\nweb = '127.0.0.1:1'\n");
  const char* edit = R"({"command":"add","table":"scene","keys":{"name":"bows"}})";
  desk.ask(edit);
  desk.ask(R"({"command":"lock"})");
  CHECK(desk.ask(R"({"command":"show"})")["locked"] == true);
  CHECK_THAT(desk.refusal(R"({"command":"add","table":"record"})"), Contains("locked"));
  CHECK_THAT(desk.refusal(R"({"command":"undo"})"), Contains("locked"));
  desk.ask(R"({"command":"unlock"})");
  CHECK(desk.refusal(R"({"command":"undo"})").empty());
  desk.ask(edit);
  desk.scratch.write("show.toml", desk.text() + "# by hand\n");
  CHECK(!desk.ask(R"({"command":"show"})").contains("undo"));
  CHECK_THAT(desk.refusal(R"({"command":"undo"})"), Contains("another program"));
}

TEST_CASE("No secret is shown, or sent somewhere new") {
  Desk desk(R"([server]
token = "SECRET"
[[output]]
name = "home"
to = "http://127.0.0.1:8123"
headers = { X-Key = "SECRET1" }
[[output]]
name = "hook"
to = "https://me:SECRET2@127.0.0.1/SECRET3"
[[output]]
name = "qlab"
to = "osc.udp://127.0.0.1:53000"
on_connect = [{ address = "/connect", args = ["SECRET4"] }]
[[pattern]]
name = "fate"
notes = "G4 G4 G4 Eb4 F4 F4 F4 D4"
[[cue]]
on = "fate"
send = [{ output = "home", path = "/SECRET5", body = "SECRET6" }, { output = "qlab", address = "/connect", args = ["SECRET7"] }]
)");
  const Json shown = desk.ask(R"({"command":"show"})");
  CHECK_THAT(shown.dump(), !Contains("SECRET") && Contains("https://127.0.0.1:443") && Contains("8123"));
  for (const char* command :
       {R"({"command":"change","table":"output","name":"home","keys":{"to":"http://127.0.0.1:1","headers":null}})",
        R"({"command":"change","table":"output","name":"qlab","keys":{"to":"osc.udp://127.0.0.1:1"}})",
        R"({"command":"change","table":"send","cue":0,"index":0,"keys":{"output":"hook"}})",
        R"({"command":"change","table":"send","cue":0,"index":1,"keys":{"address":"/x"}})"}) {
    CHECK_THAT(desk.refusal(command), Contains("may be a") && !Contains("SECRET"));
  }
  Json keys = shown["tables"]["output"][1]["keys"];
  keys["name"] = "bell";
  CHECK_THAT(desk.ask({{"command", "change"}, {"table", "output"}, {"index", 1}, {"keys", keys}}).dump(),
             Contains("\"saved\":true") && !Contains("SECRET"));
  CHECK_THAT(desk.text(), Contains("name = \"bell\"\nto = \"https://me:SECRET2@127.0.0.1/SECRET3\""));
}

Json upload(Desk& desk, const std::string& name, const std::string& bytes) {
  constexpr std::size_t part = 1000;
  Json reply;
  for (std::size_t at = 0; at < bytes.size() && !reply.contains("error"); at += part) {
    std::string data(2 * part, '\0');
    data.resize(EVP_EncodeBlock(reinterpret_cast<unsigned char*>(data.data()),
                                reinterpret_cast<const unsigned char*>(&bytes[at]),
                                static_cast<int>(std::min(part, bytes.size() - at))));
    data.insert(4, "\r\n").push_back('\n');
    reply = desk.ask({{"command", "upload"}, {"name", name}, {"size", bytes.size()}, {"offset", at}, {"data", data}});
  }
  return reply;
}

TEST_CASE("An upload is checked, replaces nothing, and gives a score and a pattern") {
  Desk desk("");
  const std::string waltz = read_file(source_dir() / "config/examples/demo/waltz.musicxml");
  CHECK(upload(desk, "waltz.musicxml", waltz)["file"] == "uploads/waltz.musicxml");
  CHECK(upload(desk, "waltz.musicxml", waltz)["file"] == "uploads/waltz.musicxml");
  CHECK(upload(desk, "waltz.musicxml", waltz + ' ')["file"] == "uploads/waltz-2.musicxml");
  CHECK(read_file(desk.scratch.path() / "uploads/waltz.musicxml") == waltz);
  for (const char* name : {"../waltz.musicxml", ".waltz.musicxml", "waltz.mscz", "show.toml"})
    CHECK(upload(desk, name, waltz).contains("error"));
  CHECK_THAT(upload(desk, "cut.musicxml", waltz.substr(0, 900))["error"].get<std::string>(),
             Catch::StartsWith("cut.musicxml"));
  CHECK_THAT(desk.refusal(R"({"command":"upload","name":"a.mid","size":99000000,"data":""})"), Contains("16 MB"));
  CHECK_THAT(desk.refusal(R"({"command":"upload","name":"a.mid","size":9,"offset":3,"data":"AAAA"})"),
             Contains("offset 0"));
  CHECK(desk.ask(R"({"command":"show"})")["files"] == Json{"uploads/waltz-2.musicxml", "uploads/waltz.musicxml"});

  const Json music = desk.ask(R"({"command":"music","file":"uploads/waltz.musicxml"})");
  CHECK(music["last_bar"] > music["first_bar"]);
  CHECK(music["count"] == music["notes"].size());
  CHECK(desk.ask(
            R"({"command":"add","table":"pattern","keys":{"file":"uploads/waltz.musicxml","bars":"1-2"}})")["table"]
                                                                                                           ["name"] ==
        "waltz");
  desk.ask(R"({"command":"add","table":"score","keys":{"file":"uploads/waltz.musicxml"}})");
  CHECK(desk.ask(R"({"command":"add","table":"cue","keys":{"bar":2}})")["did"] == "add cue \"bar 2\"");
  CHECK(desk.refusal(R"({"command":"add","table":"score","keys":{"file":"uploads/waltz-2.musicxml"}})").empty());
  CHECK_THAT(desk.text(), Contains("bar = 2\nscore = \"waltz\""));
}

// Cues as plain data, and as text in any of the ways that TOML allows, with numbered comments all over.
class RandomCues {
 public:
  explicit RandomCues(unsigned seed) : random_(seed) {
    for (std::size_t count = 1 + below(3); count > 0; --count) cues.push_back(cue());
  }

  std::size_t below(std::size_t limit) { return random_() % limit; }
  Json send() { return {{"address", fmt::format("/s{}", ++names_)}, {"args", {"#, \"]}'"}}}; }
  Json cue() {
    Json keys{{"name", fmt::format("é #{}", ++names_)}, {"on", "p"}};
    if (below(2) == 0) keys["every"] = 2;
    for (std::size_t count = below(3); count > 0; --count) keys["send"].push_back(send());
    return keys;
  }

  std::string text() {
    const std::string rest =
        "[[pattern]]\nname = 'p'\nnotes = '''\nC4 D#4 F#4\nA4 C5'''\n[[output]]\nto = 'osc.udp://127.0.0.1:9'\n";
    std::string text;
    if (below(3) == 0) {
      text = "cue = " + list(cues) + line_end() + rest;
    } else {
      for (const Json& each : cues) text += block("cue", each);
      text = below(2) == 0 ? text + rest : rest + text;
    }
    if (below(3) == 0) text.pop_back();
    return below(3) == 0 ? replaced(text, "\n", "\r\n") : text;
  }

  Json cues = Json::array();
  int comments = 0;

 private:
  std::string line_end() {
    return below(3) == 0 ? fmt::format(" # it's <{}>\n", comments++) : below(5) == 0 ? "\n\n" : "\n";
  }
  std::string value(const Json& json) {
    if (json.is_array()) return list(json);
    if (!json.is_object()) return json.dump();
    std::vector<std::string> members;
    for (const auto& [key, member] : json.items()) members.push_back(key + '=' + value(member));
    return fmt::format("{{ {} }}", fmt::join(members, below(2) == 0 ? ", " : " ,"));
  }
  std::string list(const Json& items) {
    const auto gap = [&] { return below(2) == 0 ? line_end() + "  " : ""; };
    std::string text = '[' + gap();
    for (const Json& item : items) {
      text += value(item);
      if (below(6) == 0) text += gap();
      if (&item != &items.back() || below(2) == 0) text += ',';
      text += gap();
    }
    return text + ']';
  }
  std::string block(const std::string& header, const Json& keys) {
    const bool has_blocks = keys.contains("send") && below(2) == 0;
    std::string text = line_end() + "[[" + header + "]]";
    text += line_end();
    for (const auto& [key, member] : keys.items()) {
      if (key == "send" && has_blocks) continue;
      text += (below(2) == 0 ? "  " + key : '"' + key + '"') + " = " + value(member);
      text += line_end();
    }
    for (const Json& each : has_blocks ? keys["send"] : Json::array()) text += block("cue.send", each);
    return text;
  }

  std::mt19937 random_;
  int names_ = 0;
};

// Makes a random edit to the plain data, and gives the command for the same.
Json random_edit(RandomCues& show) {
  Json command{{"table", "cue"}};
  Json* list = &show.cues;
  if (!list->empty() && show.below(2) == 0) {
    command = {{"table", "send"}, {"cue", show.below(list->size())}};
    list = &show.cues[command["cue"].get<std::size_t>()]["send"];
  }
  const bool is_cue = list == &show.cues;
  const std::size_t verb = list->empty() ? 0 : show.below(4);
  command["command"] = std::array{"add", "change", "remove", "move"}[verb];
  const std::size_t index = verb == 0 ? 0 : show.below(list->size());
  if (verb != 0) command["index"] = index;
  if (verb == 0) {
    list->push_back(command["keys"] = is_cue ? show.cue() : show.send());
  } else if (verb == 1) {
    const char* key = std::array{is_cue ? "every" : "delay", is_cue ? "send" : "args"}[show.below(2)];
    const Json value = key == std::string("send")   ? Json::array({show.send()})
                       : key == std::string("args") ? Json::array({1})
                                                    : Json(3);
    command["keys"] = {{key, show.below(2) == 0 ? value : Json()}};
    (*list)[index].merge_patch(command["keys"]);
  } else {
    const Json item = (*list)[index];
    list->erase(index);
    if (verb == 3) list->insert(list->begin() + (command["to"] = show.below(list->size() + 1)).get<int>(), item);
  }
  for (Json& cue : show.cues) {
    if (cue.contains("send") && cue["send"].empty()) cue.erase("send");
  }
  return command;
}

TEST_CASE("However the tables are written, an edit does what it would to plain data, and keeps every comment") {
  for (unsigned seed = 0; seed < 60; ++seed) {
    RandomCues show(seed);
    Desk desk(show.text());
    for (int step = 0; step < 5; ++step) {
      const Json command = random_edit(show);
      const std::string before = desk.text();
      CAPTURE(seed, command, before);
      REQUIRE_THAT(desk.refusal(command), Catch::Equals(""));
      const std::string after = desk.text();
      CAPTURE(after);
      Json cues = Json::array();
      const Json shown = desk.ask(R"({"command":"show","table":"cue"})");
      for (const Json& row : shown["tables"]["cue"]) cues.push_back(row["keys"]);
      REQUIRE(cues == show.cues);
      for (int comment = 0; comment < show.comments; ++comment)
        REQUIRE_THAT(after, Contains(fmt::format("# it's <{}>", comment)));
      REQUIRE((before.find('\r') == std::string::npos ||
               std::ranges::count(after, '\r') == std::ranges::count(after, '\n')));
    }
  }
}

}  // namespace
}  // namespace notecue::test::editing_test
