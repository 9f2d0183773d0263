#include "daemon/instruments/pitch_bends.hpp"

#include <algorithm>
#include <bit>

namespace notecue {
namespace {

constexpr std::uint8_t data_entry = 6, data_entry_fine = 38, nrpn_low = 98, nrpn_high = 99, rpn_low = 100,
                       rpn_high = 101;
constexpr std::uint8_t range_parameter = 0, zone_parameter = 6, no_parameter = 127;
constexpr std::array managers{1, 16};

}  // namespace

void PitchBends::hear(const MidiMessage& message) noexcept {
  if (message.kind() == MidiMessage::pitch_bend)
    channels_[message.channel() - 1].bend = (message.second & 127) * 128 + (message.first & 127);
  if (message.kind() == MidiMessage::controller) hear_controller(message.channel(), message.first, message.second);
}

float PitchBends::position(int channel) const noexcept {
  return static_cast<float>(channels_[channel - 1].bend - centre) / centre;
}

std::optional<float> PitchBends::announced_range(int channel) const noexcept {
  const std::optional<Range>& range = channels_[channel - 1].range ? channels_[channel - 1].range : latest_;
  if (!range) return std::nullopt;
  return static_cast<float>(range->semitones) + static_cast<float>(range->cents) / 100;
}

void PitchBends::hear_controller(int channel, int number, std::uint8_t value) noexcept {
  Channel& state = channels_[channel - 1];
  const bool resets = number == MidiMessage::reset_controllers;
  if (number == rpn_high || number == rpn_low) state.parameter[rpn_high - number] = value;
  if (number == nrpn_high || number == nrpn_low || resets) state.parameter = Channel().parameter;
  if (resets) state.bend = centre;
  if (state.parameter[0] != 0) return;
  if (state.parameter[1] == zone_parameter && number == data_entry) set_zone(channel, std::min<int>(value, 15));
  if (state.parameter[1] != range_parameter) return;
  if (number == data_entry) set_range(channel, {value, 0});
  if (number == data_entry_fine && state.range) set_range(channel, {state.range->semitones, value});
}

// What is said to one member of a zone holds for all of them.
void PitchBends::set_range(int channel, Range range) noexcept {
  ChannelSet told = channel_bit(channel);
  for (const ChannelSet zone : zones_) {
    if ((zone & channel_bit(channel)) != 0) told = zone;
  }
  for (int each = 1; each <= 16; ++each) {
    if ((told & channel_bit(each)) != 0) channels_[each - 1].range = range;
  }
  latest_ = range;
}

void PitchBends::set_zone(int manager, int members) noexcept {
  if (manager != managers[0] && manager != managers[1]) return;
  const std::size_t own = manager == managers[0] ? 0 : 1;
  zones_[own] = static_cast<ChannelSet>(((1U << members) - 1) << (own == 0 ? 1 : 15 - members));
  zones_[1 - own] &= static_cast<ChannelSet>(~(zones_[own] | channel_bit(manager)));
  if (members == 0) return;
  constexpr Range of_manager{2, 0};
  constexpr Range of_members{48, 0};
  set_range(manager, of_manager);
  set_range(own == 0 ? manager + 1 : manager - 1, of_members);
}

std::vector<MidiMessage> PitchBends::restated(Time time) const {
  std::vector<MidiMessage> messages;
  const auto say = [&](int kind, int channel, int first, int second) {
    messages.push_back({time, static_cast<std::uint8_t>(kind + channel - 1), static_cast<std::uint8_t>(first),
                        static_cast<std::uint8_t>(second)});
  };
  const auto set = [&](int channel, int parameter, int coarse, int fine) {
    for (const auto& [number, value] : {std::pair<int, int>(rpn_high, 0),
                                        {rpn_low, parameter},
                                        {data_entry, coarse},
                                        {data_entry_fine, fine},
                                        {rpn_high, no_parameter},
                                        {rpn_low, no_parameter}})
      say(MidiMessage::controller, channel, number, value);
  };
  for (std::size_t zone = 0; zone < zones_.size(); ++zone) {
    if (zones_[zone] != 0) set(managers[zone], zone_parameter, std::popcount(zones_[zone]), 0);
  }
  for (int channel = 1; channel <= 16; ++channel) {
    const Channel& state = channels_[channel - 1];
    if (const auto range = state.range ? state.range : latest_)
      set(channel, range_parameter, range->semitones, range->cents);
    if (state.bend != centre) say(MidiMessage::pitch_bend, channel, state.bend % 128, state.bend / 128);
  }
  return messages;
}

}  // namespace notecue
