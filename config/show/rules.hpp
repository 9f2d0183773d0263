#pragma once
#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/show/score_config.hpp"
#include "matchers/core/pattern.hpp"

// When a match counts and a cue fires, as a show file says it; docs/reference/cues.md describes each key.
namespace notecue {

// Which playings of a pattern, or of a cue's patterns, get through.
struct Gate {
  static constexpr int most_every = 1'000'000;

  Time cooldown{};
  bool once = false;
  int every = 1;
  bool operator==(const Gate&) const = default;
};

// The notes that a pattern hears.
struct Tie {
  std::vector<std::string> inputs;  // sorted; none stands for all
  ChannelSet channels = std::numeric_limits<ChannelSet>::max();
  Pitch lowest{0};
  Pitch highest{Pitch::count - 1};

  [[nodiscard]] bool hears(std::string_view input) const {
    return inputs.empty() || std::ranges::count(inputs, input) > 0;
  }
  bool operator==(const Tie&) const = default;
};

struct PatternRule {
  Tie tie;
  Gate gate;
  std::string group;           // empty for none
  std::optional<Time> wait{};  // none: as long as the group's longer patterns need
  bool progress = false;
  Time hold{};            // for how long its closing note or chord must sound
  std::size_t table = 0;  // the index of its [[pattern]], which may give others too
};

// An index into Show::scenes, or one of the following.
using SceneId = std::size_t;
inline constexpr SceneId no_scene = std::numeric_limits<SceneId>::max();
inline constexpr SceneId next_scene = no_scene - 1;
inline constexpr SceneId previous_scene = no_scene - 2;

struct SceneConfig {
  std::string name;
  std::string place;
  std::vector<PatternId> patterns;
  std::optional<int> program;  // the program change that selects it
  std::optional<int> pedal;    // the controller that does
  std::vector<ScoreId> scores{};
};

// The scene with this name, or else what "next" and "previous" stand for, or else no_scene.
inline SceneId scene_named(const std::vector<SceneConfig>& scenes, std::string_view name) {
  const auto found = std::ranges::find(scenes, name, &SceneConfig::name);
  if (found != scenes.end()) return found - scenes.begin();
  return scenes.empty() ? no_scene : name == "next" ? next_scene : name == "previous" ? previous_scene : no_scene;
}

// Those above are mode messages, such as "all notes off".
inline constexpr int last_controller = 119;

// How an input's program changes and pedals change the scene.
struct SceneSwitches {
  std::optional<ChannelSet> channels;  // none: those whose notes it hears
  std::optional<int> next;             // controllers
  std::optional<int> previous;
};

struct EventsConfig {
  Time heartbeat = std::chrono::seconds(2);  // zero for none
  Time progress_interval = std::chrono::milliseconds(100);
  bool skipped = false;
};

struct ResumeConfig {
  Time within = std::chrono::minutes(30);  // zero for never
  std::filesystem::path file;              // empty for the default place
};

struct RecordConfig {
  std::filesystem::path folder;
  std::uint64_t most_bytes = 500'000'000;
  bool operator==(const RecordConfig&) const = default;
};

}  // namespace notecue
