#pragma once
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "config/show/show.hpp"

// Which keys a pattern can be heard in, and which patterns one playing can fire together.
namespace notecue {

// Whether some transposition that it allows puts all its notes on these keys.
bool fits_between(const Pattern& pattern, Pitch lowest, Pitch highest);

// The first of `longer`'s notes from which it has `shorter`, in a key that they can share and a like rhythm, and then
// goes on. Nothing if there is none.
std::optional<std::size_t> place_within(const Pattern& shorter, const Pattern& longer);

// The scenes that arm each pattern, in a show that must outlive it.
class Arming {
 public:
  explicit Arming(const Show& show);

  // Whether some note can reach both patterns while both are armed, with no group to choose between them.
  [[nodiscard]] bool fire_together(PatternId a, PatternId b) const;
  [[nodiscard]] bool is_armed(PatternId pattern, std::span<const SceneId> in_one_of) const;

 private:
  const Show& show_;
  std::vector<std::vector<SceneId>> scenes_;  // by pattern, sorted; none stands for all
};

}  // namespace notecue
