#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <future>
#include <map>
#include <random>

#include "config/show/address.hpp"
#include "config/show/load_show.hpp"
#include "daemon/sends/schedule.hpp"
#include "daemon/sends/sender.hpp"
#include "daemon/system/machine_clock.hpp"
#include "tests/config/error_of.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/loopback.hpp"
#include "tests/support/scratch.hpp"

namespace notecue::test::sends_test {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;
using Catch::Contains;
using Row = std::pair<std::string, std::string>;

const std::string osc = "osc.udp://127.0.0.1:9";
const std::string mqtt = "mqtt://127.0.0.1";
const std::string http = "http://127.0.0.1";
const Trigger played{"fate", "keys", "act 1", 2, -3, 1.25, 0.5, 64};

std::string output(const std::string& to, const std::string& keys = "", const std::string& name = "o") {
  return fmt::format("[[output]]\nname = '{}'\nto = '{}'\n{}\n", name, to, keys);
}
std::string cue(const std::string& sends, const std::string& keys = "") {
  return "[[cue]]\non = 'fate'\nsend = [" + sends + "]\n" + keys + "\n";
}
Show load(const std::string& tables, Secrets secrets = Secrets::read) {
  const Scratch scratch;
  scratch.write("secret", "from a file\r\n");
  const auto file = scratch.write("show.toml", "[[pattern]]\nname = 'fate'\nnotes = 'C4 E4 G4 C5'\n" + tables);
  return load_show(file, {}, {}, Purpose::cues, secrets);
}

std::string rendered(const SendConfig& send, const Trigger& trigger = played) {
  return std::string(Renderer().render(send.message, {trigger, "go", "box"}));
}
// With a bar for each zero byte.
std::string rendered(const std::string& to, const std::string& send, const Trigger& trigger = played) {
  std::string bytes = rendered(load(output(to) + cue("{" + send + "}")).cues.at(0).sends.at(0), trigger);
  std::ranges::replace(bytes, '\0', '|');
  return bytes;
}

TEST_CASE("Numbers are filled in and scaled") {
  for (const auto& [text, result] : std::vector<Row>{
           {"{pattern} {source} {scene} {cue} {box} {number}", "fate keys act 1 go box 3"},
           {"{transpose} {velocity} {tempo} {score}", "-3 64 1.25 0.5"},
           {"{transpose+60} {transpose * -2 - 1} {velocity / 128} {tempo * 120}", "57 5 0.5 150.0"},
           {"{score * 255 | int} {velocity | float} {transpose * 0} {velocity / 3}", "128 64.0 0 21.3333"},
           {"{velocity | map 0 128 0 1} {velocity | map 70 100 1 0} {transpose | limit 0 12}", "0.5 1.0 0"},
           {"{tempo * 120 | map 100 200 0 255 | int} {velocity * 99999999999}", "128 2147483647"},
           {"x {{pattern}} { pattern } {a,b} {} {{ 1 + 1 }} {", "x {pattern} { pattern } {a,b} {} {{ 1 + 1 }} {"}}) {
    CHECK(rendered(mqtt, "topic = 't', payload = '" + text + "'") == "00|t|" + result);
  }
}

TEST_CASE("OSC arguments have the type that was written or filled in") {
  const auto bytes = [](const std::string& send) { return rendered(load(output(osc) + cue(send)).cues[0].sends[0]); };
  CHECK(bytes("{ address = '/go' }") == "/go\0,\0\0\0"s);
  OscPacket packet;
  packet.text("/n/3").text(",ifsiffiss").integer(-7).real(1).text("1").integer(-3).real(1.25F).real(64).integer(50);
  CHECK(bytes("{ address = '/n/{number}', args = [-7, 1.0, '1', '{transpose}', '{tempo}', '{velocity|float}', "
              "'{score*100|int}', '{velocity|text}', 'v{velocity}'] }") == packet.text("64").text("v64").bytes());
}

TEST_CASE("Names stay text wherever they are filled in") {
  Trigger odd{.name = "a/\"b\" #+\\\né&", .source = "123"};
  CHECK(rendered(osc, "address = '/{pattern}/{scene}', args = '{source}'", odd) == "/a_\"b\"__+\\_é&/_||||,s||123|");
  CHECK(rendered(mqtt, "topic = 'x/{pattern}', payload = '{source}'", odd) == "00|x/a_\"b\" __\\_é&|123");
  const std::string json = R"({"a":"a/\"b\" #+\\\u000Aé&!","b":"123","c":[1.0,true,2]})";
  for (const std::string payload : {R"('{"a":"{pattern}!","b":{source},"c":[{tempo},true,2]}')",
                                    "{ a = '{pattern}!', b = '{source}', c = ['{tempo}', true, 2] }"}) {
    CHECK(rendered(mqtt, "topic = 't', qos = 1, retain = true, payload = " + payload, odd) == "11|t|" + json);
  }
  const std::string escaped = "a%2F%22b%22%20%23%2B%5C%0A%C3%A9%26";
  CHECK(rendered(http, "method = 'get', path = '/é {pattern}?q={pattern}', headers = { X-Is = '{pattern}' }", odd) ==
        "GET|/%C3%A9%20" + escaped + "?q=" + escaped + "|X-Is: a/\"b\" #+\\_é&\n|");
  CHECK(rendered(http, "body = 'n={pattern}', headers = { content-type = 'application/x-www-form-urlencoded' }", odd)
            .ends_with("|n=" + escaped));
  CHECK(
      rendered(http, "body = '{source}', headers = { Content-Type = 'application/json' }", odd).ends_with("|\"123\""));
  CHECK(rendered(http, "path = '/{pattern}', body = '[{pattern}] up'", {.name = ".."}) ==
        "POST|/%2E%2E|Content-Type: text/plain; charset=utf-8\n|[..] up");
  CHECK(rendered(mqtt, "topic = '{pattern}', payload = ''", {.name = "$\xEF\xBF\xBF\xC2\x85"}) == "00|___|");
  CHECK(rendered(mqtt, "topic = 't', payload = '{pattern}'", {.name = "Fl\xF6te"}) == "00|t|Fl\uFFFDte");
  CHECK(rendered(osc, "address = '/a', args = '{pattern}'", {.name = std::string(9000, 'x')}).empty());
}

