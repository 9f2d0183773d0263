#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <csignal>
#include <list>

#include "daemon/live/history.hpp"
#include "daemon/system/network.hpp"
#include "daemon/web/gate.hpp"
#include "daemon/web/web_server.hpp"
#include "tests/e2e/live_harness.hpp"
#include "tests/support/browser.hpp"

// The monitor's server, byte by byte. The page itself is tested in tests/web/.
namespace notecue::test::web_test {
namespace {

using Catch::Contains;
using Catch::StartsWith;

const std::string from_here = "Host: localhost\r\n";
const std::string from_afar = "Host: stage.test\r\n";

struct Monitored {
  explicit Monitored(const std::string& patterns = arpeggio) : rest(patterns), daemon(scratch, show()) {}

  [[nodiscard]] std::string show(const std::string& token = "open sesame") const {
    return fmt::format(
        "[server]\nweb = '127.0.0.1:{}'\nweb_hosts = 'Stage.test'\ntoken = '{}'\n"
        "[[input]]\nname = 'k\"\\'\nfrom = 'udp://127.0.0.1:{}'\n{}",
        port, token, midi_port, rest);
  }
  [[nodiscard]] std::string exchange(const std::string& request) const {
    Browser browser(port, request);
    REQUIRE(browser.is_closed());
    return browser.text;
  }
  [[nodiscard]] std::string get(const std::string& target, const std::string& headers = from_here) const {
    return exchange("GET " + target + " HTTP/1.1\r\n" + headers + "\r\n");
  }
  [[nodiscard]] Browser open(const std::string& headers = from_here) const {
    Browser page(port, "GET /events HTTP/1.1\r\n" + headers + upgrade + "\r\n");
    REQUIRE(page.hears("101 Switching"));
    return page;
  }
  void strike(int pitch) const { keyboard.send_to(midi_port, note_on(pitch)); }
  void play() const {
    play_arpeggio([&](int pitch) { strike(pitch); });
  }
  void reload(const std::string& text, const std::string& words) {
    const std::size_t before = count_in(daemon.errors(), words);
    scratch.write("show.toml", text);
    daemon.signal(SIGHUP);
    REQUIRE(daemon.logs(words, before + 1));
  }

