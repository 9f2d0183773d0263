#include "daemon/inputs/foreign_packets.hpp"

#include <algorithm>
#include <bit>
#include <cctype>

#include "config/formats/midi_status.hpp"
#include "config/text.hpp"
#include "daemon/inputs/packet_signatures.hpp"

namespace notecue {
namespace {

// More data bytes than ten fingers make at once.
constexpr std::size_t longest_chord = 20;
constexpr std::size_t shortest_noise = 8;

bool is_last(Standing sender) noexcept { return sender == Standing::last || sender == Standing::last_in_full; }

bool is_text(Bytes bytes) noexcept {
  std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  if (text.size() < 3) return false;
  while (!text.empty()) {
    const auto first = static_cast<unsigned char>(text.front());
    const bool is_control = (first < ' ' && white_space.find(text.front()) == std::string_view::npos) || first == 0x7F;
    const std::size_t size = character_size(text);
    if (size == 0 || is_control) return false;
    text.remove_prefix(size);
  }
  return true;
}

// Words, a line of them, numbers with spaces between, or JSON. Keys and velocities hardly ever spell those.
bool is_prose(Bytes text) noexcept {
  const auto count = [&](int (*is_wanted)(int)) { return std::ranges::count_if(text, is_wanted); };
  const auto size = std::ssize(text), small = count(::islower), letters = count(::isalpha), spaces = count(::isspace);
  const bool is_words = letters + spaces == size;
  if (text.front() == '{' && std::ranges::count(text, '"') >= 2) return true;
  if (size < 5) return size == 4 && small + (text.back() == '\n' ? 1 : 0) == size;
  if (is_words && (text.back() == '\n' || small + 1 >= size)) return true;
  if (size < 6) return false;
  if (small + spaces + 1 >= size) return true;
  return size >= 8 && (4 * (small + spaces) > 3 * size || (is_words && spaces > 0) ||
                       (count(::isalnum) + spaces == size && 4 * spaces >= size));
}

// Such as "PING" or "Ping".
bool is_word(Bytes text) noexcept {
  const Bytes rest = text.subspan(1);
  return ::isalpha(text[0]) != 0 && (std::ranges::all_of(rest, ::islower) || std::ranges::all_of(text, ::isupper));
}

// As data under the parser's running status, it has one key or controller, or one velocity, or it is a smooth movement.
bool is_regular(Bytes data, const MidiParser& parser) noexcept {
  const std::size_t size = midi::data_size(parser.status());
  const auto changes_by = [&](std::size_t column, int most) {
    const std::size_t first = (column + size - parser.data_size()) % size;
    for (std::size_t at = first + size; at < data.size(); at += size) {
      if (std::abs(data[at] - data[at - size]) > most) return false;
    }
    return first + size < data.size();
  };
  const std::uint8_t kind = midi::kind_of(parser.status());
  if (kind == midi::pressure || kind == midi::pitch_bend) return changes_by(size - 1, 8);
  return size == 2 && (changes_by(0, 0) || changes_by(1, 0));
}

// Judges the data bytes that a packet begins with, where the parser would make messages of them.
std::optional<Foreign> foreign_lead(Bytes lead, Bytes packet, const MidiParser& parser, Standing sender) noexcept {
  const bool is_last_sender = is_last(sender);
  const std::uint8_t kind = midi::kind_of(parser.status());
  const bool may_be_zeros = is_last_sender && (kind == midi::pressure || kind == midi::pitch_bend);
  if (!may_be_zeros && !std::ranges::search_n(lead, 4, 0).empty()) return Foreign::unknown;
  if (lead.size() < 3 || is_regular(lead, parser)) return std::nullopt;
  if (!is_text(lead)) {
    return !is_last_sender && lead.size() > 2 * longest_chord ? std::optional(Foreign::unknown) : std::nullopt;
  }
  const bool is_all = lead.size() == packet.size();
  const bool would_begin = sender == Standing::last_in_full && parser.data_size() == 0;
  const bool is_unlikely =
      kind == midi::program ||
      (is_all && (lead.size() > longest_chord || is_prose(lead) || (would_begin && is_word(lead))));
  return !is_last_sender || is_unlikely ? std::optional(Foreign::text) : std::nullopt;
}

// How well a packet keeps to MIDI's grammar, from where the parser stands.
struct Grammar {
  std::size_t flaws = 0;     // messages cut short, runs of data without a status, and bytes with no meaning
  std::size_t messages = 0;  // whole ones with a channel
  ChannelSet channels = 0;
  bool has_status = false;
  bool runs_on = false;  // a message begins without its status
  bool is_open = false;  // a message that began in the packet is unfinished