// "delay: bytes" for each send, with a star on a release.
std::string midi_of(const std::vector<SendConfig>& sends) {
  std::string text;
  for (const SendConfig& send : sends) {
    text += fmt::format("{}{}{}:", text.empty() ? "" : ", ", send.delay / 1ms, send.is_release ? "*" : "");
    for (const unsigned char byte : rendered(send)) text += fmt::format(" {:02X}", byte);
  }
  return text;
}

std::string midi_of(const std::string& sends) {
  return midi_of(load(output("udp://127.0.0.1:9") + cue(sends)).cues[0].sends);
}

TEST_CASE("MIDI bytes are read as manuals and programs print them") {
  for (const std::string bytes :
       {"'F0 7F 7F 06 02 F7'", "'f07f7f0602f7'", "'0xF0, 0x7F, 0x7F, 0x06, 0x02, 0xF7'", "'F0H 7FH 7FH 06H 02H F7H'",
        "'0F0h,7Fh,7Fh,6,2,0F7h'", "'$F0 $7F $7F $06 $02 $F7'", R"('\xf0\x7f\x7f\x06\x02\xf7')", "'F0-7F-7F-06-02-F7'",
        "'{0xF0, 0x7F, 0x7F, 0x06, 0x02, 0xF7};'", R"(" F0\u00A07F\t7F\n06 02 F7 ")", "[0xF0, 127, 127, 6, 2, 247]",
        "['F0 7F', 127, '06 02 F7']"}) {
    CAPTURE(bytes);
    CHECK(midi_of("{ bytes = " + bytes + " }") == "0: F0 7F 7F 06 02 F7");
  }
}

