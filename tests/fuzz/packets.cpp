// What comes over a cable or a network, but for commands.
#include <cstdlib>

#include "daemon/inputs/foreign_packets.hpp"
#include "daemon/inputs/midi_parser.hpp"
#include "daemon/outputs/osc_stream.hpp"
#include "daemon/outputs/qlab_reply.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/parsers.hpp"
#include "tests/fuzz/playing.hpp"
#include "tests/fuzz/rtp.hpp"
#include "tests/support/midi_bytes.hpp"

namespace notecue::test {
namespace {

using namespace std::string_literals;

// As one datagram after two bytes of MIDI, and as many from two senders, each after a byte with its sender and size.
void read_datagrams(std::string_view bytes) {
  MessageCheck check;
  MidiParser parser;
  const Bytes before = bytes_of(bytes.substr(0, 2));
  parser.parse(before, {}, check);
  for (const Standing sender : {Standing::last, Standing::other, Standing::noisy})
    foreign_to_midi(bytes_of(bytes).subspan(before.size()), parser, sender);
  foreign_to_osc(bytes_of(bytes));

  MidiDatagrams stream;
  Time time{};
  for (Bytes rest = bytes_of(bytes); !rest.empty(); time += std::chrono::milliseconds(300)) {
    const Bytes packet = rest.subspan(1, std::min<std::size_t>(rest[0] / 2, rest.size() - 1));
    stream.take(packet, {.size = 1U + rest[0] % 2}, time, check);
    rest = rest.subspan(1 + packet.size());
  }
}

// As a datagram and as each kind of stream, which must give the same packets however it is cut.
void read_qlab_replies(std::string_view bytes) {
  parse_qlab_reply(bytes);
  for (const Framing framing : {Framing::slip, Framing::length}) {
    const std::vector<std::string> packets = OscDeframer(framing).feed(bytes);
    OscDeframer deframer(framing);
    std::vector<std::string> in_pieces;
    for (std::size_t at = 0; at < bytes.size(); at += 3) {
      for (std::string& packet : deframer.feed(bytes.substr(at, 3))) in_pieces.push_back(std::move(packet));
    }
    if (in_pieces != packets) std::abort();
    for (const std::string& packet : packets) {
      parse_qlab_reply(packet);
      if (OscDeframer(framing).feed(framed(packet, framing)) != std::vector{packet}) std::abort();
    }
  }
}

std::vector<std::string> sample_qlab_replies() {
  const std::string denial =
      "/reply/go\0\0\0,s\0\0"s + R"({"address":"\/go","status":"denied","workspace_id":"A"})" + '\0';
  const std::string list =
      "/reply/workspaces\0\0\0,s\0\0"s + R"({"address":"/workspaces","status":"ok","data":[{"uniqueID":"A"}]})" + '\0';
  return {denial, framed(list, Framing::slip) + framed("\xC0\xDB", Framing::slip), framed(denial, Framing::length)};
}

}  // namespace

std::vector<FuzzedParser> packet_parsers() {
  return {
      {"midi-bytes",
       [](std::string_view bytes) {
         MessageCheck check;
         MidiParser().parse(bytes_of(bytes), {}, check);
       },
       {from_hex("90 3C F8 64 3E 00 F0 7E F7 C0 01 B0 40 7F")}},
      {"datagram",
       read_datagrams,
       {from_hex("90 3C 80 61 00 02 00 00 00 20 12 34 56 78 40 20 00 01 00 06 08 00 77 08"), "\xB0\x40hello\n",
        "\xE0\x01/go\0,\0\0\0"s}},
      {"rtp-packet", read_rtp_packet, sample_rtp_packets()},
      {"rtp-session", run_rtp_session, sample_rtp_sessions()},
      {"qlab-reply", read_qlab_replies, sample_qlab_replies()},
      {"performance", perform, {sample_performance()}},
      {"lesson", learn_from, {sample_performance()}},
      {"band", play_in_band, {sample_band()}},
  };
}

}  // namespace notecue::test
