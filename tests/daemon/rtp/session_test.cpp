#include "daemon/rtp/session.hpp"

#include <fmt/format.h>

#include <catch2/catch.hpp>
#include <list>
#include <map>

#include "tests/support/allocations.hpp"
#include "tests/support/midi_bytes.hpp"

namespace notecue::rtp::session_test {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;
using test::from_hex;

Bytes bytes_of(const std::string& text) { return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()}; }
std::string hex_of(Bytes bytes) { return fmt::format("{:02X}", fmt::join(bytes, " ")); }
Endpoint address(int machine) { return resolve(HostPort{fmt::format("192.0.2.{}", machine), 5004}).front(); }

struct Machine;

// Sessions on a simulated network, whose clock starts just before the timestamps wrap.
struct Network {
  struct Flight {
    Port port;
    Endpoint from, to;
    std::string bytes;
  };
  void run(Time span);

  Time now = Ticks(0xFFFF'FFFF) - 3s;
  // When each copy of a packet arrives.
  std::function<std::vector<Time>(Bytes)> fate = [this](Bytes /*packet*/) { return std::vector{now + 1ms}; };
  std::multimap<Time, Flight> flights;
  std::list<Machine*> machines;
};

struct Machine final : Session::Host {
  Machine(Network& on, int number, RtpRole role, std::uint32_t seed = 0)
      : network(on), own(address(number)), session(role, fmt::format("m{}", number), number + seed, *this) {
    session.call({address(1)});
    network.machines.push_back(this);
  }
  ~Machine() { network.machines.remove(this); }

  void transmit(Port port, const Endpoint& to, Bytes packet) noexcept override {
    if (is_quiet) return;
    for (const Time arrival : network.fate(packet))
      network.flights.insert({arrival, {port, with_port(own, port_of(to)), to, {packet.begin(), packet.end()}}});
  }
  void play(const Endpoint& /*from*/, Bytes message, Time time) noexcept override {
    ++played;
    if (is_quiet) return;
    heard += (heard.empty() ? "" : ", ") + hex_of(message);
    times.push_back(time);
    played_at.push_back(network.now);
  }
  void count(Fault fault, int packets) noexcept override { faults[fault] += packets; }
  [[nodiscard]] Session::Standing standing_of(const Endpoint& machine) const noexcept override {
    return with_port(machine, 5004) == address(99) ? Session::Standing::known : Session::Standing::stranger;
  }

  void send(const std::string& hex, Time max_age = 1s) {
    session.send(bytes_of(from_hex(hex)), network.now + max_age, network.now);
  }
  std::string take() { return std::exchange(heard, ""); }

  Network& network;
  Endpoint own;
  Session session;
  std::string heard;
  std::vector<Time> times, played_at;
  std::map<Fault, int> faults;
  int played = 0;
  bool is_quiet = false;
};

void Network::run(Time span) {
  for (const Time end = now + span;;) {
    Time next = flights.empty() ? never : flights.begin()->first;
    for (const Machine* machine : machines) next = std::min(next, machine->session.deadline());
    now = std::clamp(next, now, end);
    if (next > end) return;
    while (!flights.empty() && flights.begin()->first <= now) {
      const Flight flight = std::move(flights.extract(flights.begin()).mapped());
      for (Machine* machine : machines) {
        if (machine->own == with_port(flight.to, 5004))
          machine->session.receive(flight.port, flight.from, bytes_of(flight.bytes), now, now);
      }
    }
    for (Machine* machine : machines) machine->session.advance(now);
  }
}

// A listener that a peer has joined, whose packets are written by hand from the RFC.
struct ByHand {
  ByHand() { invite(); }
  void invite() {
    for (const Port port : {Port::control, Port::data})
      give("FF FF 49 4E 00 00 00 02 00 00 00 05 00 00 00 07 41 00", port);
  }
  void give(const std::string& hex, Port port = Port::data, int machine = 2) {
    listener.session.receive(port, address(machine), bytes_of(from_hex(hex)), network.now, network.now);
  }
  // Its clock is some days from ours.
  [[nodiscard]] std::uint32_t stamp(Time ahead = 0s) const { return ticks_of(network.now + ahead + 50h); }
  void synchronise(std::uint32_t by_its_clock) { give(hex_of(written(Sync{7, 0, {by_its_clock, 0, 0}}).bytes())); }
  static std::string packet(int sequence, std::uint32_t stamp, const std::string& payload) {
    Datagram head;
    head.add<std::uint16_t>(0x80E1).add<std::uint16_t>(sequence).add<std::uint32_t>(stamp).add<std::uint32_t>(7);
    return hex_of(head.bytes()) + " " + payload;
  }
  std::string play(int sequence, const std::string& payload) {
    network.run(1ms);
    give(packet(sequence, stamp(), payload));
    return listener.take();
  }