TEST_CASE("Any MIDI message can be sent, by name or as bytes") {
  for (const auto& [sends, bytes] : std::vector<Row>{
           {"{ bytes = 'B0 00 01 20 F8 02 C0 05 F6' }", "0: B0 00 01, 0: F8, 0: B0 20 02, 0: C0 05, 0: F6"},
           {"{ bytes = 'F0 41 {velocity} F7 90 {transpose + 60} {tempo * 0}' }", "0: F0 41 40 F7, 0: 90 39 01"},
           {"{ bytes = '90 3C 64' }", "0: 90 3C 64"},
           {"{ bytes = '90 3C 64 40 64', length = 1 }", "0: 90 3C 64, 0: 90 40 64, 1000*: 80 3C 00, 1000*: 80 40 00"},
           {"{ note = 60 }, { bytes = '90 3C 00', delay = 2 }", "0: 90 3C 64, 2000*: 90 3C 00"},
           {"{ bytes = 'B0 63 01 06 0C 63 02 06 05' }", "0: B0 63 01, 0: B0 06 0C, 0: B0 63 02, 0: B0 06 05"},
           {"{ sysex = '7E 7F 09 01' }, { sysex = 'F0 01 F7 F0 02 F7' }",
            "0: F0 7E 7F 09 01 F7, 0: F0 01 F7, 0: F0 02 F7"},
           {"{ transport = 'Start' }, { transport = 'stop', delay = 1 }", "0: FA, 1000*: FC"},
           {"{ transport = 'stop' }, { song_position = 300 }, { transport = 'continue' }", "0: FC, 0: F2 2C 02, 0: FB"},
           {"{ song_select = 3 }, { song_position = '{velocity * 16}' }", "0: F3 03, 0: F2 00 08"},
           {"{ pitch_bend = -8192, channel = 2 }, { pitch_bend = 0, channel = 2 }", "0: E1 00 00, 0*: E1 00 40"},
           {"{ pitch_bend = '{velocity * 999}' }, { pitch_bend = '{transpose}', channel = 3 }",
            "0: E0 7F 7F, 0: E2 7D 3F"},
           {"{ pressure = 9 }, { pressure = 8, note = 'C4' }", "0: D0 09, 0: A0 3C 08"},
           {"{ mmc = 'play' }, { mmc = 'stop', delay = 1 }", "0: F0 7F 7F 06 02 F7, 1000*: F0 7F 7F 06 01 F7"},
           {"{ mmc = 'locate', time = '1:02:03:04', fps = 25, device = 16 }",
            "0: F0 7F 10 06 44 06 01 21 02 03 04 00 F7"},
           {"{ mmc = 'locate', time = '00:10:00;01' }", "0: F0 7F 7F 06 44 06 01 40 0A 00 01 00 F7"},
           {"{ mmc = 'locate', time = '00:01:30' }", "0: F0 7F 7F 06 44 06 01 60 01 1E 00 00 F7"}}) {
    CHECK(midi_of(sends) == bytes);
  }
}

