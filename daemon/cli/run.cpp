#include "daemon/cli/run.hpp"

#include <fcntl.h>
#include <sys/signalfd.h>

#include <csignal>

#include "config/input_error.hpp"
#include "config/show/load_show.hpp"
#include "daemon/live_show.hpp"
#include "daemon/log.hpp"

namespace notecue {
namespace {

// How long the end waits for a slow reader.
constexpr Time patience_when_stopped = std::chrono::milliseconds(500);
constexpr Time patience_when_finished = std::chrono::seconds(5);

// If the program was started with standard output closed, a socket would take its number and get the events.
void fill_standard_descriptors() {
  for (int number = STDIN_FILENO; number <= STDERR_FILENO; ++number) {
    if (::fcntl(number, F_GETFD) < 0) ::open("/dev/null", O_RDWR);
  }
}

// Readable once the program is asked to end. Threads started later, the libraries' too, inherit the blocking, so no
// system call is interrupted.
Descriptor catch_stop_signals() {
  sigset_t signals;
  ::sigemptyset(&signals);
  ::sigaddset(&signals, SIGTERM);
  ::sigaddset(&signals, SIGINT);
  ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return Descriptor(::signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC));
}

// Closing a port never returns while its JACK server is frozen. By then all is delivered, so the program may just end.
void limit_closing_time() {
  std::signal(SIGALRM, [](int /*signal*/) { ::_exit(0); });
  ::alarm(3);
}

}  // namespace

int run_command(const RunOptions& options) {
  fill_standard_descriptors();
  const Show show = load_show(options.show, log::warn);
  if (show.inputs.empty()) {
    throw InputError(options.show, "there is nothing to listen to",
                     "Add an [[input]] with a name and, for instance, from = \"virtual:in\"");
  }
  if (show.patterns.empty()) log::warn(options.show + " has no [[pattern]], so nothing will match");
  log::show_times();

  const Descriptor signals = catch_stop_signals();
  bool stopped = false;
  EventLoop loop;
  loop.on_readable(signals.get(), [&] {
    signalfd_siginfo signal{};
    if (::read(signals.get(), &signal, sizeof signal) > 0) stopped = true;
  });
  {
    LiveShow live(show, options.json, loop);
    loop.run_until([&] { return stopped || live.finished(); });
    live.stop(stopped ? patience_when_stopped : patience_when_finished);
    limit_closing_time();
  }
  ::alarm(0);
  return 0;
}

}  // namespace notecue
