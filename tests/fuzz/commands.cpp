// Commands by the socket, by OSC and from a browser, and the events that come back.
#include <nlohmann/json.hpp>

#include "config/input_error.hpp"
#include "config/show/load_show.hpp"
#include "config/text.hpp"
#include "daemon/cli/describe.hpp"
#include "daemon/control/commands.hpp"
#include "daemon/control/pattern_list.hpp"
#include "daemon/inputs/osc_parser.hpp"
#include "daemon/system/machine_clock.hpp"
#include "daemon/web/site.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/parsers.hpp"

namespace notecue::test {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;

// A header or the query on each line.
void read_web_request(std::string_view text) {
  static const WebGate gate({{}, "word", HostPort{"0.0.0.0", 7401}}, "box");
  WebRequest request;
  for (auto* part : {&request.host, &request.origin, &request.authorization, &request.cookies, &request.query}) {
    *part = take_word(text, "\n");
  }
  require(!web_response(gate, text, request).is_local, "a request from elsewhere counts as local");
}

void read_event(std::string_view text) {
  const std::string line(text);
  facts_of(line);
  describe_event(line);
  describe_reply(line);
}

struct StubControls : Controls {
  virtual ~StubControls() = default;

  [[nodiscard]] const Script& script() const override { return compiled; }
  [[nodiscard]] const std::string& token() const override { return secret; }
  [[nodiscard]] Time uptime() const override { return 10s; }
  [[nodiscard]] std::string_view current_score() const override { return {}; }
  void obey(const Command& /*command*/, const Done& done) override { done({}, ""); }
  void reload(const Done& done) override { done({}, ""); }
  void edit(Edit /*edit*/, const Done& done) override { done({}, ""); }
  void status(const Done& done) override { done({}, ""); }
  void history(const Done& done) override { done({}, ""); }
  void cues(const Done& done) override { done({}, ""); }
  void ping(const std::string& /*output*/, const Done& done) override { done({}, ""); }
  void play(std::size_t /*input*/, const Note& /*note*/, const Done& done) override { done({}, ""); }
  void patterns(const std::string& find, const Done& done) override {
    done(PatternList(compiled, ShowState(compiled), find).json, "");
  }

  Script compiled{show_of_text(fuzzed_show(), sample_show)};
  std::string secret = "word";
};

StubControls& controls() {
  static StubControls only;
  return only;
}

void read_command(std::string_view line) {
  Caller caller{line.size() % 4 != 0};
  int answers = 0;
  take_command(line, caller, controls(),
               [&](std::string_view json) { answers += nlohmann::json::accept(json) ? 1 : 2; });
  require(answers == 1, "a command must get one answer, in JSON");
}

void read_osc(std::string_view packet) {
  MessageCheck check;
  parse_osc(bytes_of(packet), {}, check, [](const OscWords& command) {
    const auto words = std::span(command.words).first(command.count);
    take_command({std::string(command.verb), {words.begin(), words.end()}, true, [](std::string_view) {}}, controls(),
                 {});
  });
}

// It makes the edits, to a fresh copy of the sample show.
struct EditingControls final : StubControls {
  EditingControls() {
    std::filesystem::remove_all(fuzz_folder().path() / "uploads");
    fuzz_folder().write(show, sample_show);
  }

  void edit(Edit edit, const Done& done) override {
    Workbench bench{show, trials, edits, machine_clock};
    const std::string before = bench.bytes();
    JsonLine fields;
    std::string refusal;
    try {
      fields = edit.make(bench);
    } catch (const std::runtime_error& error) {
      refusal = error.what();
    }
    if (const std::string after = bench.bytes(); after != before) {
      require(refusal.empty(), "a refused edit has changed the show");
      try {
        show_of_text(show, after);
      } catch (const InputError& error) {
        require(false, error.what());
      }
    }
    done(fields, refusal);
  }

