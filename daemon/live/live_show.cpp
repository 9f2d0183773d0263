// How a LiveShow starts, reloads, stays alive and stops.
#include "daemon/live/live_show.hpp"

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/live/clock_feed.hpp"
#include "daemon/live/instance_pieces.hpp"
#include "daemon/live/outline.hpp"
#include "daemon/system/clock.hpp"
#include "daemon/system/log.hpp"
#include "daemon/system/memory_lock.hpp"
#include "daemon/system/service.hpp"

namespace notecue {
namespace {

using namespace std::chrono_literals;

// Events and commands wait while a reload's new outputs connect.
constexpr Time patience_for_new_outputs = 250ms;

// The script has its own copy.
void drop_patterns(Show& show) {
  std::vector<Pattern>().swap(show.patterns);
  std::vector<PatternRule>().swap(show.rules);
}

}  // namespace

LiveShow::LiveShow(Show show, Options options, EventLoop& loop, const Clock& clock)
    : loop_(loop),
      clock_(clock),
      server_(loop, show.server.listen, show.file.string(), reports_, service::sockets()),
      publisher_(
          options.json,
          [this](std::string_view line, std::string_view kind, std::uint64_t seq) {
            server_.publish(line, kind, seq);
            history_.add(kind, line);
            keep_log();
            recorder_.add_event(kind, line);
          },
          reports_, clock),
      fault_(options.fault) {
  continuity_.prepare(show);
  server_.set_token(show.server.token);
  web_.configure(show.server, show.file.string());
  std::vector<std::string> opened;
  instance_ = std::make_unique<ShowInstance>(std::move(show), nullptr, wiring_, opened);
  const auto plan = sender_.prepare(instance_->show);
  sender_.adopt(*plan, clock_.now());
  sender_.commit(plan);
  thru_.configure(*instance_, sender_.outputs());
  drop_patterns(instance_->show);
  recorder_.configure(instance_->show.record);
  configure_pieces(*instance_, playing_log_);
  const auto previous = continuity_.load_previous_run(instance_->show, script(), !options.fresh);
  history_.restore(previous.log);
  const ShowState show_state = previous.show_state.value_or(ShowState(script()));
  sender_.inherit(previous.releases, [this] { return last_good_show(instance_->show.file).value_or(Show()); });
  continuity_.commit(instance_->show, std::move(options.copy));
  continuity_.save(script(), show_state);
  keep_releases();

  server_.on_line([this](std::string_view line, Caller& caller, const Answer& answer) {
    take_command(line, caller, *this, [this, answer](std::string_view json) {
      monitor_feed_.notice_subscriptions();
      publish_clocks(router_.clock_tap(), server_);
      answer(json);
    });
  });
  loop_.on_readable(reports_.wakeup().descriptor(), [this] { attend(); });
  started_ = clock_.now();
  stats_.started = utc_text(clock_.utc());
  monitor_feed_.start(started_);
  instance_->begin(nullptr, started_);
  instance_->engine->start(show_state);
  const bool resumes = previous.show_state || !fault_.empty();
  if (!resumes) instance_->engine->begin(started_);
  matcher_.emplace(*instance_->engine, sender_, router_, matcher_wakeup_, lock_, reports_, clock_);

  trim_heap();
  if (const int error = lock_memory(); error != 0) {
    reports_.info("locking memory was refused (" + error_text(error) +
                  "), so it may be swapped out in a long silence; an unlimited memlock limit allows it");
  }

  publish_ready(show_state, resumes);
  announcer_.configure(instance_->show);
  tend_files();
  heartbeat_ = script().events.heartbeat;
  beat(heartbeat_series_);
  tell_service_manager();
  if (const auto patience = service::watchdog()) prove_alive(*patience / 4);
}

void LiveShow::publish_ready(const ShowState& show_state, bool resumed) {
  JsonLine ready;
  ready.text("version", NOTECUE_VERSION).add(outline_json(*instance_));
  const std::string* scene = script().scene_name(show_state.scene);
  if (scene != nullptr) ready.text("scene", *scene);
  if (resumed) ready.flag("resumed", true);
  publisher_.publish("ready", fault_.empty() ? ready : ready.text("fault", fault_));
  publisher_.publish(
      Remark{false, "ready: " + outline_text(*instance_) + (scene ? ", in scene " + in_quotes(*scene) : "")});
  if (fault_.empty()) return;
  publisher_.publish("reload", JsonLine().flag("ok", false).text("error", fault_));
  log::error("THE SHOW FILE HAS A FAULT, so the last show that loaded is running. Mend the file and reload: " +
             printable(fault_));
}

void LiveShow::stop(Time patience, bool resumes) {
  stopped_ = true;
  monitor_feed_.stop();
  service::stopping();
  matcher_->stop();
  sender_.close(patience);
  attend();
  while (publish_some(EventQueue::capacity)) {
  }
  continuity_.save(*instance_->script, instance_->engine->rules().show_state());
  continuity_.save_log(history_.text());
  continuity_.close(resumes, std::max<Time>(patience, 2s));
  recorder_.close(std::max<Time>(patience, 2s));
  stop_pieces(*instance_);
  playing_log_.close(std::max<Time>(patience, 2s));
  publish_some(0);
  holding_losses_ = false;
  publish_losses();
  loop_.run_until([this] { return server_.flushed() && web_.flushed(); }, patience);
  publisher_.flush(patience);
}

void LiveShow::on_reloading() { service::reloading(); }

void LiveShow::install(std::unique_ptr<ShowInstance>& fresh, ShowCopy copy) {
  const Show& show = fresh->show;
  continuity_.prepare(show);
  const auto plan = sender_.prepare(show, patience_for_new_outputs);
  server_.move_to(show.server.listen, show.file.string());
  try {
    web_.configure(show.server, show.file.string());
  } catch (const InputError&) {
    server_.move_to(instance_->show.server.listen, show.file.string());
    throw;
  }
  recorder_.configure(show.record);
  continuity_.commit(show, std::move(copy));
  fresh->engine->recall(continuity_.recalled(*fresh->script));
  incoming_ = std::move(fresh);
  drop_patterns(incoming_->show);
  const auto change_over = [this, &instance = *incoming_, plan](Engine*& engine, Time now) {
    sender_.adopt(*plan, now);
    instance.begin(engine, now);
    engine = &*instance.engine;
  };
  // By then the events that point into the old instance have been published.
  const auto then = [this, plan] {
    sender_.commit(plan);
    thru_.configure(*incoming_, sender_.outputs());
    std::map<std::string, InputChange> states;
    for (std::size_t index = 0; index < incoming_->inputs.size(); ++index) {
      const std::uint32_t before = incoming_->handover->inputs[index];
      if (before != no_index)
        states[incoming_->show.inputs[index].name] = stats_.inputs[instance_->show.inputs[before].name];
    }
    stats_.inputs = std::move(states);
    std::unique_ptr<ShowInstance> old = std::exchange(instance_, std::move(incoming_));
    configure_pieces(*instance_, playing_log_);
    server_.set_token(token());
    announcer_.configure(instance_->show);
    continuity_.change_over(old->engine->rules(), *instance_->script);
    refresh();
    if (std::exchange(heartbeat_, instance_->script->events.heartbeat) != heartbeat_) beat(++heartbeat_series_);
    reloader_.retire(std::move(old));
  };
  matcher_->post({change_over, then});
}

void LiveShow::on_reloaded(const std::string& error, const std::vector<std::string>& opened) {
  JsonLine json;
  json.flag("ok", error.empty());
  if (error.empty()) {
    ++stats_.reloads;
    publisher_.publish("reload", json.add(outline_json(*instance_)));
    publisher_.publish(Remark{false, "reloaded: " + outline_text(*instance_)});
  } else {
    publisher_.publish("reload", json.text("error", error));
    publisher_.publish(Remark{true, "not reloaded, so the old show goes on: " + error});
  }
  for (InputChange& change : std::exchange(held_changes_, {})) {
    if (error.empty() || std::ranges::count(opened, change.source) == 0) publish(std::move(change));
  }
  fault_ = error;
  lock_memory();
  tell_service_manager();
}

void LiveShow::tell_service_manager() const {
  service::ready(outline_text(*instance_) + (fault_.empty() ? "" : "; the last reload failed: " + fault_));
}

void LiveShow::keep_releases() {
  if (auto releases = sender_.releases_if_changed()) continuity_.save(std::move(*releases));
}

void LiveShow::on_left_alone() {
  tell_service_manager();
  for (InputChange& change : std::exchange(held_changes_, {})) publish(std::move(change));
}

void LiveShow::tend_files() {
  if (stopped_) return;
  recorder_.flush();
  recorder_.tend();
  playing_log_.tend();
  if (auto work = sender_.adopt_orphans())
    matcher_->post({[work](Engine*& /*engine*/, Time now) { work(now); }, [] {}});
  keep_releases();
  continuity_.tend();
  loop_.after(1s, [this] { tend_files(); });
}

// Only the matcher thread itself takes tasks, so the watchdog hears nothing if that or this thread hangs.
void LiveShow::prove_alive(Time interval) {
  if (stopped_) return;
  const auto then = [this, interval] {
    service::alive();
    loop_.after(interval, [this, interval] { prove_alive(interval); });
  };
  matcher_->post({[](Engine*& /*engine*/, Time /*now*/) {}, then});
}

// It goes by the matcher thread, so it stops if that does.
void LiveShow::beat(std::uint64_t series) {
  if (heartbeat_ == Time::zero()) return;
  loop_.after(heartbeat_, [this, series] {
    if (stopped_ || series != heartbeat_series_) return;
    ask({}, [this, series](const Snapshot& snapshot) {
      publisher_.publish("heartbeat", heartbeat_json(*instance_->script, snapshot, stats()));
      beat(series);
    });
  });
}

}  // namespace notecue
