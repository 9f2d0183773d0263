#pragma once
#include "daemon/inputs/backends.hpp"

namespace notecue {

class CombiningLock;

// Opens inputs of every kind, and holds what they share. It must outlive them. One thread at a time.
class InputOpener {
 public:
  // With the matcher thread's `lock`, an input's thread may do the matching itself.
  InputOpener(Wakeup& matcher_wakeup, Reports& reports, const Clock& clock, CombiningLock* lock = nullptr);

  // Throws InputError for what waiting cannot cure.
  Input open(const InputConfig& config, IfTaken if_taken = IfTaken::fail, const std::filesystem::path& state_file = {});

 private:
  Wakeup& matcher_wakeup_;
  CombiningLock* lock_;
  Reports& reports_;
  const Clock& clock_;
  Time origin_;  // all live inputs share one clock
};

}  // namespace notecue