  Grammar(Bytes packet, const MidiParser& parser) noexcept : status_(parser.status()), size_(parser.data_size()) {
    for (const std::uint8_t byte : packet) {
      if (!midi::is_status(byte)) {
        add_data();
      } else if (!midi::is_real_time(byte)) {
        add_status(byte);
      } else if (!midi::is_defined(byte)) {
        ++flaws;
      }
    }
  }

 private:
  void add_data() noexcept {
    if (status_ == 0) {
      // The rest of one message may come first, from a sender that was running before we were.
      if (++size_ == (has_status ? 1 : 3)) ++flaws;
    } else if (status_ != midi::sysex) {
      runs_on = runs_on || (size_ == 0 && !is_open);
      is_open = is_open || size_ == 0;
      if (++size_ < midi::data_size(status_)) return;
      if (status_ < midi::sysex) ++messages;
      if (status_ > midi::sysex) status_ = 0;
      size_ = 0;
      is_open = false;
    }
  }

  void add_status(std::uint8_t byte) noexcept {
    const bool ends_sysex = byte == midi::end_of_sysex;
    if (ends_sysex ? status_ != midi::sysex : is_open || !midi::is_defined(byte)) ++flaws;
    if (byte < midi::sysex) channels |= channel_bit((byte & 0x0F) + 1);
    is_open = byte == midi::sysex || midi::data_size(byte) > 0;
    status_ = is_open ? byte : 0;
    size_ = 0;
    has_status = true;
  }

