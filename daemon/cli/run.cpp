#include "daemon/cli/run.hpp"

#include <fcntl.h>
#include <sys/signalfd.h>

#include <csignal>

#include "daemon/live/live_show.hpp"
#include "daemon/system/log.hpp"
#include "daemon/system/residence.hpp"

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

// Readable once the program is asked to end or reload. Threads started later, the libraries' too, inherit the blocking,
// so no system call is interrupted.
Descriptor catch_signals() {
  sigset_t signals;
  ::sigemptyset(&signals);
  ::sigaddset(&signals, SIGTERM);
  ::sigaddset(&signals, SIGINT);
  ::sigaddset(&signals, SIGHUP);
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
  keep_heap_compact();
  // Neither a reload asked for too early nor a file that has grown too large may end the show.
  std::signal(SIGHUP, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  Show show = load_live_show(options.show, log::warn);
  log::show_times();
  keep_code_resident();

  const Descriptor signals = catch_signals();
  bool stopped = false;
  EventLoop loop;
  {
    LiveShow live(std::move(show), {options.json, options.fresh}, loop);
    loop.on_readable(signals.get(), [&] {
      signalfd_siginfo signal{};
      while (::read(signals.get(), &signal, sizeof signal) > 0) {
        if (signal.ssi_signo == SIGHUP) live.reload([](const auto&... /*told in the log*/) {});
        stopped = stopped || signal.ssi_signo != SIGHUP;
      }
    });
    loop.run_until([&] { return stopped || live.finished(); });
    live.stop(stopped ? patience_when_stopped : patience_when_finished);
    limit_closing_time();
  }
  ::alarm(0);
  return 0;
}

}  // namespace notecue