TEST_CASE("Bytes that are no MIDI, and connections that cannot work, are refused with their cause") {
  const auto send = [](const std::string& keys) { return output("device:x") + cue("{" + keys + "}"); };
  const auto input = [](const std::string& name, const std::string& from, const std::string& keys = "") {
    return fmt::format("[[input]]\nname = '{}'\nfrom = '{}'\n{}\n", name, from, keys);
  };
  const std::string keys = input("keys", "udp://0.0.0.0:7");
  for (const auto& [tables, words] : std::vector<Row>{
           {send("bytes = ''"), "there are no bytes"},
           {send("bytes = '9n kk vv'"), "\"9n\" is not a byte"},
           {send("bytes = '144 60 100'"), "a list of numbers"},
           {send("bytes = [256]"), "from 0 to 255"},
           {send("bytes = '3C 64'"), "byte 1 belongs to no message"},
           {send("bytes = 'F3 01 02'"), "byte 3 belongs to no message"},
           {send("bytes = '90 3C'"), "90 takes 2 data bytes, and has 1"},
           {send("bytes = '90 3C 80 3C 00'"), "90 takes 2"},
           {send("bytes = 'F0 7F'"), "Add F7"},
           {send("bytes = 'F0 7F 90 F7'"), "byte 3 is 90, inside a SysEx"},
           {send("bytes = '7F F7'"), "belongs to no message"},
           {send("bytes = 'F4'"), "no meaning"},
           {send("bytes = 'F0" + std::string(2 * 4095, '0') + "F7'"), "Keep it to 4096 bytes"},
           {send("bytes = 'C0 {pattern}'"), "only numbers"},
           {send("sysex = '90 3C 64'"), "not a SysEx message"},
           {send("mmc = 'locate', time = '1:30'"), "hours, minutes, seconds"},
           {send("mmc = 'locate', time = '0:0:0:25', fps = 25"), "no frame 25"},
           {send("mmc = 'locate', time = '0:01:00;00'"), "no frame 0"},
           {send("address = '/go'"), "takes MIDI, not OSC"},
           {output("udp://127.0.0.1:9", "probe = 'ping'"), "for notes"},
           {output("device:x") + output("device:./x", "", "p"), "Make them one output"},
           {input("in", "device:x", "baud = 31250") + output("device:x", "baud = 9600"), "a line has one speed"},
           {keys + output(osc, "thru = 'keys'"), "only to MIDI outputs"},
           {keys + output("midi:x", "thru = 'key'"), "Perhaps you meant \"keys\""},
           {input("take", "file:x.mid") + output("midi:x", "thru = 'take'"), "a file cannot"},
           {keys + output("udp://localhost:7", "thru = 'keys'"), "go round for ever"},
           {keys + input("b", "udp://127.0.0.1:8") + output("udp://127.0.0.1:8", "thru = 'keys'") +
                output("udp://127.0.0.1:7", "thru = ['b']", "p"),
            "go round for ever"}}) {
    CHECK_THAT(error_of([&show = tables] { load(show); }), Contains(words));
  }
}

TEST_CASE("MIDI messages, and the release of a note") {
  for (const auto& [sends, bytes] : std::vector<Row>{
           {"{ note = 'C4' }", "0: 90 3C 64, 100*: 80 3C 00"},
           {"{ note = '{transpose + 60}', velocity = '{velocity - 99}', channel = 16, delay = 1, length = 2 }",
            "1000: 9F 39 01, 3000*: 8F 39 00"},
           {"{ note = 60, length = inf }", "0: 90 3C 64"},
           {"{ note = 60, velocity = 0 }", "0*: 80 3C 00"},
           {"{ note = 60, velocity = 0, delay = 2 }, { note = 60 }", "0: 90 3C 64, 2000*: 80 3C 00"},
           {"{ note = 60, delay = 0.1, length = inf }, { note = 60 }", "0: 90 3C 64, 100*: 80 3C 00, 100: 90 3C 64"},
           {"{ controller = 7, value = '{tempo * 200}' }, { cc = 7, value = 0, delay = 1 }, { cc = 8, value = 0 }",
            "0: B0 07 7F, 0: B0 08 00, 1000*: B0 07 00"},
           {"{ program = 5, channel = 2 }", "0: C1 05"},
           {"{ msc = 'go' }", "0: F0 7F 7F 02 7F 01 F7"},
           {"{ msc = 'GO', cue = 1.5, list = '{number}', path = '9', device = 1, format = 'lighting' }",
            "0: F0 7F 01 02 01 01 31 2E 35 00 33 00 39 F7"},
           {"{ msc = 'fire', macro = 4, format = 17 }", "0: F0 7F 7F 02 11 07 04 F7"}}) {
    CHECK(midi_of(load(output("virtual:out") + cue(sends)).cues.at(0).sends) == bytes);
  }
}

