#include "matchers/core/pattern_set.hpp"

#include <stdexcept>
#include <string_view>
#include <unordered_map>

#include "matchers/distances/order_matcher.hpp"
#include "matchers/trackers/follow/follow.hpp"
#include "matchers/trackers/onsets/onset_matcher.hpp"

namespace notecue {

std::shared_ptr<const PatternSet> PatternSet::compile(std::vector<Pattern> patterns, CompileOptions options) {
  for (const Pattern& pattern : patterns) {
    if (const auto fault = fault_of(pattern))
      throw std::invalid_argument("pattern \"" + pattern.name + "\": " + *fault);
  }
  std::shared_ptr<PatternSet> set(new PatternSet);
  set->patterns_ = std::move(patterns);
  set->matchers_.push_back(compile_follow(set->patterns_, options));
  set->matchers_.push_back(compile_order_models(set->patterns_, options));
  set->matchers_.push_back(compile_onset_models(set->patterns_, options));
  return set;
}

std::vector<PatternId> PatternSet::ids_of(const PatternSet& old) const {
  std::unordered_map<std::string_view, PatternId> by_name;
  for (PatternId id = 0; id < patterns_.size(); ++id) by_name.emplace(patterns_[id].name, id);
  std::vector<PatternId> ids;
  ids.reserve(old.patterns_.size());
  for (const Pattern& pattern : old.patterns_) {
    const auto found = by_name.find(pattern.name);
    ids.push_back(found != by_name.end() && patterns_[found->second] == pattern ? found->second : no_pattern);
  }
  return ids;
}

}  // namespace notecue
