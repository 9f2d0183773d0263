#pragma once
#include <cstdint>
#include <cstdlib>
#include <span>
#include <stdexcept>
#include <string_view>

#include "config/files/read_file.hpp"
#include "config/formats/drum_channels.hpp"
#include "daemon/events/midi_message.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/scratch.hpp"

// What the fuzzer's targets share.
namespace notecue::test {

inline void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

inline std::span<const std::uint8_t> bytes_of(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

struct MessageCheck final : MessageSink {
  void on_message(const MidiMessage& message) noexcept override {
    if (message.status < 0x80 || message.status > DrumSetup::status || message.first > 127 || message.second > 127)
      std::abort();
  }
};

// It holds the score of the sample show.
inline const Scratch& fuzz_folder() {
  static const Scratch only;
  static const auto score =
      only.write("waltz.musicxml", read_file(source_dir() / "config/examples/demo/waltz.musicxml"));
  return only;
}
inline std::filesystem::path fuzzed_show() { return fuzz_folder().path() / "show.toml"; }

inline constexpr const char* sample_show = R"(version = 1
[[input]]
name = "keys"
from = "udp://127.0.0.1:5006"
range = ["C2", 96]
senders = ["10.0.0.0/24", "::1"]
[[pattern]]
name = "up"
notes = "C4:1 E4 G4 C5 A4 F#4 D4 G4"
group = "g"
[[pattern]]
name = "down"
notes = "C5 G4 E4 C4"
model = "edit"
k = 1
# Above a table.
[[pattern]]
name = "turn"
chords = "C G/B Am7 F"  # beside a key
hold = 0.5
[[score]]
file = "waltz.musicxml"
[[scene]]
name = "one"
patterns = ["up"]
[[scene]]
name = "two"
scores = ["waltz"]
[[output]]
name = "osc"
to = "osc.udp://[::1]:9000"
[[output]]
name = "web"
to = "http://user:hunter2@localhost:80/a?b={pattern}"
[[output]]
name = "desk"
to = "midi:desk"
thru = "keys"
clock = "waltz"
[[cue]]
on = "up"
once = true
send = [{ output = "osc", address = "/a/{pattern}", args = ["{velocity | map 30 110 0 1}", "{tempo * 120}"] },
        { output = "web", body = '{"a": "{scene}"}' }, { output = "desk", msc = "go", cue = "1.5" },
        { output = "desk", bytes = "0xF0, 7Eh {velocity} F7 90 3C 64 3E 64" },
        { output = "desk", mmc = "locate", time = "1:02:03;04" }]
[[cue]]
name = "dusk"
bar = "3#1:2"
pass = 2
goto = "one"
[[cue]]
note = "C1"
[cue.send]
output = "osc"
address = "/pad"
)";

}  // namespace notecue::test