  Scratch scratch;
  std::uint16_t port = free_port(SOCK_STREAM);
  std::uint16_t midi_port = free_port(SOCK_DGRAM);
  UdpPeer keyboard;
  std::string rest;
  Daemon daemon;
};

TEST_CASE("The gate knows its machine's names, its own page and the token") {
  using enum WebGate::Verdict;
  const WebGate gate({.listen = {}, .token = "a b+", .web = HostPort{"0.0.0.0", 7401}}, "Pi.example.org");
  for (const char* host : {"localhost", "LOCALHOST:7401", "127.0.0.1:8000", "[::1]:7401", "[::1]"}) {
    CHECK(gate.judge({.is_from_loopback = true, .host = host}) == local);
    CHECK(gate.judge({.host = host}) == needs_token);
    CHECK(gate.judge({.is_from_loopback = true, .is_forwarded = true, .host = host}) == needs_token);
  }
  for (const char* host : {"pi", "pi.local.:7401", "pi.example.org", "pi-2.local", "PI-10.local:7401"}) {
    CHECK(gate.judge({.is_from_loopback = true, .host = host}) == needs_token);
  }
  for (const char* host :
       {"", "other.test", "pi.other.test", "localhost.other.test", "127.0.0.1.other.test", "localhost:1; x",
        "localhost:", "a@localhost", ":7401", "[]", "pi-2.test", "pi-2.local.test", "pi-x.local", "pie-2.local"}) {
    CHECK(gate.judge({.is_from_loopback = true, .host = host, .query = "token=a+b%2B"}) == bad_host);
  }
  for (const char* origin : {"null", "http://other.test", "http://localhost", "http://localhost:74010"}) {
    CHECK(gate.judge({.is_from_loopback = true, .host = "localhost:7401", .origin = origin}) == bad_origin);
  }
  CHECK(gate.judge({.host = "pi:7401", .origin = "http://pi:7401", .query = "x=1&token=a%20b%2b"}) == trusted);
  CHECK(gate.judge({.host = "pi", .authorization = "Bearer a b+"}) == trusted);
  CHECK(gate.judge({.host = "pi", .cookies = "x=1; " + gate.cookie()}) == trusted);
  CHECK(gate.judge({.host = "pi", .cookies = gate.cookie() + "0"}) == needs_token);
  for (const char* query : {"token=", "token=a+b+", "token=a+b%2", "token=%", "token=%zz"}) {
    CHECK(gate.judge({.host = "pi", .query = query}) == wrong_token);
  }
  CHECK(WebGate({}, "pi-4").judge({.host = "pi-5.local"}) == has_no_token);
  CHECK(WebGate({}, "pi").judge({.host = "pi", .query = "token="}) == has_no_token);
}

TEST_CASE("The history keeps the latest of what a log shows, in bounded room") {
  History history;
  for (int seq = 1; seq <= 150; ++seq) history.add(seq % 10 == 0 ? "heartbeat" : "cue", fmt::format("[{}]\n", seq));
  CHECK_THAT(history.json().object(), StartsWith(R"({"events":[[39],[41],)") && Contains("[149]]}"));
  History restored;
  const std::string event = R"({"event":"mute","utc":"then"})";
  restored.restore(History().text() + "{\"event\":\"cu\n" + event + "\n[1]\n");
  CHECK(restored.text() == History().text() + event + '\n');
  for (int count = 0; count < 100; ++count) history.add("match", std::string(9000, '1') + '\n');
  CHECK(history.json().object().size() < History::most_bytes + 1000);
}

TEST_CASE("The page is served, and bad requests are told why not") {
  const Monitored box;
  CHECK_THAT(box.get("/"), StartsWith("HTTP/1.1 200") && Contains("frame-ancestors 'none'") && Contains("</html>"));
  CHECK_THAT(box.get("/main.js?x"), Contains("Content-Type: text/javascript"));
  CHECK_THAT(box.exchange("HEAD / HTTP/1.1\r\n" + from_here + "\r\n"), Contains("200 OK") && !Contains("<html"));
  for (const char* target : {"/nothing", "/../show.toml", "//", "*"}) CHECK_THAT(box.get(target), Contains(" 404 "));
  CHECK_THAT(box.get("/events"), Contains(" 426 "));
  CHECK_THAT(box.get("/", ""), Contains(" 403 "));
  CHECK_THAT(box.get("/", from_here + from_here), Contains(" 403 "));
  CHECK_THAT(box.get("/metrics", "Host: other.test\r\n"), Contains(" 403 ") && Contains("web_hosts"));
  CHECK_THAT(box.get("/events", from_here + upgrade + "Origin: http://other.test\r\n"), Contains(" 403 "));
  CHECK_THAT(box.get("/", from_here + "X: " + std::string(50'000, 'x') + "\r\n"), Contains(" 431 "));
  CHECK_THAT(box.exchange("POST / HTTP/1.1\r\n" + from_here + "Content-Length: 2\r\n\r\n{}"), Contains(" 405 "));
  CHECK_THAT(box.exchange("{\"command\":\"status\"}\n"), Contains(" 400 "));
}

TEST_CASE("Beyond loopback the monitor needs the token, and a new token shuts such pages") {
  Monitored box;
  CHECK_THAT(box.get("/", from_afar), Contains(" 401 ") && Contains("type=\"password\"") && Contains(" hidden>"));
  CHECK_THAT(box.get("/?token=open", from_afar), Contains(" 401 ") && !Contains(" hidden>"));
  CHECK_THAT(box.get("/metrics", from_here + "X-Forwarded-For: 192.0.2.1\r\n"), Contains(" 401 "));
  CHECK_THAT(box.get("/events", from_afar + upgrade), Contains(" 401 "));
  CHECK_THAT(box.get("/?token=open+sesame", from_afar), Contains("HttpOnly; SameSite=Strict") && !Contains("sesame"));
  Browser far = box.open(from_afar + "Authorization: Bearer open sesame\r\n");
  Browser near = box.open();
  far.say(R"({"command":"fire","pattern":"up"})");
  CHECK(far.hears(R"({"reply":"fire","ok":true)"));
  box.reload(box.show("another"), "reloaded:");
  CHECK(far.is_closed());
  near.say(R"({"command":"history"})");
  CHECK(near.hears(R"({"reply":"history","ok":true,"events":[{"event":"ready")"));
}

TEST_CASE("Metrics count what happened, in Prometheus's format") {
  Monitored box;
  CHECK_THAT(box.get("/metrics"), Contains("version=0.0.4") && Contains("{quantile=\"0.5\"} NaN\n"));
  box.play();
  REQUIRE(box.daemon.matched(1));
  CHECK_THAT(box.get("/metrics"), Contains("# TYPE notecue_matches_total counter\nnotecue_matches_total 1\n") &&
                                      Contains(R"(notecue_notes_total{input="k\"\\"} 4)") &&
                                      Contains("\nnotecue_note_latency_seconds_count 4\n") && !Contains("NaN"));
}

TEST_CASE("A page hears how far any model's pattern has come") {
  const Monitored box(arpeggio + GENERATE("", "model = 'edit'\n"));
  Browser page = box.open();
  page.say(R"({"command":"subscribe","events":["underway"]})");
  REQUIRE(page.hears(R"("ok":true)"));
  play_arpeggio([&](int pitch) {
    if (pitch != 72) box.strike(pitch);
  });
  CHECK(page.hears(R"("played":3)"));
  CHECK(page.hears(R"("played":0)"));
}

TEST_CASE("Pages and requests are limited in number and size") {
  Monitored box;
  std::list<Browser> idle;
  for (std::size_t count = 0; count <= WebServer::most_requests; ++count) idle.emplace_back(box.port, "GET / HT");
  CHECK(idle.front().is_closed());
  std::list<Browser> pages;
  while (pages.size() < WebServer::most_pages) pages.push_back(box.open());
  CHECK_THAT(box.get("/events", from_here + upgrade), Contains(" 503 "));

  Browser& page = pages.front();
  page.say(std::string(longest_command + 1, 'x'));
  CHECK(page.hears("the line is longer than"));
  page.say(std::string(4 * longest_command + 1, 'x'));
  CHECK(page.is_closed());
  pages.back().send("no frame at all");
  CHECK(pages.back().is_closed());
  pages.pop_front();
  pages.pop_back();
  REQUIRE(box.daemon.logs(" left", 2));
  Browser another = box.open();
  box.play();
  CHECK(another.hears(R"("event":"match")"));
  CHECK(box.daemon.stop(SIGTERM) == 0);
}

TEST_CASE("A page that stalls is dropped, and the others hear on") {
  std::string scenes = arpeggio;
  for (int number = 0; number < 200; ++number) scenes += fmt::format("[[scene]]\nname = '{:0100}'\n", number);
  Monitored box(scenes);
  Browser stalled = box.open();
  Browser lively = box.open();
  for (int count = 0; count < 1000; ++count) stalled.say(R"({"command":"patterns"})");
  CHECK(lively.hears("it was too slow to read the events"));
  box.play();
  CHECK(lively.hears(R"("event":"match")"));
  CHECK(stalled.is_closed());
}

TEST_CASE("A reload moves the monitor, or leaves it if the port is taken") {
  Monitored box;
  const Monitored neighbour;
  Browser page = box.open();
  const std::uint16_t first = std::exchange(box.port, neighbour.port);
  box.reload(box.show(), "Choose another `web`");
  box.port = first;
  CHECK_THAT(box.get("/"), Contains("200 OK"));
  box.port = free_port(SOCK_STREAM);
  box.reload(box.show(), "reloaded: 1 pattern");
  CHECK_THAT(box.get("/"), Contains("200 OK"));
  CHECK(page.hears(fmt::format(R"("web":"http://127.0.0.1:{}/")", box.port)));
  box.reload(box.show().substr(box.show().find("[[input]]")), "reloaded: 1 pattern");
  CHECK(page.is_closed());
}

}  // namespace
}  // namespace notecue::test::web_test