TEST_CASE("An output that no cue names gets every match") {
  const Show show = load(output("midi:x", "", "m") + output(mqtt, "", "q") + output(http + ":81/hook?a=1", "", "h") +
                         output(osc) + cue("{ output = 'o', address = '/go' }"));
  const std::string json = R"({"event":"match","box":"box","pattern":"fate","source":"keys","scene":"act 1",)"
                           R"("transpose":-3,"tempo":1.25,"score":0.5,"velocity":64})";
  CHECK(midi_of(show.outputs[0].on_match) == "0: 90 3E 40, 100*: 80 3E 00");
  CHECK(rendered(show.outputs[1].on_match.at(0)) == "00\0notecue/box/match\0"s + json);
  CHECK(rendered(show.outputs[2].on_match.at(0)) == "POST\0/hook?a=1\0Content-Type: application/json\n\0"s + json);
  CHECK(show.outputs[3].on_match.empty());
}

TEST_CASE("max_age comes from the send, else the cue, else the output") {
  const std::string sends = "{ address = '/a', max_age = 3 }, { address = '/b' }";
  const Show show = load(output(osc, "max_age = 5") + cue(sends, "max_age = 4") + cue(sends));
  CHECK(show.cues[0].sends[0].max_age == 3s);
  CHECK(show.cues[0].sends[1].max_age == 4s);
  CHECK(show.cues[1].sends[1].max_age == 5s);
  CHECK(show.cues[1].name == "fate 2");
}

TEST_CASE("Credentials come from the address, a key, a file or the environment, and no message shows them") {
  ::setenv("NOTECUE_TEST_SECRET", "from outside", 1);
  const auto password = [](const std::string& to, const std::string& keys) {
    const Show show = load(output(to, keys));
    CHECK(to_string(show.outputs[0].target) == "mqtts://h:8883");
    return std::get<MqttTarget>(show.outputs[0].target).remote.password;
  };
  CHECK(password("mqtts://me:p%2F@ss@h/a@b", "") == "p/@ss");
  CHECK(password("mqtts://h", "username = 'me'\npassword = 'plain'") == "plain");
  CHECK(password("mqtts://me@h", "password_file = 'secret'") == "from a file");
  CHECK(password("mqtts://me@h", "password_env = 'NOTECUE_TEST_SECRET'") == "from outside");
  CHECK_NOTHROW(load(output("mqtts://me@h", "password_env = 'NOTECUE_UNSET'\nca_file = 'none'"), Secrets::skip));
  for (const std::string& tables :
       {output("mqt://me:7777@h"), output("mqtt://me:7777@h:x"), output("mqtt://me:x/7777@h"), output("me:7777@h"),
        output("osc.tcp://me:7777@h:1"), output(mqtt, "password = 7777"), output(mqtt, "password = '7777'"),
        output(http, "token = \"77\\n7777\""), output(http, "headers = 'Key: 7777'"),
        output(http, "headers = { Key = 7777 }"), output("http://h:x/hook/7777"), output("htp://h/hook/7777")}) {
    const std::string error = error_of([&] { load(tables); });
    CHECK_THAT(error, Contains("show.toml:") && !Contains("7777"));
  }
}

