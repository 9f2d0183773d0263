#include <lo/lo.h>

#include <catch2/catch.hpp>
#include <random>

#include "daemon/inputs/foreign_packets.hpp"
#include "daemon/inputs/osc_parser.hpp"
#include "daemon/ports/port_choice.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/midi_bytes.hpp"

namespace notecue::parsers_test {
namespace {

using namespace std::string_literals;
using Numbers = std::vector<int>;
using test::from_hex;

struct Heard final : MessageSink {
  std::vector<MidiMessage> messages;
  void on_message(const MidiMessage& message) noexcept override { messages.push_back(message); }

  [[nodiscard]] Numbers onsets() const {
    Numbers pitches;
    for (const MidiMessage& message : messages) {
      if (const auto note = message.note(); note && !note->is_release()) pitches.push_back(note->pitch.number());
    }
    return pitches;
  }
};

Bytes bytes_of(std::string_view text) { return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()}; }

TEST_CASE("MIDI bytes give the same onsets wherever the reads cut them") {
  const auto [wire, onsets] = GENERATE(table<const char*, Numbers>({
      {"90 3C 64 90 3C 00 90 3E 64", {60, 62}},                      // velocity 0 is a release
      {"90 3C 64 3E 64 40 64", {60, 62, 64}},                        // running status
      {"90 3C F8 64 FE 3E 64", {60, 62}},                            // clock and sensing inside a message
      {"90 3C 64 F0 7E 00 F7 3E 64 90 40 64", {60, 64}},             // SysEx cancels running status
      {"3C 64 90 3E 64", {62}},                                      // joining mid-message
      {"F0 7E 3C 64 90 3E 64", {62}},                                // SysEx that never ends
      {"90 3C 64 F2 3E 64 40 64", {60}},                             // so does a song position
      {"90 3C 90 3E 64", {62}},                                      // a message cut short
      {"C0 3C 3D D0 40 90 3E 64 A0 3E 10 B0 40 7F E0 00 40", {62}},  // other messages, of both lengths
      {"80 3C 40 3E 40", {}},
  }));
  const std::string bytes = from_hex(wire);
  for (std::size_t cut = 0; cut <= bytes.size(); ++cut) {
    CAPTURE(wire, cut);
    Heard heard;
    MidiParser parser;
    parser.parse(bytes_of(bytes).first(cut), Time(1), heard);
    parser.parse(bytes_of(bytes).subspan(cut), Time(2), heard);
    CHECK(heard.onsets() == onsets);
  }
  CHECK_FALSE(foreign_to_midi(bytes_of(bytes), MidiParser(), Standing::other));
}

TEST_CASE("A message keeps its channel and velocity, and the time of its last byte") {
  Heard heard;
  MidiParser parser;
  parser.parse(bytes_of(from_hex("99 24")), Time(1), heard);
  parser.parse(bytes_of(from_hex("51 8F 24 40 C2 05")), Time(2), heard);
  REQUIRE(heard.messages.size() == 3);
  CHECK(heard.messages[0].note() == Note{Time(2), Pitch(36), 81, 10});
  CHECK(heard.messages[1].note() == Note{Time(2), Pitch(36), 0, 16});
  CHECK(heard.messages[2] == MidiMessage{Time(2), 0xC2, 5, 0});
}

template <class... Arguments>
std::string osc(const char* address, const char* types, Arguments... arguments) {
  lo_message message = lo_message_new();
  REQUIRE(lo_message_add(message, types, arguments...) == 0);
  std::string packet(lo_message_length(message, address), '\0');
  lo_message_serialise(message, address, packet.data(), nullptr);
  lo_message_free(message);
  return packet;
}

std::string bundle(std::initializer_list<std::string> elements) {
  std::string packet = std::string("#bundle") + from_hex("00 00 00 00 00 00 00 00 01");
  for (const std::string& element : elements) {
    packet += from_hex("00 00") + static_cast<char>(element.size() >> 8) + static_cast<char>(element.size()) + element;
  }
  return packet;
}

// Pitch, velocity and channel of each note, then the number of faults.
Numbers parsed(const std::string& packet) {
  Heard heard;
  const OscFaults faults = parse_osc(bytes_of(packet), Time(1), heard);
  Numbers numbers;
  for (const MidiMessage& message : heard.messages) {
    const Note note = message.note().value();
    numbers.insert(numbers.end(), {note.pitch.number(), note.velocity, note.channel});
  }
  numbers.push_back(faults.unreadable + faults.mistyped);
  return numbers;
}

TEST_CASE("OSC notes are read in the forms that liblo writes") {
  CHECK(parsed(osc("/note", "i", 60)) == Numbers{60, 100, 1, 0});
  CHECK(parsed(osc("/notecue/note", "iii", 61, 1, 16)) == Numbers{61, 1, 16, 0});
  CHECK(parsed(osc("/note", "fff", 59.9, 90.0, 2.0)) == Numbers{60, 90, 2, 0});
  CHECK(parsed(osc("/note", "if", 60, 0.5)) == Numbers{60, 64, 1, 0});
  CHECK(parsed(osc("/note", "if", 60, 0.001)) == Numbers{60, 1, 1, 0});
  CHECK(parsed(osc("/note", "if", 60, 0.0)) == Numbers{60, 0, 1, 0});
  CHECK(parsed(osc("/note", "hdis", std::int64_t{60}, 1.0, 0, "more")) == Numbers{60, 127, 1, 0});

  const std::array<std::uint8_t, 4> with_port{0, 0x91, 62, 80};
  const std::array<std::uint8_t, 4> without_port{0x80, 62, 10, 0};
  CHECK(parsed(osc("/any", "smm", "label", with_port.data(), without_port.data())) == Numbers{62, 80, 2, 62, 0, 1, 0});

  CHECK(parsed(bundle({osc("/note", "i", 60), bundle({osc("/fader", "f", 0.3), osc("/note", "i", 64)})})) ==
        Numbers{60, 100, 1, 64, 100, 1, 0});
}

TEST_CASE("OSC that is not a usable note is a fault, unless it is meant for someone else") {
  CHECK(parsed(osc("/notes", "i", 60)) == Numbers{0});
  for (const std::string& packet :
       {osc("/note", "i", 128), osc("/note", "i", -1), osc("/note", "f", std::nan("")), osc("/note", "ii", 60, 128),
        osc("/note", "iii", 60, 64, 17), osc("/note", "s", "C4"), osc("/note", ""), osc("/note", "i", 60).substr(0, 14),
        from_hex("90 3C 64"), std::string()}) {
    CHECK(parsed(packet) == Numbers{1});
  }
  CHECK(parsed(bundle({osc("/note", "i", 60)}) + from_hex("FF FF FF FF")) == Numbers{1});
  CHECK(parsed(bundle({osc("/note", "i", 128), osc("/note", "i", 60)})) == Numbers{60, 100, 1, 1});
  std::string deep = osc("/note", "i", 60);
  for (int depth = 0; depth < 100; ++depth) deep = bundle({deep});
  CHECK(parsed(deep) == Numbers{1});
}

TEST_CASE("A note that is typed into its OSC address is told from the messages of other programs") {
  const auto mistyped = [](const std::string& packet) {
    Heard heard;
    const OscFaults faults = parse_osc(bytes_of(packet), Time(1), heard, [](const OscWords&) { FAIL("a command"); });
    CHECK((heard.messages.empty() && faults.unreadable == 0));
    return faults.mistyped;
  };
  for (const char* address : {"/note 60 100", "/note/60", "/note/60/100", "/notecue/note/60", "/note/F#4", "/note,60"})
    CHECK(mistyped(osc(address, "i", 1)) == 1);
  CHECK(mistyped("/note 60 100\n") == 1);
  for (const char* address : {"/note/on", "/note2", "/notes/60", "/note/fader1"})
    CHECK(mistyped(osc(address, "i", 1)) == 0);
}

MidiParser parser_after(const char* hex) {
  Heard heard;
  MidiParser parser;
  parser.parse(bytes_of(from_hex(hex)), Time(1), heard);
  return parser;
}

TEST_CASE("The packets of other protocols are known for what they are, whatever the running status") {
  const std::vector<std::pair<std::string, Foreign>> packets{
      {from_hex("FF FF 49 4E 00 00 00 02 12 34 56 78 9A 3C 5E 70") + "Session 1\0"s, Foreign::rtp_midi},
      {from_hex("80 61 00 01 00 00 00 10 12 34 56 78 03 90 3C 64"), Foreign::rtp_midi},
      {from_hex("80 E1 00 01 00 00 00 10 12 34 56 78 43 90 3C 64 20 00 01 00 06 08 00 77 08"), Foreign::rtp_midi},
      {from_hex("80 61 00 02 00 00 00 20 12 34 56 78 40 20 00 01 00 06 08 00 77 08"), Foreign::rtp_midi},
      {osc("/note", "ii", 60, 100), Foreign::osc},
      {osc("/a", "f", 0.5), Foreign::osc},
      {bundle({osc("/note", "i", 60)}), Foreign::osc},
      {"M-SEARCH * HTTP/1.1\r\nHOST: 239.255.255.250:1900\r\n\r\n", Foreign::http},
      {from_hex("00 00 00 00 00 01 00 00 00 00 00 00") + "\4_osc\4_udp\5local\0\0\14\0\1"s, Foreign::dns},
      {"Art-Net\0\0\x50\0\x0E\1\0\0\0\0\4\x90\x3C\x64\0"s, Foreign::art_net},
      {"\0\x10\0\0ASC-E1.17\0\0\0\x72\x6E"s, Foreign::sacn},
      {"hello", Foreign::text},
      {"PING\n", Foreign::text},
      {"90 3C 64", Foreign::text},
      {"Grüße aus Köln", Foreign::text},
      {R"({"note":60})", Foreign::text},
      {std::string(48, '\0'), Foreign::unknown}};
  for (const char* before : {"", "90 3C 64", "B0 40", "C0 01"}) {
    for (const auto& [packet, kind] : packets) {
      CAPTURE(before, packet);
      CHECK(foreign_to_midi(bytes_of(packet), parser_after(before), Standing::last) == kind);
      CHECK(foreign_to_midi(bytes_of(packet), parser_after(before), Standing::other) == kind);
    }
  }
  // These are two notes as well as a word.
  CHECK_FALSE(foreign_to_midi(bytes_of("PING"), parser_after("90 3C 64"), Standing::last));
  CHECK(foreign_to_midi(bytes_of("PING"), parser_after("90 3C 64"), Standing::other) == Foreign::text);
  CHECK_FALSE(foreign_to_midi(bytes_of(from_hex("40 64 43 64 48 64")), parser_after("90 3C 64"), Standing::other));

  CHECK(foreign_to_osc(bytes_of(from_hex("90 3C 64"))) == Foreign::raw_midi);
  CHECK(foreign_to_osc(bytes_of(packets[0].first)) == Foreign::rtp_midi);
  CHECK_FALSE(foreign_to_osc(bytes_of(osc("/note", "s", "C4"))));
}

TEST_CASE("Noise is refused, and MIDI that is cut anywhere is not") {
  std::mt19937 random(2);
  const MidiParser playing = parser_after("90 3C 64");
  for (int round = 0; round < 2000; ++round) {
    std::vector<std::uint8_t> noise(48 + random() % 200);
    for (std::uint8_t& byte : noise) byte = random() % 256;
    if (!foreign_to_midi(noise, playing, Standing::last)) FAIL("noise was taken in round " << round);
  }
  CHECK_FALSE(foreign_to_midi(bytes_of(from_hex("90 3C 64 B3 01")), playing, Standing::other));
  CHECK(foreign_to_midi(bytes_of(from_hex("90 3C 64 B3 01")), playing, Standing::noisy));
  CHECK_FALSE(foreign_to_midi(bytes_of(from_hex("3E 64")), playing, Standing::noisy));
  std::string wire;
  for (int count = 0; count < 3000; ++count) {
    const auto key = static_cast<char>(36 + random() % 60);
    const auto velocity = static_cast<char>(33 + random() % 90);
    if (count % 7 == 0) wire += from_hex(count % 2 == 0 ? "B1 40 7F F8 E1 00 41 90" : "F0 41 10 68 65 6C 6C 6F F7 90");
    wire += {key, velocity, key, 0};
  }
  Heard heard;
  MidiParser parser;
  for (Bytes rest = bytes_of(wire); !rest.empty();) {
    const Bytes packet = rest.first(std::min<std::size_t>(rest.size(), 1 + random() % 40));
    if (!foreign_to_midi(packet, parser, Standing::last)) parser.parse(packet, Time(1), heard);
    rest = rest.subspan(packet.size());
  }
  CHECK(heard.onsets().size() == 3000);
}

Endpoint socket_number(int number) {
  static const Endpoint here = resolve(HostPort{"127.0.0.1", 1}).front();
  return with_port(here, number);
}

TEST_CASE("A word is heard as notes only from a sender that has used running status") {
  const auto [before, is_heard] = GENERATE(table<const char*, bool>({{"90 3C 64", false}, {"90 3C 64 3C 00", true}}));
  Heard heard;
  MidiDatagrams stream;
  stream.take(bytes_of(from_hex(before)), socket_number(1), {}, heard);
  CHECK(stream.take(bytes_of("PING"), socket_number(1), {}, heard).has_value() != is_heard);
  CHECK_FALSE(stream.take(bytes_of(">P@U"), socket_number(1), {}, heard));
}

TEST_CASE("Few datagrams of random bytes are heard") {
  constexpr int count = 10'000;
  std::mt19937 random(3);
  const auto percent_heard = [&](std::size_t size, bool is_flood) {
    Heard heard;
    MidiDatagrams playing;
    playing.take(bytes_of(from_hex("90 3C 64")), socket_number(1), {}, heard);
    MidiDatagrams stream = playing;
    int taken = 0;
    for (int round = 0; round < count; ++round) {
      std::vector<std::uint8_t> noise(size);
      for (std::uint8_t& byte : noise) byte = random() % 256;
      if (!is_flood) stream = playing;
      heard.messages.clear();
      stream.take(noise, socket_number(2 + round), {}, heard);
      taken += heard.messages.empty() ? 0 : 1;
    }
    return 100.0 * taken / count;
  };
  CHECK(percent_heard(8, false) < 5);
  CHECK(percent_heard(8, true) < 2);
  CHECK(percent_heard(16, false) < 0.5);
  CHECK(percent_heard(32, false) < 0.05);
}

TEST_CASE("MIDI on many channels is all heard, cut anywhere and from ever new sockets") {
  const bool keeps_socket = GENERATE(true, false);
  std::mt19937 random(4);
  std::vector<std::uint8_t> wire;
  for (int count = 0; count < 3000; ++count) {
    for (const auto byte : {0x90 + random() % 15, 36 + random() % 60, 20 + random() % 100}) wire.push_back(byte);
  }
  Heard heard;
  MidiDatagrams stream;
  int socket = 1;
  for (Bytes rest = wire; !rest.empty(); socket += keeps_socket ? 0 : 1) {
    const Bytes packet = rest.first(std::min<std::size_t>(rest.size(), 1 + random() % 12));
    stream.take(packet, socket_number(socket), {}, heard);
    rest = rest.subspan(packet.size());
  }
  CHECK(heard.messages.size() == 3000);
}

TEST_CASE("Damaged packets yield only valid messages, and nothing is allocated") {
  struct Checker final : MessageSink {
    int valid = 0;
    int invalid = 0;
    void on_message(const MidiMessage& message) noexcept override {
      ++(message.status >= 0x80 && message.status <= 0xF0 && message.first < 128 && message.second < 128 ? valid
                                                                                                         : invalid);
    }
  } checker;
  const std::array<std::uint8_t, 4> midi{0, 0x90, 62, 80};
  const std::string sound = bundle({osc("/note", "ifd", 60, 0.5, 2.0), bundle({osc("/m", "sm", "x", midi.data())})});
  std::mt19937 random(1);
  std::uint64_t allocations = 0;
  for (int round = 0; round < 20'000; ++round) {
    // Of exactly its size, so that the address sanitizer sees a read past the end.
    std::vector<std::uint8_t> packet(sound.begin(), sound.begin() + 1 + random() % sound.size());
    for (int change = 0; change < 3; ++change) packet[random() % packet.size()] = random() % 256;
    const std::uint64_t before = test::allocations();
    parse_osc(packet, Time(1), checker);
    MidiParser().parse(packet, Time(1), checker);
    foreign_to_midi(packet, MidiParser(), Standing::other);
    foreign_to_osc(packet);
    allocations += test::allocations() - before;
  }
  CHECK(checker.valid > 0);
  CHECK(checker.invalid == 0);
  CHECK(allocations == 0);
}

std::string chosen(const MidiPortSource& wanted, const std::vector<MidiPort>& ports,
                   const std::vector<HeldPort>& held = {}) {
  const MidiPort* port = choose_port(wanted, ports, held);
  return port != nullptr ? port->name : "none";
}

TEST_CASE("A port is chosen by part of its name or alias, and is never one of our own") {
  const std::vector<MidiPort> ports{{MidiApi::alsa, "notecue:Keys out 128:0", {}},
                                    {MidiApi::alsa, "Keystation:MIDI 1 24:0", {}},
                                    {MidiApi::jack, "system:midi_capture_1", {"alsa_pcm:Keystation/midi_1"}}};
  CHECK(chosen({"KEYS"}, ports) == "Keystation:MIDI 1 24:0");
  CHECK(chosen({"keys", 1, MidiApi::jack}, ports) == "system:midi_capture_1");
  CHECK(chosen({"notecue"}, ports) == "none");
  for (const char* name : {"notecue:out", "notecue.synth:out 129:0", "notecue-01:out",
                           "Midi-Bridge:notecue:(capture_0) out", "a2j:notecue [128] (capture): out"}) {
    CHECK(is_own_port(name));
  }
  for (const char* name : {"notecue-tester:out", "my notecue:out", "player:to notecue"}) CHECK_FALSE(is_own_port(name));
}

TEST_CASE("A through port is known at both its ends, so that an output cannot echo into an input") {
  CHECK(is_same_through_port("Midi Through:Midi Through Port-0 14:0",
                             "a2j:Midi Through [14] (playback): Midi Through Port-0"));
  CHECK_FALSE(is_same_through_port("Midi Through:Midi Through Port-1 14:1", "Midi Through:Midi Through Port-10 14:10"));
  CHECK_FALSE(is_same_through_port("Piano:Piano MIDI 1 20:0", "Piano:Piano MIDI 1 20:0"));
}

TEST_CASE("Two devices with one name keep their inputs when one is replugged") {
  const MidiPort a{MidiApi::alsa, "Keys 20:0", {}};
  const MidiPort b{MidiApi::alsa, "Keys 24:0", {}};
  const MidiPort a_again{MidiApi::alsa, "Keys 28:0", {}};
  const MidiPortSource first{"keys", 1};
  const MidiPortSource second{"keys", 2};
  CHECK(chosen(second, {a, b}) == b.name);
  CHECK(chosen(second, {a, b}, {{first, a.name}}) == b.name);
  CHECK(chosen(second, {a}, {{first, a.name}}) == "none");
  CHECK(chosen(first, {b}, {{second, b.name}}) == "none");
  CHECK(chosen(first, {b, a_again}, {{second, b.name}}) == a_again.name);
  CHECK(chosen(second, {a, b}, {{first, b.name}}) == a.name);
  CHECK(chosen(first, {a, b}, {{first, a.name}}) == a.name);
}

}  // namespace
}  // namespace notecue::parsers_test