  Network network;
  Machine listener{network, 1, RtpRole::listener};
};

TEST_CASE_METHOD(ByHand, "RTP-MIDI commands are read with running status, delta times and segments") {
  CHECK(play(65535, "2D 80 80 00 90 3C 40 00 F8 00 3E 41 81 00") == "90 3C 40, F8, 90 3E 41");
  CHECK(play(0, "12 40 42") == "90 40 42");
  CHECK(play(1, "80 06 F0 01 02 F0 00 F8") == "F8");
  CHECK(play(2, "07 F7 03 F0 00 F7 04 F5") == "F0 01 02 03 04 F7");
  CHECK(play(3, "09 F0 01 F0 00 F7 F4 00 C1 05") == "C1 05");
  CHECK(play(4, "03 F0 01 F0").empty());
  CHECK(play(6, "43 F7 03 F7 80 00 05").empty());  // its middle is lost
  give("B1 61 00 07 00 00 00 00 00 00 00 07 01 02 03 04 00 00 00 01 01 02 03 04 02 C0 01 00 02");
  CHECK(listener.take() == "C0 01");
  CHECK(listener.faults == std::map<Fault, int>{{Fault::unmended, 1}});
}

TEST_CASE_METHOD(ByHand, "Bad and foreign RTP-MIDI packets are counted, and change nothing") {
  const std::string good = packet(9, 0, "46 90 3C 40 00 3E 40 20 00 09 00 05 10 00 40");
  int bad = 0;
  for (std::size_t size = 0; size < good.size(); size += 3, ++bad) give(good.substr(0, size));
  for (const char* payload :
       {"02 3C 40", "05 90 3C 40 00 90", "03 90 3C 90", "03 F0 01 02", "27 80 80 80 80 00 C0 01"}) {
    give(packet(900, 0, payload));
    ++bad;
  }
  give(good, Port::control);
  give(good, Port::data, 3);
  give("FF FF 42 59 00 00 00 02 00 00 00 05 00 00 00 07", Port::control, 3);
  give("FF FF 4F 4B 00 00 00 02 00 00 00 05 00 00 00 07", Port::control);
  CHECK(listener.faults == std::map<Fault, int>{{Fault::unreadable, bad + 1}, {Fault::foreign, 3}});
  CHECK(listener.played == 0);
  give(good);
  CHECK(listener.take() == "90 3C 40, 90 3E 40");
}

TEST_CASE_METHOD(ByHand, "Doubled and overtaken RTP-MIDI packets are played once and in order, and a loss is told") {
  const std::string first = packet(1, stamp(), "02 C0 01");
  give(first);
  give(first);
  CHECK(play(3, "02 C0 03") == "C0 01");
  CHECK(play(3, "02 C0 03").empty());
  CHECK(play(2, "02 C0 02") == "C0 02, C0 03");
  CHECK(listener.faults.empty());
  CHECK(play(6, "02 C0 06").empty());
  network.run(Receiver::patience);
  CHECK(play(5, "02 C0 05") == "C0 06");
  CHECK(listener.faults == std::map<Fault, int>{{Fault::lost, 2}});
  CHECK(play(40000, "02 C0 07") == "C0 07");
}

TEST_CASE_METHOD(ByHand, "A journal brings back what was lost, and nothing that was heard") {
  play(1, "0E 91 3C 40 00 3E 40 00 B1 07 64 00 C1 05 00");
  SECTION("from among all chapters") {
    // D, V, Q, F, and X with a message that was lost and one from before the session.
    const std::string system =
        "7C 1E  4A 01 00 02 02 01  05  18 00 01 00 00 02  40 01 02 03 04  6F 01 01 7D 81  AB 00 01 02 83 ";
    // P, C, M, W, N, E, T and A.
    const std::string channel =
        "08 22 FF  06 81 02  02 87 64 40 81 7B C1  00 05 01 02 00  01 40  02 77 BC C0 41 D0 02"
        "  00 3C 01  22  00 3C 10";
    CHECK(play(3, "40 60 00 01 " + system + channel) ==
          "F0 7D 01 F7, B1 00 01, B1 20 02, C1 06, B1 40 7F, B1 7B 00, E1 01 40, 81 3E 40, 91 41 50, D1 22");
    CHECK(listener.faults.empty());
  }
  SECTION("though its sender never sets an S bit") {
    CHECK(play(3, "40 20 00 01 08 0D C8 05 00 00 00 07 64 01 F0 3C C0").empty());
  }
  SECTION("such as a key that was struck again") {
    CHECK(play(3, "40 20 00 02 08 07 08 01 F0 3C C0") == "81 3C 40, 91 3C 40");
  }
  SECTION("and tells of what it cannot") {
    const char* journal = GENERATE("20 00 01 08 07 08 01 F0 41 50",  // a note too old to play
                                   "20 00 02 08 06 08 00 00 80",     // a note that is over
                                   "80 00 03");                      // a checkpoint after the loss
    CHECK(play(3, std::string("40 ") + journal).empty());
    CHECK(listener.faults == std::map<Fault, int>{{Fault::unmended, 1}});
  }
}

TEST_CASE_METHOD(ByHand, "RTP-MIDI notes keep their rhythm through bursts and drift, and none is delayed") {
  const bool synchronises = GENERATE(true, false);
  const double rate = GENERATE(0.9999, 1.0001);
  const Time start = network.now;
  const auto its_clock = [&](Time time) { return static_cast<std::uint32_t>(ticks_of(time - start) * rate) - 5000; };
  std::mt19937 random(1);
  Time worst{};
  for (int note = 0; note < 2000; ++note) {
    const Time struck = start + note * 310ms;
    network.run(struck - network.now);
    if (synchronises && note % 30 == 0) synchronise(its_clock(struck));
    if (note % 4 != 0) network.run(Time(random() % 300'000));
    give(packet(note, its_clock(struck), "03 90 3C 40"));
    REQUIRE(listener.played_at.back() == network.now);
    worst = std::max(worst, std::chrono::abs(listener.times.back() - struck));
    give(packet(note, its_clock(struck), "00"));
  }
  CHECK(worst < 7ms);
}

TEST_CASE_METHOD(ByHand, "Timestamps that are no use give way to the arrival") {
  const bool synchronises = GENERATE(true, false);
  const int kind = GENERATE(range(0, 5));
  CAPTURE(synchronises, kind);
  std::mt19937 random(1);
  for (int note = 0; note < 100; ++note) {
    network.run(250ms);
    const std::array<std::uint32_t, 5> stamps{0, 777, static_cast<std::uint32_t>(random()), 250U * note, 11025U * note};
    if (synchronises) synchronise(kind < 3 ? stamp() : stamps[kind]);
    give(packet(note, stamps[kind], "02 C0 01"));
    if (kind < 3 || note > 12) REQUIRE(listener.times.back() == network.now);
  }
}

TEST_CASE_METHOD(ByHand, "A message that is sent ahead waits for its time, and holds up no other") {
  synchronise(stamp());
  const Time start = network.now;
  give(packet(1, stamp(100ms), "06 C0 01 87 68 C0 02"));
  network.run(1s);
  CHECK(listener.played_at == std::vector{start + 100ms, start + 200ms});
  give(packet(2, stamp(2s), "02 C0 03"));
  CHECK(play(3, "02 C0 04") == "C0 01, C0 02, C0 03, C0 04");
}

TEST_CASE_METHOD(ByHand, "Live playing beside a sequencer hurries only the messages that it undoes") {
  synchronise(stamp());
  give(packet(1, stamp(1s), "0A 90 3C 40 00 3E 40 00 91 3C 40"));
  give(packet(2, stamp(1s), "06 F0 7F 7F 06 02 F7"));
  give(packet(3, stamp(500ms), "03 90 41 40"));
  CHECK(play(4, "07 90 30 40 00 B0 40 7F") == "90 30 40, B0 40 7F");
  CHECK(play(5, "03 80 3E 40") == "90 3E 40, 80 3E 40");
  CHECK(play(6, "03 B1 7B 00") == "91 3C 40, B1 7B 00");
  network.run(600ms);
  CHECK(listener.take() == "90 41 40");
  network.run(400ms);
  CHECK(listener.take() == "90 3C 40, F0 7F 7F 06 02 F7");
}

TEST_CASE_METHOD(ByHand, "A peer whose clock stood still while it slept is not taken to be late") {
  const Time pause = GENERATE(Time(300ms), Time(5s));
  const auto answer = [&](Time asked, std::uint32_t by_its_clock) {
    give(hex_of(written(Sync{7, 1, {ticks_of(asked), by_its_clock, 0}}).bytes()));
  };
  answer(network.now, stamp());
  play(1, "02 C0 01");
  network.run(100ms + pause);
  SECTION("It slept") {
    answer(network.now - 2ms, stamp(-pause));
    give(packet(2, stamp(-pause), "02 C0 02"));
    CHECK(listener.times.back() == network.now);
  }
  SECTION("The network stalled") {
    answer(network.now - pause, stamp(-pause));
    give(packet(2, stamp(-pause), "02 C0 02"));
    CHECK(listener.times.back() == network.now - pause);
  }
}

TEST_CASE_METHOD(ByHand, "A peer that starts again with the same token and SSRC is heard at once") {
  CHECK(play(100, "03 90 3C 40") == "90 3C 40");
  invite();  // doubled on the way
  CHECK(play(99, "02 C0 01").empty());
  network.run(1s);
  const auto arrivals = listener.session.presence().arrivals;
  invite();
  CHECK(play(0, "03 90 3E 40") == "80 3C 40, 90 3E 40");
  CHECK(listener.session.presence().arrivals == arrivals + 1);
}

TEST_CASE_METHOD(ByHand, "Notes pass through an RTP-MIDI session without allocating") {
  network.run(1s);
  listener.is_quiet = true;
  const std::string first = from_hex(packet(1, stamp(), "03 90 3C 40")), note = from_hex("90 3C 40");
  const std::string third = from_hex(packet(3, stamp(), "40 20 00 01 00 07 08 01 F0 3E C0"));
  const Endpoint from = address(2);
  const std::uint64_t before = test::allocations();
  for (const std::string* each : {&first, &third})
    listener.session.receive(Port::data, from, bytes_of(*each), network.now, network.now);
  listener.session.send(bytes_of(note), never, network.now);
  listener.session.advance(network.now + 1s);
  CHECK(test::allocations() == before);
  CHECK(listener.played == 2);
}

struct Pair {
  Pair() { network.run(2s); }
  void cut(Time span) {
    network.fate = [this, end = network.now + span](Bytes /*packet*/) {
      return network.now < end ? std::vector<Time>() : std::vector{network.now + 1ms};
    };
  }

  Network network;
  std::optional<Machine> listener{std::in_place, network, 1, RtpRole::listener};
  std::optional<Machine> caller{std::in_place, network, 2, RtpRole::caller};
};

// What a synthesiser is left with.
std::map<std::string, std::string> state_after(const std::string& messages) {
  std::map<std::string, std::string> state;
  for (std::size_t at = 0; at < messages.size(); at = std::min(messages.find(',', at), messages.size()) + 2) {
    const std::string message = messages.substr(at, messages.find(',', at) - at);
    const std::string key = message.substr(0, message[0] <= 'B' ? 5 : 2);
    if (message[0] == '8') {
      state.erase('9' + key.substr(1));
    } else {
      state[key] = message;
    }
  }
  return state;
}

TEST_CASE_METHOD(Pair, "Whatever is lost, doubled or overtaken, a peer ends in the state that was sent") {
  std::mt19937 random(GENERATE(range(0, 8)));
  network.fate = [&](Bytes /*packet*/) {
    std::vector<Time> arrivals(std::array{0, 1, 1, 2}[random() % 4]);
    for (Time& arrival : arrivals) arrival = network.now + Time(random() % 30'000);
    return arrivals;
  };
  std::string sent;
  for (int count = 1; count <= 300; ++count) {
    const unsigned kind = std::array{0x8, 0x8, 0x9, 0x9, 0xB, 0xC, 0xD, 0xE}[random() % 8];
    std::string message = fmt::format("{:X}{:X} {:02X}", kind, random() % 3 * 7, 1 + random() % 5 * 29);
    if (kind != 0xC && kind != 0xD) message += fmt::format(" {:02X}", 1 + random() % 127);
    caller->send(message, 10s);
    sent += (sent.empty() ? "" : ", ") + message;
    network.run(Time(random() % 20'000));
    if (count % 50 != 0) continue;
    network.run(2s);
    REQUIRE(state_after(listener->heard) == state_after(sent));
  }
}

TEST_CASE_METHOD(Pair, "A lost cue soon reaches the peer, once, and never after its max_age") {
  const std::string cue = GENERATE("90 3C 40", "C0 01", "B0 01 7F", "F0 7F 7F 02 7F 01 31 F7");
  for (int time = 0; time < 2; ++time) {
    cut(1ms);
    listener->send(cue);
    network.run(Transmitter::first_guard + 1ms);
    CHECK_THAT(caller->take(), Catch::EndsWith(cue));
    network.run(1s);
    CHECK(caller->take().empty());
  }
  cut(700ms);
  listener->send(cue);
  network.run(2s);
  if (cue == "C0 01") {  // the same program again, which cannot be told from an old log
    CHECK(caller->faults[Fault::unmended] > 0);
  } else {
    CHECK_THAT(caller->take(), Catch::EndsWith(cue));
  }
  cut(600ms);
  listener->send(cue, 500ms);
  network.run(2s);
  CHECK_THAT(caller->take(), !Contains(cue));
}

TEST_CASE_METHOD(Pair, "Long SysEx crosses in segments, and guard packets end with the peer's feedback") {
  int packets = 0;
  network.fate = [&](Bytes packet) {
    packets += read_packet(packet) ? 1 : 0;
    return std::vector{network.now + 1ms};
  };
  const std::string sysex = "F0 " + hex_of(std::vector<std::uint8_t>(8190, 0x55)) + " F7";
  caller->send(sysex);
  network.run(10s);
  CHECK(listener->take() == sysex);
  CHECK(packets == 22 + 3);
}

TEST_CASE_METHOD(Pair, "An RTP-MIDI session comes back by itself") {
  caller->send("90 3C 40 B0 40 7F");
  network.run(1s);
  listener->take();
  SECTION("after the network drops") {
    const Time span = GENERATE(Time(5s), Time(20min));
    cut(span);
    network.run(4s);
    CHECK(listener->take() == "80 3C 40, B0 40 00");
    CHECK(caller->session.presence().absence == "\"m1\" at 192.0.2.1 no longer answers");
    CHECK(listener->session.presence().peers.empty());
    network.run(span - 4s);
  }
  SECTION("after the listener crashes") {
    listener.emplace(network, 1, RtpRole::listener, 100);
    network.run(Peer::most_silence);
  }
  SECTION("after the listener leaves") { listener->session.leave(network.now); }
  SECTION("after the caller crashes") { caller.emplace(network, 2, RtpRole::caller, 100); }
  network.run(600ms);
  listener->take();
  caller->send("C0 01");
  listener->send("C0 02");
  network.run(2ms);
  CHECK(listener->take() == "C0 01");
  CHECK(caller->take() == "C0 02");
  CHECK(listener->session.presence().peers == "\"m2\" at 192.0.2.2");
}

TEST_CASE("A listener that restarts calls its peers back, until they join or refuse or have long been away") {
  Network network;
  Machine mac(network, 2, RtpRole::listener), caller(network, 3, RtpRole::caller),
      listener(network, 1, RtpRole::listener);
  caller.session.call({});
  listener.session.call({});
  listener.session.call_back({address(2), address(3), address(4)}, network.now);
  network.run(100ms);
  mac.send("C0 01");
  listener.send("C0 02");
  network.run(2ms);
  CHECK(listener.take() == "C0 01");
  CHECK(mac.take() == "C0 02");
  CHECK(listener.session.acquaintances() == std::vector{address(4), address(2)});
  network.run(Session::longest_absence + 1s);
  CHECK(listener.session.acquaintances() == std::vector{address(2)});
  mac.session.leave(network.now);
  network.run(2s);
  CHECK(listener.session.acquaintances().empty());
  CHECK(listener.faults.empty());
}

TEST_CASE_METHOD(Pair, "Peers are kept apart, up to a limit that strangers cannot use against the known") {
  std::list<Machine> others;
  for (int number = 3; number < 19; ++number) {
    others.emplace_back(network, number, RtpRole::caller);
    network.run(50ms);
  }
  CHECK_THAT(others.back().session.presence().absence, Contains("refuses"));
  CHECK(listener->faults == std::map<Fault, int>{{Fault::crowded, 1}});

  caller->send("90 3C 40 3E 40 F0");
  others.front().send("90 3C 41");
  caller->send("80 3C 00");
  network.run(10ms);
  caller->session.leave(network.now);
  network.run(10ms);
  others.front().send("80 3C 01");
  network.run(10ms);
  CHECK(listener->take() == "90 3C 40, 90 3E 40, 90 3C 41, 80 3E 40, 80 3C 01");

  network.run(3s);
  const Machine known(network, 99, RtpRole::caller);
  network.run(5s);
  CHECK(known.session.presence().is_confirmed);
}

}  // namespace
}  // namespace notecue::rtp::session_test
