#pragma once
#include <chrono>
#include <string_view>

namespace notecue {

// A line on standard error that overwrites itself. It appears only on a terminal, and only once the work has lasted.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  // Whether it is time to show() again.
  [[nodiscard]] bool is_due() const;
  void show(std::string_view text);
  // Call before writing anything else to the terminal.
  void clear() noexcept;

 private:
  std::chrono::steady_clock::time_point due_;
  bool shown_ = false;
};

}  // namespace notecue
