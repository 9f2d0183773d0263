// How a LiveShow publishes what its other threads have to tell.
#include "daemon/live/clock_feed.hpp"
#include "daemon/live/live_show.hpp"

namespace notecue {
namespace {

using namespace std::chrono_literals;

// So that sockets and signals are served during a flood.
constexpr std::size_t events_a_turn = 64;
// A loss is told at once; those that follow it are added up for this long.
constexpr Time between_loss_reports = 1s;
// The same for writing the log to the disk.
constexpr Time between_log_writes = 500ms;

}  // namespace

void LiveShow::attend() {
  reports_.wakeup().clear();
  keep_releases();
  const auto done = matcher_->take_done();
  // A task's events are all in the queue, so a queue's worth is sure to include them.
  if (publish_some(done.empty() ? events_a_turn : EventQueue::capacity)) reports_.wakeup().notify();
  for (const MatcherThread::Task& task : done) task.then();
  if (!stopped_) {
    if (asking_ == 0 && std::exchange(revision_asked_, matcher_->revision()) != revision_asked_) refresh();
    // The inputs' last words about a reload come before its end.
    if (reloader_.is_due()) {
      publish_some(0);
      reloader_.tend();
    }
  }
  publish_losses();
  recorder_.flush();
}

bool LiveShow::publish_some(std::size_t most) {
  for (const Notice& notice : reports_.take_notices()) take(notice);
  monitor_feed_.publish_notes();
  publish_clocks(router_.clock_tap(), server_);
  Trace trace;
  std::size_t traces = 0;
  for (; traces < EventRouter::trace_capacity && router_.pop_trace(trace); ++traces) recorder_.add(trace);
  for (std::size_t count = 0; count < most; ++count) {
    const auto event = router_.pop_event();
    if (!event) return traces == EventRouter::trace_capacity;
    if (const auto* finished = std::get_if<FinishedEvent>(&*event)) {
      InputChange change{*finished->source, InputState::finished, "the file has ended"};
      if (reloader_.is_busy()) {
        held_changes_.push_back(std::move(change));
      } else {
        publish(std::move(change));
      }
    } else {
      if (instance_->script->events.skipped || !std::holds_alternative<SkipEvent>(*event)) publisher_.publish(*event);
      if (const auto* moved = std::get_if<PositionEvent>(&*event)) current_score_ = *moved->score;
      monitor_feed_.hear(*event);
    }
  }
  return true;
}

void LiveShow::take(const Notice& notice) {
  if (const auto* command = std::get_if<OscCommand>(&notice)) return take_command(*command, *this, clock_.now());
  if (const auto* remark = std::get_if<Remark>(&notice)) return publisher_.publish(*remark);
  if (const auto* output = std::get_if<OutputChange>(&notice)) return publisher_.publish(*output);
  if (const auto* late = std::get_if<LateAnswer>(&notice)) return publisher_.publish(*late);
  if (reloader_.is_busy()) return held_changes_.push_back(std::get<InputChange>(notice));
  publish(std::get<InputChange>(notice));
}

void LiveShow::publish(InputChange change) {
  change.source = std::string(instance_->input_name(change.source));
  if (!change.is_for_status) publisher_.publish(change);
  stats_.inputs[change.source] = change;
}

void LiveShow::publish_losses() {
  if (holding_losses_) return;
  std::vector<Loss> losses = reports_.take_losses();
  if (losses.empty()) return;
  for (Loss& loss : losses) {
    if (loss.what == "notes" || loss.what == "packets" || loss.what == "library")
      loss.name = std::string(instance_->input_name(loss.name));
    stats_.dropped += loss.count;
    publisher_.publish(loss);
  }
  holding_losses_ = true;
  loop_.after(between_loss_reports, [this] {
    holding_losses_ = false;
    publish_losses();
  });
}

void LiveShow::keep_log() {
  if (stopped_ || log_saved_ == history_.revision() || std::exchange(holding_log_, true)) return;
  // After the rest of the events that came with this one.
  loop_.after(0s, [this] {
    log_saved_ = history_.revision();
    if (!stopped_) continuity_.save_log(history_.text());
    loop_.after(between_log_writes, [this] {
      holding_log_ = false;
      keep_log();
    });
  });
}

}  // namespace notecue
