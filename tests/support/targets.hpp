#pragma once
#include <hwy/targets.h>

namespace notecue::test {

// Calls `body(name)` once with each Highway target that this processor can run.
template <typename Body>
void for_each_target(Body body) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } restore;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    body(hwy::TargetName(target));
  }
}

}  // namespace notecue::test
