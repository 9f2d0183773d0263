#pragma once
#include <hwy/targets.h>

namespace notecue::test {

// Calls `body(name)` once with each Highway target that this processor can run.
template <typename Body>
void for_each_target(Body body) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } restore;
  // With one target there is nothing to detect, and Highway would miss the NEON of a processor without AES.
  for (auto left = HWY_SUPPORTED_TARGETS & HWY_TARGETS; left != 0; left &= left - 1) {
    const auto target = left & -left;
    hwy::SetSupportedTargetsForTest(target);
    body(hwy::TargetName(target));
  }
}

}  // namespace notecue::test
