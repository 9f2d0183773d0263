#pragma once
#include <memory>

#include "daemon/inputs/listener.hpp"

namespace notecue {

// A source that is read through a file descriptor. One thread at a time.
class Readable {
 public:
  virtual ~Readable() = default;
  // Called while it is closed. Tells `status` how it went.
  virtual void open(InputStatus& status) = 0;
  // Whether open() is likely to succeed within moments.
  [[nodiscard]] virtual bool is_about_to_open() const { return false; }
  // Negative while it is closed.
  [[nodiscard]] virtual int descriptor() const noexcept = 0;
  // The descriptor is readable. Does not block, and allocates only when the source has gone.
  virtual void read(InputStatus& status) = 0;
  // Whether the source can go without its descriptor showing it; if so, check() is called whenever it is quiet.
  [[nodiscard]] virtual bool needs_checks() const noexcept { return false; }
  virtual void check(InputStatus& /*status*/) {}
};

// Reads `source` on a thread of its own, and opens it again whenever it is closed.
std::unique_ptr<Listener> keep_reading(std::unique_ptr<Readable> source, InputStatus status);

}  // namespace notecue
