#pragma once
#include <string_view>

#include "daemon/inputs/midi_parser.hpp"
#include "daemon/system/network.hpp"

// Datagrams that were not meant for the input that they came to. Any bytes are safe. Real-time safe.
namespace notecue {

// What one seems to be.
enum class Foreign : std::uint8_t { rtp_midi, midi_2, osc, raw_midi, http, dns, art_net, sacn, text, unknown };
inline constexpr std::size_t foreign_kinds = static_cast<std::size_t>(Foreign::unknown) + 1;

// That, and the cure, for a `dropped` event.
std::string_view reason_for(Foreign kind) noexcept;

// What is known of the socket that a datagram comes from.
enum class Standing : std::uint8_t {
  last,          // it sent the last MIDI, and has used running status
  last_in_full,  // the same, but it has not so far
  other,
  suspect,  // the same, but noise has just come, and its sender may have a new socket for each datagram
  noisy,    // it has sent noise, and no MIDI since
};

// Nothing if `parser` should have it as raw MIDI. Nearly any bytes can be read as that, and under running status so can
// text, so the doubtful ones are decided by the sender's standing and the channels that have been `heard`.
std::optional<Foreign> foreign_to_midi(Bytes packet, const MidiParser& parser, Standing sender,
                                       ChannelSet heard = 0) noexcept;

// One stream of raw MIDI, in datagrams from any sockets. One thread at a time.
class MidiDatagrams {
 public:
  // Gives `sink` its messages, unless it is foreign.
  std::optional<Foreign> take(Bytes packet, const Endpoint& sender, Time time, MessageSink& sink) noexcept;

 private:
  [[nodiscard]] Standing standing_of(const Endpoint& sender, Time time) const noexcept;

  MidiParser parser_;
  Endpoint last_;
  bool has_run_on_ = false;  // that one has used running status
  bool is_cut_ = false;      // its last datagram ended within a message
  Endpoint noisy_;
  Time suspicion_ends_ = Time::min();
  ChannelSet heard_ = 0;
};

// For one that could not be read as OSC. Nothing if it seems to be meant as that all the same.
std::optional<Foreign> foreign_to_osc(Bytes packet) noexcept;

}  // namespace notecue
