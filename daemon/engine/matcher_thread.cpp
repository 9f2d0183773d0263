#include "daemon/engine/matcher_thread.hpp"

#include "daemon/system/clock.hpp"

namespace notecue {

MatcherThread::MatcherThread(Engine& engine, Doorbell& bell, Reports& reports)
    : worker_("matcher", bell, [this, &engine, &bell, &reports] {
        const Time now = monotonic_now();
        const Time next = engine.step(now);
        if (engine.finished() && !finished_.exchange(true)) reports.bell().ring();
        if (next > now) bell.wait_until(next);
      }) {
  if (const int error = worker_.ask_for_realtime(Priority::matcher); error != 0) {
    reports.info("real-time priority was refused (" + error_text(error) +
                 "), so matching runs at normal priority; an rtprio limit of 5 allows it");
  }
}

}  // namespace notecue
