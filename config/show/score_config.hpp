#pragma once
#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "matchers/core/note.hpp"

// A show's scores, and the places of cues in them; docs/reference/show-file.md describes each key.
namespace notecue {

struct ScoreFile;

// An index into Show::scores.
using ScoreId = std::uint32_t;
inline constexpr ScoreId no_score = std::numeric_limits<ScoreId>::max();

struct ScoreConfig {
  std::string name;  // distinct
  std::string place;
  std::shared_ptr<const ScoreFile> file;
  std::vector<std::string> inputs;  // none stands for all
  std::filesystem::path path;
  std::string title;       // as `index` would give it
  std::string piece;       // what the log of playings calls it
  bool has_clock = false;  // on some output

  // An input without a name is a recording's, and is always heard.
  [[nodiscard]] bool hears(const std::string& input) const {
    return inputs.empty() || input.empty() || std::ranges::count(inputs, input) > 0;
  }
};

// Where a cue stands in a score.
struct CuePlace {
  ScoreId score = 0;
  std::string label;              // as written: "bar 68:2" or "mark B"
  std::vector<double> positions;  // one for each pass on which it fires, rising and never none
  Time lead{};
};

}  // namespace notecue
