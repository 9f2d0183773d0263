#pragma once
#include <algorithm>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "config/show/score_config.hpp"

namespace notecue {
namespace identify {
class Library;
}

// A show's [library]; docs/reference/show-file.md describes each key.
struct LibraryConfig {
  std::filesystem::path file;  // empty if its pieces are the show's scores
  std::shared_ptr<const identify::Library> pieces;
  std::vector<std::string> inputs;  // none stands for all
  Time silence = std::chrono::seconds(10);
  std::filesystem::path log;          // empty for none
  std::vector<ScoreConfig> scores{};  // whose bars go into the log

  // An input without a name is a recording's, and is always heard.
  [[nodiscard]] bool hears(const std::string& input) const {
    return inputs.empty() || input.empty() || std::ranges::count(inputs, input) > 0;
  }
};

}  // namespace notecue