TEST_CASE("A bad output, cue or send says where, why and what to do") {
  const auto send = [](const std::string& to, const std::string& keys) { return output(to) + cue("{" + keys + "}"); };
  const auto text = [&](const std::string& value) { return send(osc, "address = '/a', args = ['" + value + "']"); };
  for (const auto& [tables, words] :
       std::vector<Row>{{"[[cue]]\non = 'fat'", ":5:6: there is no pattern named \"fat\". Perhaps you meant \"fate\""},
                        {send(osc, "output = 'p', address = '/a'"), "there is no output named \"p\""},
                        {output(osc, "", "p") + send(osc, "address = '/a'"), "this send has no \"output\""},
                        {output(osc) + cue("'/go'"), "Write a list of tables"},
                        {send(osc, "adress = '/a'"), "Perhaps you meant \"address\""},
                        {send(osc, "address = 'go'"), "starts with a slash"},
                        {send(osc, "address = '/go 1'"), "put the values in args"},
                        {send(osc, "address = '/a', topic = 't'"), "unknown key \"topic\""},
                        {send(osc, "address = '/a', delay = -1"), "seconds from 0"},
                        {send(osc, "address = '/a', args = [true]"), "Write 1 or 0"},
                        {send(osc, "address = '/a', args = [4294967296]"), "to 2147483647"},
                        {send(osc, "address = '/a', args = [nan]"), "text or a number"},
                        {text("{temp}"), "Perhaps you meant \"tempo\""},
                        {text("{pattern * 2}"), "is a name"},
                        {text("{tempo / 0}"), "divides by zero"},
                        {text("{tempo + 1 * 2}"), "Multiply or divide first"},
                        {text("{tempo | map 0 1}"), "lacks a number"},
                        {text("{tempo | limit 2 1}"), "the lower end first"},
                        {text("{tempo | round}"), "unknown step"},
                        {text(std::string(5000, 'x')), "too long"},
                        {send("midi:x", "channel = 1"), "Add note, controller, program,"},
                        {send("midi:x", "note = 1, program = 1"), "Make it two sends"},
                        {send("midi:x", "note = '{pattern}'"), "Write a number"},
                        {send("midi:x", "program = 128"), "from 0 to 127"},
                        {send("midi:x", "controller = 1"), "has no \"value\""},
                        {send("midi:x", "msc = 'go', cue = '1a'"), "digits and points"},
                        {send("midi:x", "msc = 'go', list = 1"), "has no \"cue\""},
                        {send(mqtt, "topic = 'a/#'"), "has a wildcard"},
                        {send(mqtt, "payload = '{\"a\": {tempo}'"), "not valid JSON"},
                        {send(http, "method = 'GET', body = 'x'"), "has no body"},
                        {send(http, "method = 'POTS'"), "Perhaps you meant \"POST\""},
                        {send(http, "path = 'hook'"), "starts with a slash"},
                        {send(http, "headers = { 'a b' = 'c' }"), "not the name of a header"},
                        {output(osc, "framing = 'slip'"), "applies only to these outputs: osc.tcp://"},
                        {output("osc.tcp://h:1", "framing = 'size'"), "unknown framing"},
                        {output(osc, "keep_alive = 5"), "a message and how often"},
                        {output(mqtt, "ca_file = 'secret'"), "applies only to these outputs: mqtts://"},
                        {output("mqtts://h", "ca_file = 'secret'"), "is not a PEM file"},
                        {output(mqtt, "password_file = 'none'"), "there is no such file"},
                        {output(mqtt, "password_env = 'NOTECUE_UNSET'"), "has no variable"},
                        {output(mqtt, "will = { topik = 'a' }"), "Perhaps you meant \"topic\""}}) {
    CAPTURE(tables.substr(0, 200));
    CHECK_THAT(error_of([&, &tables = tables] { load(tables); }), Contains("show.toml:") && Contains(words));
  }
}

