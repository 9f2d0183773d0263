#include "config/formats/file_drums.hpp"

#include <algorithm>
#include <span>

#include "config/formats/drum_channels.hpp"

namespace notecue {
namespace {

constexpr Time chord_spread = std::chrono::milliseconds(35);
constexpr std::size_t shortest_run = 4;
constexpr std::size_t smallest_zone = 6;  // channels 15 to 10

struct Turn {
  Time chord;
  int channel;
  bool is_drum;
};

// Whether each drum on channel 10 is in a run of channels that counts by `step` from one onset to another.
bool are_drums_in_runs(std::vector<Turn> turns, int step) {
  // A file does not keep the order in which a chord was dealt.
  std::ranges::sort(turns, {}, [&](const Turn& turn) { return std::pair(turn.chord, turn.channel * step); });
  for (std::span<const Turn> rest = turns; !rest.empty();) {
    std::size_t size = 1;
    while (size < rest.size() && rest[size].channel == rest[size - 1].channel + step) ++size;
    const bool is_run = size >= shortest_run && rest[0].chord != rest[size - 1].chord;
    if (!is_run && std::ranges::any_of(rest.first(size), &Turn::is_drum)) return false;
    rest = rest.subspan(size);
  }
  return true;
}

bool is_ten_dealt_in_turn(const Recording& recording) {
  std::vector<Turn> turns;
  for (const Note& note : recording.notes) {
    if (note.is_release()) continue;
    const bool joins = !turns.empty() && note.time - turns.back().chord <= chord_spread;
    turns.push_back(
        {joins ? turns.back().chord : note.time, note.channel, note.channel == drum_channel && note.is_drum()});
  }
  return are_drums_in_runs(turns, 1) || are_drums_in_runs(turns, -1);
}

// The notes on channel 10 that would be drums if the other channels played nothing.
std::vector<std::size_t> pitched_only_by_turns(const Recording& recording) {
  constexpr std::uint8_t note_on_ten = 0x99;
  DrumChannels alone;
  std::vector<std::size_t> found;
  const auto on_note = [&](const Note& note) {
    if (note.channel != drum_channel) return;
    const Sound sound = alone.hear(note_on_ten, static_cast<std::uint8_t>(note.pitch.number()), note.velocity);
    if (!note.is_drum() && sound != Sound::pitched) found.push_back(&note - recording.notes.data());
  };
  for_each_in_order(recording.notes, recording.asides, on_note,
                    [&](const Aside& aside) { alone.hear(aside.status, aside.first, aside.second); });
  return found;
}

}  // namespace

void mark_drums(std::vector<FileMessage> messages, Sequence& file) {
  const bool is_take = file.head.take_origin.has_value();
  // Any track may set up another's channel, at the tick of its first note.
  const auto order = [](const FileMessage& message) {
    return std::pair(message.tick, message.status != DrumSetup::status);
  };
  if (!is_take) std::ranges::stable_sort(messages, {}, order);
  DrumChannels drums;
  for (const FileMessage& message : messages) {
    const Sound sound = drums.hear(message.status, message.first, message.second);
    if (message.note != no_note) file.notes[message.note].note.sound = sound;
  }
}

std::vector<std::size_t> misheard_on_ten(const Recording& recording) {
  std::vector<std::size_t> drums;
  std::size_t strikes = 0, on_ten = 0;
  ChannelSet channels = 0;
  for (const Note& note : recording.notes) {
    if (note.is_release()) continue;
    ++strikes;
    channels |= channel_bit(note.channel);
    if (note.channel != drum_channel) continue;
    ++on_ten;
    if (note.is_drum()) drums.push_back(&note - recording.notes.data());
  }
  const std::size_t share_of_member = 1 + strikes / smallest_zone;
  if (on_ten > share_of_member && 2 * drums.size() > on_ten && drums.size() < on_ten)
    return pitched_only_by_turns(recording);
  const bool has_neighbour = (channels & (channel_bit(drum_channel - 1) | channel_bit(drum_channel + 1))) != 0;
  if (drums.empty() || drums.size() > share_of_member || !has_neighbour || !is_ten_dealt_in_turn(recording)) return {};
  return drums;
}

}  // namespace notecue