  std::uint8_t status_;
  std::size_t size_;
};

std::optional<Foreign> judge(Bytes packet, const Grammar& grammar, const MidiParser& parser, Standing sender,
                             ChannelSet heard) noexcept {
  if (const auto known = signature_of(packet)) return known;
  const Bytes lead = packet.first(std::ranges::find_if(packet, midi::is_status) - packet.begin());
  const Foreign otherwise = is_text(packet)           ? Foreign::text
                            : starts_like_rtp(packet) ? Foreign::rtp_midi
                                                      : Foreign::unknown;
  if (parser.status() == 0 && !packet.empty() && lead.size() == packet.size()) return otherwise;
  if (parser.status() != 0 && parser.status() < midi::sysex) {
    if (const auto found = foreign_lead(lead, packet, parser, sender)) return found;
  }
  const bool is_whole = grammar.flaws == 0 && !grammar.is_open && (lead.empty() || lead.size() == packet.size());
  if (sender == Standing::noisy)
    return is_whole && std::popcount(grammar.channels) <= 1 ? std::nullopt : std::optional(otherwise);
  if (sender == Standing::suspect && !is_whole && packet.size() >= shortest_noise) return otherwise;
  const bool has_new_channel = heard != 0 && (grammar.channels & ~heard) != 0;
  // A newcomer may begin in the middle, but not with any other oddity.
  if (!is_last(sender) && !lead.empty() && (has_new_channel || grammar.flaws > 0)) return otherwise;
  // A slip among whole messages of its one channel is an instrument's. Noise has neither.
  const bool has_slipped = grammar.flaws <= grammar.messages && !grammar.is_open && !has_new_channel &&
                           std::popcount(grammar.channels) == 1 && otherwise == Foreign::unknown;
  return grammar.flaws == 0 || has_slipped ? std::nullopt : std::optional(otherwise);
}

}  // namespace

std::string_view reason_for(Foreign kind) noexcept {
  switch (kind) {
    case Foreign::rtp_midi:
      return "it seems to be RTP-MIDI (Apple's Network MIDI); for that, the input needs from = \"rtp://HOST:PORT\"";
    case Foreign::midi_2:
      return "it seems to be Network MIDI 2.0; have the sender use RTP-MIDI, and an rtp:// input";
    case Foreign::osc:
      return "it seems to be OSC; for that, the input needs from = \"osc.udp://HOST:PORT\"";
    case Foreign::raw_midi:
      return "it seems to be raw MIDI; for that, the input needs from = \"udp://HOST:PORT\"";
    case Foreign::http:
      return "it seems to be HTTP or SSDP; give the input a port that nothing else uses";
    case Foreign::dns:
      return "it seems to be DNS or mDNS; give the input a port that nothing else uses";
    case Foreign::art_net:
      return "it seems to be Art-Net, which is for lights; give the input a port that nothing else uses";
    case Foreign::sacn:
      return "it seems to be sACN, which is for lights; give the input a port that nothing else uses";
    case Foreign::text:
      return "it seems to be text; have the sender send the message's own bytes, or give the input another port";
    case Foreign::unknown:
      break;
  }
  return "not readable as MIDI; have the sender begin each datagram with a status byte, or give the input another port";
}

std::optional<Foreign> foreign_to_midi(Bytes packet, const MidiParser& parser, Standing sender,
                                       ChannelSet heard) noexcept {
  return judge(packet, Grammar(packet, parser), parser, sender, heard);
}

Standing MidiDatagrams::standing_of(const Endpoint& sender, Time time) const noexcept {
  if (sender == noisy_) return Standing::noisy;
  if (sender == last_) return has_run_on_ ? Standing::last : Standing::last_in_full;
  return time < suspicion_ends_ ? Standing::suspect : Standing::other;
}

std::optional<Foreign> MidiDatagrams::take(Bytes packet, const Endpoint& sender, Time time,
                                           MessageSink& sink) noexcept {
  const Standing standing = standing_of(sender, time);
  const Grammar grammar(packet, parser_);
  // Some senders have a new socket for each datagram, so the rest of a message is no newcomer's.
  const auto kind = judge(packet, grammar, parser_, standing, is_cut_ ? 0 : heard_);
  if (kind == Foreign::unknown && packet.size() >= shortest_noise && std::ranges::any_of(packet, midi::is_status)) {
    noisy_ = sender;
    suspicion_ends_ = time + std::chrono::seconds(1);
  }
  if (kind) return kind;
  // A clock from elsewhere leaves the running status with the one who set it.
  if (!std::ranges::all_of(packet, midi::is_real_time)) {
    has_run_on_ = grammar.runs_on || (has_run_on_ && sender == last_);
    is_cut_ = grammar.is_open || (is_cut_ && !grammar.has_status && grammar.messages == 0);
    if (grammar.flaws == 0 && !grammar.is_open && midi::is_status(packet[0])) heard_ |= grammar.channels;
    last_ = sender;
    if (standing == Standing::noisy) noisy_ = {};
  }
  parser_.parse(packet, time, sink);
  return std::nullopt;
}

std::optional<Foreign> foreign_to_osc(Bytes packet) noexcept {
  if (const auto known = signature_of(packet)) return known == Foreign::osc ? std::nullopt : known;
  if (is_text(packet)) return Foreign::text;
  const Grammar grammar(packet, MidiParser());
  const bool is_midi = !packet.empty() && midi::is_status(packet[0]) && grammar.flaws == 0 && !grammar.is_open;
  return is_midi ? std::optional(Foreign::raw_midi) : std::nullopt;
}

}  // namespace notecue