TEST_CASE("The schedule gives back what a sorted list would, however full") {
  const auto schedule = std::make_unique<Schedule>();
  std::multimap<Time, std::string> oracle;
  std::mt19937 random(7);
  const auto check = [&](const Schedule::Item& item) {
    if (std::string(item.cue) + std::string(item.bytes) != oracle.begin()->second) FAIL("at " << item.due.count());
    oracle.erase(oracle.begin());
  };
  int refused = 0;
  for (int step = 0; step < 30'000; ++step) {
    const std::string name = std::to_string(step);
    const std::string bytes(random() % (step < 15'000 ? 50 : 900), static_cast<char>(step));
    const Time due(random() % 100);
    const bool fits = schedule->add({.due = due, .cue = name, .bytes = bytes});
    if (fits) oracle.emplace(due, name + bytes);
    refused += fits ? 0 : 1;
    if (random() % 3 != 0) check(schedule->take());
  }
  CHECK(refused > 0);
  schedule->take_if([](const Output*) { return true; }, check);
  CHECK(oracle.empty());
  CHECK(schedule->deadline() == never);
}

// A sender whose time is the test's to advance, and a receiver.
struct SenderFixture {
  explicit SenderFixture(Resolver resolver = resolve) : sender(reports, machine_clock, std::move(resolver)) {}

  void put_on(const std::string& tables, Time patience = 30s) {
    const auto plan = sender.prepare(load(tables), patience);
    sender.adopt(*plan, now);
    sender.commit(plan);
  }
  [[nodiscard]] std::string here() const { return "osc.udp://127.0.0.1:" + std::to_string(peer.port()); }
  // The addresses of the next messages, each with its last byte if that is an argument's.
  std::string heard(int count) const {
    std::string text;
    for (std::string packet; count-- > 0 && eventually([&] { return !(packet = peer.receive()).empty(); });) {
      text += packet.c_str() + (packet.find(",i") != packet.npos ? std::to_string(packet.back()) : "");
    }
    return text + peer.receive();
  }
  bool reports_loss(const std::string& words) {
    return eventually([&] {
      for (const Loss& loss : reports.take_losses()) losses += loss.cue + ' ' + loss.name + ": " + loss.reason + '\n';
      return losses.find(words) != std::string::npos;
    });
  }

  UdpPeer peer;
  Reports reports;
  Sender sender;
  Time now = machine_clock.now() + 1h;  // ahead of the clock, so that nothing is too old on a slow machine
  std::string losses;
};

const std::string press_and_more =
    cue("{ address = '/later', delay = 20 }, { address = '/b', args = 1 }, { address = '/b', args = 0, delay = 10 }");

TEST_CASE("Delayed sends go on time and in order, and nothing is allocated") {
  SenderFixture fixture;
  fixture.put_on(output(fixture.here()) + press_and_more);
  const std::uint64_t before = allocations();
  fixture.sender.fire(0, played, fixture.now);
  fixture.sender.advance(fixture.now + 10s - 1us);
  const Time deadline = fixture.sender.deadline();
  fixture.sender.fire(0, played, fixture.now + 10s);
  fixture.sender.advance(fixture.now + 30s);
  CHECK(allocations() == before);
  CHECK(deadline == fixture.now + 10s);
  CHECK(fixture.heard(6) == "/b1/b0/b1/later/b0/later");
  CHECK(eventually([&] { return fixture.sender.health().at(0).sent == 6; }));
}

TEST_CASE("Queued outputs allocate nothing on the matcher thread either, and count what overflows") {
  SenderFixture fixture;
  const std::string closed = "://127.0.0.1:" + std::to_string(free_port(SOCK_STREAM));
  fixture.put_on(output("osc.tcp" + closed, "", "t") + output("mqtt" + closed, "", "q") + output("http" + closed));
  const std::uint64_t before = allocations();
  for (std::size_t count = 0; count < Outbox::capacity + 5; ++count) fixture.sender.announce(played, fixture.now);
  CHECK(allocations() == before);
  CHECK(fixture.reports_loss("t: the output's queue was full"));
  fixture.sender.close(0s);
  for (std::size_t index = 0; index < 3; ++index) {
    CHECK(eventually([&] { return fixture.sender.health().at(index).dropped == Outbox::capacity + 5; }));
  }
}

TEST_CASE("A pending release outlasts a reload and the end of the show") {
  SenderFixture fixture;
  const std::string greeting = "on_connect = { address = '/hello' }\n";
  fixture.put_on(output(fixture.here(), greeting) + press_and_more);
  CHECK(fixture.heard(1) == "/hello");
  fixture.sender.fire(0, played, fixture.now);
  CHECK(fixture.heard(1) == "/b1");
  SECTION("on time, if its output is unchanged") {
    fixture.put_on(output(fixture.here(), greeting + "max_age = 9"));
    CHECK(fixture.sender.deadline() == fixture.now + 10s);
    fixture.sender.advance(fixture.now + 20s);
    CHECK(fixture.heard(2) == "/b0/later");
  }
  SECTION("at once, if its output has gone") {
    fixture.put_on("");
    CHECK(fixture.heard(1) == "/b0");
    CHECK(fixture.reports_loss("fate o: a reload changed the output"));
  }
  SECTION("at once, at the end") {
    fixture.sender.close(1s);
    CHECK(fixture.heard(1) == "/b0");
    CHECK(fixture.reports_loss("fate o: the show ended"));
  }
}

TEST_CASE("A note's end still waits for its peer when another cue has held that key during the absence") {
  SenderFixture fixture;
  const UdpPeer& synth = fixture.peer;
  fixture.put_on(output("udp://127.0.0.1:" + std::to_string(synth.port())) + cue("{ note = 60, length = 10 }") +
                 cue("{ note = 60, length = inf }"));
  const auto becomes = [&](OutputState state) {
    return eventually([&] { return fixture.sender.health().at(0).state == state; });
  };
  REQUIRE(becomes(OutputState::connected));
  fixture.sender.fire(0, played, fixture.now);
  REQUIRE(eventually([&] { return !synth.receive().empty(); }));
  // Joined to itself, it refuses everyone else and yet keeps its port.
  sockaddr own{};
  socklen_t size = sizeof own;
  REQUIRE((::getsockname(synth.descriptor(), &own, &size) == 0 && ::connect(synth.descriptor(), &own, size) == 0));
  REQUIRE(becomes(OutputState::lost));
  fixture.sender.fire(1, played, fixture.now);
  fixture.sender.advance(fixture.now + 10s);
  CHECK_FALSE(fixture.sender.releases_if_changed().value().empty());
}

TEST_CASE("A cue that is already too old is dropped, but a release is not") {
  SenderFixture fixture;
  fixture.put_on(output(fixture.here()) + press_and_more);
  fixture.sender.fire(0, played, machine_clock.now() - 60s);
  fixture.sender.advance(machine_clock.now());
  CHECK(fixture.heard(1) == "/b0");
  CHECK(fixture.reports_loss("fate o: it could not go out within its max_age"));
}

TEST_CASE("A name server that hangs holds up neither another output nor the end") {
  std::promise<void> answer;
  const std::string to = GENERATE("osc.udp", "osc.tcp", "mqtt", "http") + "://desk.invalid:1"s;
  SenderFixture fixture([answered = answer.get_future().share()](const SocketAddress&) -> std::vector<Endpoint> {
    answered.wait();
    throw NetworkError("no such host");
  });
  fixture.put_on(output(to, "max_age = 0.01", "desk") + output(fixture.here(), "max_age = 60"), 0s);
  fixture.sender.announce(played, machine_clock.now());
  CHECK(fixture.heard(1) == "/notecue/match");
  CHECK(fixture.reports_loss("desk: it could not go out within its max_age"));
  fixture.sender.close(1s);
  answer.set_value();
}

TEST_CASE("An output keeps looking for its host") {
  const auto port = std::make_shared<std::atomic<std::uint16_t>>(0);
  SenderFixture fixture([port](const SocketAddress&) {
    if (*port == 0) throw NetworkError("no such host");
    return resolve(HostPort{"127.0.0.1", *port});
  });
  fixture.put_on(output("osc.udp://desk.invalid:1", "on_connect = { address = '/hello' }"));
  CHECK(fixture.sender.health().at(0).detail == "no such host");
  fixture.sender.announce(played, fixture.now);
  *port = fixture.peer.port();
  CHECK(fixture.heard(2) == "/hello/notecue/match");
  CHECK(eventually([&] { return fixture.sender.health().at(0).state == OutputState::connected; }));
}

}  // namespace
}  // namespace notecue::test::sends_test
