#include "daemon/cli/progress_line.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>

#include "config/text.hpp"

namespace notecue {

using namespace std::chrono_literals;
using std::chrono::steady_clock;

ProgressLine::ProgressLine()
    : due_(isatty(STDERR_FILENO) != 0 ? steady_clock::now() + 500ms : steady_clock::time_point::max()) {}

bool ProgressLine::is_due() const { return steady_clock::now() >= due_; }

void ProgressLine::show(std::string_view text) {
  if (due_ == steady_clock::time_point::max()) return;
  // A line that wraps cannot be overwritten.
  winsize size{};
  const unsigned columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
  std::fprintf(stderr, "\r%s\x1B[K", printable(text.substr(0, columns - 1)).c_str());
  shown_ = true;
  due_ = steady_clock::now() + 90ms;
}

void ProgressLine::clear() noexcept {
  if (shown_) std::fputs("\r\x1B[K", stderr);
  shown_ = false;
}

}  // namespace notecue
