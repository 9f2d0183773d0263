#pragma once
#include <map>
#include <string>

#include "config/formats/recording.hpp"
#include "daemon/cli/repeats.hpp"
#include "matchers/repeats/themes.hpp"

namespace notecue {

// `repeats --suggest`: prints recordings' themes as [[pattern]] tables, each with a name of its own.
class Suggester {
 public:
  // Throws InputError.
  explicit Suggester(const RepeatsOptions& options);

  // `tones` are those of the recording to take themes from.
  void add(const Recording& recording, const repeats::Line& tones);

 private:
  const RepeatsOptions& options_;
  std::map<std::string, int> counts_;  // of the patterns named after each stem
};

}  // namespace notecue
