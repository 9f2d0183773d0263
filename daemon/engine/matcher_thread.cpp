#include "daemon/engine/matcher_thread.hpp"

#include "daemon/system/clock.hpp"

namespace notecue {

MatcherThread::MatcherThread(Engine& engine, SendSink& sends, Switchboard& switchboard, Doorbell& bell, Baton& baton,
                             Reports& reports)
    : engine_(&engine),
      sends_(sends),
      switchboard_(switchboard),
      bell_(bell),
      baton_(baton),
      main_bell_(reports.bell()) {
  worker_.emplace("matcher", bell, [this] { round(); });
  baton.offer([this] { return serve(false) < alarm_; });
  if (const int error = worker_->ask_for_realtime(Priority::matcher); error != 0) {
    reports.info("real-time priority was refused (" + error_text(error) +
                 "), so matching runs at normal priority; an rtprio limit of 5 allows it");
  }
}

void MatcherThread::post(Errand errand) {
  if (!posted_.push(&errands_.emplace_back(std::move(errand)))) throw std::length_error("too many errands");
  bell_.ring();
}

std::vector<MatcherThread::Errand> MatcherThread::take_done() {
  const auto end = errands_.begin() + done_.exchange(0);
  std::vector<Errand> done(std::make_move_iterator(errands_.begin()), std::make_move_iterator(end));
  for (std::size_t count = 0; count < done.size(); ++count) errands_.pop_front();
  return done;
}

void MatcherThread::stop() {
  if (!worker_) return;
  worker_.reset();
  baton_.withdraw();
}

void MatcherThread::round() noexcept {
  Time next = never;
  if (baton_.take()) {
    next = alarm_ = serve(true);
    baton_.put_down();
  }
  if (next > monotonic_now()) bell_.wait_until(next);
}

Time MatcherThread::serve(bool takes_errand) noexcept {
  const Time now = monotonic_now();
  sends_.advance(now);
  Time next = engine_->step(now);
  Errand* errand = nullptr;
  const bool has_errand = takes_errand && posted_.pop(errand);
  if (has_errand) {
    errand->work(engine_, now);
    next = now;
  }
  const bool finished = engine_->finished() && sends_.deadline() == never;
  const std::uint64_t revision = engine_->rules().revision();
  bool has_news = has_errand;
  has_news |= finished_.exchange(finished) != finished;
  has_news |= revision_.exchange(revision) != revision;
  if (has_errand) ++done_;
  if (has_news) main_bell_.ring();
  switchboard_.flush();
  return std::min(next, sends_.deadline());
}

}  // namespace notecue
