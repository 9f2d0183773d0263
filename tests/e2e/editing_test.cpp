#include <fstream>

#include "config/files/read_file.hpp"
#include "tests/e2e/fixture.hpp"
#include "tests/e2e/shell.hpp"

namespace notecue::test::editing_test {
namespace {

using Catch::Contains;

TEST_CASE("A running daemon goes from an empty show to a working one by commands alone") {
  const ShowFixture fixture;
  Daemon daemon(fixture.scratch,
                fmt::format("[server]\nlisten = 'unix:socket'\nweb = '127.0.0.1:{}'\n", free_port(SOCK_STREAM)));
  Client client(fixture);
  const auto add = [&](const std::string& table, const std::string& keys) {
    return client.ask(fmt::format(R"({{"command":"add","table":"{}","keys":{}}})", table, keys));
  };
  const auto text = [&] { return read_file(fixture.scratch.path() / "show.toml"); };
  CHECK_THAT(client.ask(R"({"command":"ports"})"), Contains(R"("ok":true,"ports":[)"));
  CHECK_THAT(client.ask(R"({"command":"play","pitch":60})"), Contains("\"ok\":false"));
  CHECK_THAT(add("input", fmt::format(R"({{"name":"keys","from":"udp://127.0.0.1:{}"}})", fixture.port)),
             Contains("\"ok\":true"));
  CHECK_THAT(client.ask(R"({"command":"learn","name":"up","rhythm":false,"playings":[[[0,60],[1,64],[2,67],[3,72]]]})"),
             Contains("\"saved\":true"));
  CHECK_THAT(add("cue", R"({"name":"sunrise","on":"up"})"), Contains("\"ok\":true"));
  CHECK(client.hears(R"("did":"add cue \"sunrise\"")", 2));
  fixture.play({60, 64, 67, 72});
  CHECK(client.hears(R"("cue":"sunrise")"));

  const std::string working = text();
  const UdpPeer squatter;
  CHECK_THAT(add("input", fmt::format(R"({{"from":"udp://127.0.0.1:{}"}})", squatter.port())),
             Contains("\"ok\":false") && Contains("\"saved\":false"));
  CHECK(text() == working);
  CHECK_THAT(client.ask(R"({"command":"status"})"), !Contains("fault"));

  CHECK(fixture.ctl({"lock"}) == "ok\n");
  CHECK_THAT(fixture.ctl({"sensitivity", "up", "1"}), Contains("editing is locked"));
  CHECK(fixture.ctl({"unlock"}) == "ok\n");
  CHECK(fixture.ctl({"undo"}) == "ok\n");
  CHECK_THAT(client.ask(R"({"command":"fire","cue":"sunrise"})"), Contains("\"ok\":false"));
  CHECK(fixture.ctl({"undo"}) == "ok\n");
  CHECK_THAT(text(), !Contains("[[pattern]]"));
}

// What the process would meet page faults in.
long kilobytes_of_heap_not_in_memory(pid_t process) {
  std::ifstream maps(fmt::format("/proc/{}/smaps", process));
  long kilobytes = 0;
  bool is_heap = false;
  for (std::string word; maps >> word;) {
    if (word == "[heap]" || word == "VmFlags:") is_heap = word == "[heap]";
    if (long value = 0; is_heap && (word == "Size:" || word == "Rss:") && maps >> value)
      kilobytes += word == "Size:" ? value : -value;
  }
  return kilobytes;
}

TEST_CASE("The room that an edited show reserves is in memory before any note waits for it") {
  if (is_sanitized) return;
  const ShowFixture fixture;
  std::string show = fixture.tables();
  for (int number = 0; number < 100; ++number)
    show += fmt::format("[[pattern]]\nname = 'p{}'\nnotes = '60 {} 63 {} 62 71 58 66'\n", number, 70 + number / 10,
                        45 + number % 10);
  Daemon daemon(fixture.scratch, show);
  CHECK_THAT(Client(fixture).ask(R"({"command":"sensitivity","pattern":"p0","value":0.6})"), Contains("\"ok\":true"));
  CHECK(kilobytes_of_heap_not_in_memory(daemon.pid()) < 400);
}

}  // namespace
}  // namespace notecue::test::editing_test
