#pragma once
#include "daemon/cues/rules.hpp"

namespace notecue {

// Tells the rules of one source's keys, controllers and program changes that cues wait for.
// Constructing allocates; every other call is real-time safe.
class TriggerWatch {
 public:
  TriggerWatch(Rules& rules, const std::string& source, const InputConfig& input);

  void take_over(const TriggerWatch& old, const Handover& handover) noexcept;
  // A key struck, a controller pressed, or a program change. It is one hit with any strokes `since` an earlier time.
  // The caller lets the rules settle.
  void hear(const MidiMessage& message, PlayedIn played_in, const Moment& moment, Time since) noexcept;
  // Whether a cue waits for its key, controller or program, on its channel.
  [[nodiscard]] bool awaits(const MidiMessage& message) const noexcept;

 private:
  struct Watched {
    ChannelSet channels = 0;
    // Of the last message that counted.
    std::optional<Time> time{};
    std::uint8_t channel = 0;
  };

  [[nodiscard]] std::span<const std::uint32_t> cues_on(const MidiMessage& message) const noexcept;
  [[nodiscard]] bool is_for(std::uint32_t cue, const MidiMessage& message) const noexcept;

  Rules& rules_;
  const Script& script_;
  const std::string& source_;
  NoteFilter filter_;
  std::vector<Watched> watched_;  // for each cue, up to the last with a plain trigger
};

}  // namespace notecue
