#include "daemon/cli/run.hpp"

#include <fcntl.h>
#include <sys/signalfd.h>

#include <csignal>

#include "config/input_error.hpp"
#include "daemon/live/live_show.hpp"
#include "daemon/system/log.hpp"
#include "daemon/system/machine_clock.hpp"
#include "daemon/system/memory_lock.hpp"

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

sigset_t caught_signals() {
  sigset_t signals;
  ::sigemptyset(&signals);
  for (const int signal : {SIGTERM, SIGINT, SIGHUP}) ::sigaddset(&signals, signal);
  return signals;
}

// They wait to be read from then on. Threads started later, the libraries' too, inherit the blocking, so no system call
// is interrupted.
void block_signals() {
  const sigset_t signals = caught_signals();
  ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

// Closing a port never returns while its JACK server is frozen. By then all is delivered, so the program may just end.
void limit_closing_time() {
  std::signal(SIGALRM, [](int /*signal*/) { ::_exit(0); });
  ::alarm(3);
}

// A show at work, and its loop.
struct Running {
  Running(Show show, LiveShow::Options options) : live(std::move(show), std::move(options), loop, machine_clock) {}

  EventLoop loop;
  LiveShow live;
};

std::unique_ptr<Running> put_to_work(Show show, LiveShow::Options options) {
  log::show_times();
  block_signals();
  return std::make_unique<Running>(std::move(show), std::move(options));
}

// A bad edit must not leave the stage without a daemon. Throws InputError.
std::unique_ptr<Running> start_show(const RunOptions& options) {
  try {
    ShowCopy copy;
    Show show = copy.load(options.show, log::warn);
    return put_to_work(std::move(show), {options.json, options.fresh, std::move(copy)});
  } catch (const InputError& fault) {
    std::string why_not;
    auto show = options.fresh ? std::nullopt : last_good_show(options.show);
    if (!show || !StateFile::load(*show, machine_clock, why_not)) throw;
    return put_to_work(std::move(*show), {options.json, false, {}, fault.what()});
  }
}

}  // namespace

int run_command(const RunOptions& options) {
  fill_standard_descriptors();
  keep_heap_compact();
  // Neither a reload asked for too early nor a file that has grown too large may end the show.
  std::signal(SIGHUP, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  log::run_in_background();
  const Claim claim = claim_show(options.show);
  keep_code_resident();

  auto running = start_show(options);
  LiveShow& live = running->live;
  const sigset_t caught = caught_signals();
  const Descriptor signals(::signalfd(-1, &caught, SFD_NONBLOCK | SFD_CLOEXEC));
  std::uint32_t stopped_by = 0;
  running->loop.on_readable(signals.get(), [&] {
    signalfd_siginfo signal{};
    while (::read(signals.get(), &signal, sizeof signal) > 0) {
      if (signal.ssi_signo == SIGHUP) live.reload([](const auto&... /*told in the log*/) {});
      if (signal.ssi_signo != SIGHUP) stopped_by = signal.ssi_signo;
    }
  });
  running->loop.run_until([&] { return stopped_by != 0 || live.finished(); });
  // SIGTERM is what an upgrade, a restart and a reboot send, in the middle of a show too.
  live.stop(stopped_by != 0 ? patience_when_stopped : patience_when_finished, stopped_by == SIGTERM);
  limit_closing_time();
  running.reset();
  ::alarm(0);
  return 0;
}

}  // namespace notecue
