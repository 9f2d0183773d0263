#pragma once
#include <catch2/catch.hpp>

#include "config/text.hpp"
#include "tests/e2e/shell.hpp"
#include "tests/support/midi_bytes.hpp"

namespace notecue::test {

// A theme of six notes, with a step of `step` milliseconds.
inline void play_theme(std::vector<Strike>& strikes, int start, int transpose = 0, int step = 250, int channel = 1) {
  for (const auto& [steps, pitch] : {std::pair{0, 60}, {2, 67}, {3, 65}, {4, 63}, {6, 70}, {9, 62}}) {
    strikes.push_back({start + steps * step, pitch + transpose, channel});
  }
}

struct CliFixture : Shell {
  CliFixture() {
    std::vector<Strike> theme, take;
    play_theme(theme, 0);
    play_theme(take, 1000);
    play_theme(take, 10'000, -2, 200, 2);
    write("themes/theme.mid", midi_file_of({theme}));
    write("take.mid", midi_file_of({take}));
  }

  // The values of one key in the JSON lines of a command that must succeed.
  [[nodiscard]] std::string values(const std::string& key, const std::string& command) const {
    const Outcome outcome = run(command);
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    const std::string label = '"' + key + "\":";
    std::string found;
    for (std::size_t at = 0; (at = outcome.out.find(label, at)) != std::string::npos;) {
      at += label.size();
      std::string_view rest = std::string_view(outcome.out).substr(at);
      found += (found.empty() ? "" : " ") + std::string(take_word(rest, "\",}"));
    }
    return found;
  }
};

inline const std::string theme_pattern = "[[pattern]]\nname = 'theme'\nnotes = 'C4:1 G4:1/2 F4:1/2 Eb4:1 Bb4:1.5 D4'\n";

}  // namespace notecue::test