  const std::filesystem::path show = fuzzed_show();
  Trials trials;
  EditHistory edits;
};

// A command on each line, all on one connection. No reply has the show's password.
void edit_by_commands(std::string_view lines) {
  constexpr int most_commands = 8;
  EditingControls editing;
  Caller caller{true};
  bool knows_password = false;
  for (int number = 0; number < most_commands && !lines.empty(); ++number) {
    const std::string_view line = take_word(lines, "\n");
    const std::string unescaped = lower_case(nlohmann::json::parse(line, nullptr, false).dump().append(line));
    // That command asks this machine's MIDI systems and its network.
    if (unescaped.find("ports") != std::string::npos) continue;
    knows_password |= unescaped.find("hunter2") != std::string::npos;
    int answers = 0;
    take_command(line, caller, editing, [&](std::string_view json) {
      answers += nlohmann::json::accept(json) ? 1 : 2;
      require(knows_password || json.find("hunter2") == std::string_view::npos, "a reply has the password");
    });
    require(answers == 1, "a command must get one answer, in JSON");
  }
}

std::vector<std::string> sample_edits() {
  return {
      R"({"command":"add","table":"output","keys":{"name":"lights","to":"osc.udp://127.0.0.1:9000"}}
{"command":"add","table":"send","cue":"dusk","keys":{"output":"lights","address":"/go","args":[1,{"float":1},"\u00e9"]}}
{"command":"undo"}
{"command":"redo"})",
      R"({"command":"change","table":"pattern","name":"up","keys":{"name":"knock","cooldown":5,"group":null}}
{"command":"change","table":"output","index":1,"keys":{"to":{"hidden":true},"headers":{"A":"b"}},"save":false}
{"command":"show"})",
      R"({"command":"remove","table":"score","name":"waltz","force":true}
{"command":"move","table":"send","cue":0,"index":2,"to":0}
{"command":"show","table":"cue","from":1})",
      R"({"command":"sensitivity","pattern":"up","value":0.7,"save":true}
{"command":"learn","name":"x","playings":[[[0,60],[0.5,62],[1,65],[1.5,71]]]}
{"command":"lock"}
{"command":"unlock"})"};
}

std::vector<std::string> sample_uploads() {
  return {R"({"command":"upload","name":"up.mid","size":39,"offset":0,"data":"TVRoZAAAAAYAAAABAGBNVHJr"}
{"command":"upload","name":"up.mid","size":39,"offset":18,"data":"AAAAEQCQPGQwQGQwQ2QwSGQA/y8A"}
{"command":"music","file":"uploads/up.mid","tune":0,"from":1}
{"command":"add","table":"pattern","keys":{"name":"sent","file":"uploads/up.mid","bars":"1"}})",
          R"({"command":"music","file":"waltz.musicxml"})"};
}

}  // namespace

std::vector<FuzzedParser> command_parsers() {
  return {
      {"osc",
       read_osc,
       {"/note\0\0\0,if\0\0\0\0\x3C\x3F\0\0\0"s,
        "#bundle\0\0\0\0\0\0\0\0\1\0\0\0\x18/notecue/fire\0\0\0,s\0\0up\0\0"s}},
      {"web-request",
       read_web_request,
       {"box.local:7401\nhttp://box.local:7401\nBearer x\na=b; c=d\nx=1&token=wo%72d\n/"}},
      {"event",
       read_event,
       {R"({"event":"match","seq":7,"pattern":"up","source":"keys","at":1.5,"transpose":-2,"tempo":1.1,"score":0.9,"notes":[[1,60]]})",
        R"({"reply":"status","ok":true,"inputs":[{"name":"keys"}],"counts":{"notes":1}})"}},
      {"control",
       read_command,
       {R"({"command":"fire","pattern":"up","id":7})", R"({"command":"subscribe","events":["match"],"token":"word"})",
        R"({"command":"go","cue":"up","pass":1,"ticket":"t","before":20})", R"({"command":"locate","position":1.5})",
        R"({"command":"sensitivity","pattern":"up","value":0.7,"save":true})",
        R"({"command":"play","input":"keys","pitch":60})",
        R"({"command":"learn","name":"x","playings":[[[0,60],[0.5,62]]]})", R"({"command":"patterns","find":"u"})",
        "scene one"}},
      {"editing", edit_by_commands, sample_edits()},
      {"upload", edit_by_commands, sample_uploads()},
  };
}

}  // namespace notecue::test
