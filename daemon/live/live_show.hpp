#pragma once
#include <optional>

#include "daemon/control/event_server.hpp"
#include "daemon/discovery/announcer.hpp"
#include "daemon/engine/matcher_thread.hpp"
#include "daemon/live/continuity.hpp"
#include "daemon/live/history.hpp"
#include "daemon/live/monitor_feed.hpp"
#include "daemon/live/publisher.hpp"
#include "daemon/live/reloader.hpp"
#include "daemon/live/status.hpp"
#include "daemon/live/thru_routes.hpp"
#include "daemon/pieces/playing_log.hpp"
#include "daemon/record/recorder.hpp"
#include "daemon/sends/sender.hpp"
#include "daemon/web/web_server.hpp"

namespace notecue {

// A show at work. A note's way is
//   an input's thread -> LiveFeed -> the matcher thread: Engine, EventRouter, Sender -> the loop: Publisher, Recorder
// and nothing on it waits for what comes after. Commands go the other way, as tasks for the matcher thread.
// This class belongs to the loop's thread.
class LiveShow final : public Controls, Reloader::Host {
 public:
  struct Options {
    bool json = false;
    bool fresh = false;              // do not resume
    std::optional<ShowCopy> copy{};  // of the show, unless that is the last good one
    std::string fault{};             // of the show's file, if so
  };

  // Opens everything, publishes `ready` and starts matching. Throws InputError.
  LiveShow(Show show, Options options, EventLoop& loop, const Clock& clock);

  // Every input is a file that has ended.
  [[nodiscard]] bool finished() const noexcept { return matcher_->finished() && !reloader_.is_busy(); }
  // Stops matching and delivers the events still on their way. Decisions not yet due are never made. With `resumes`,
  // the next run carries on from here.
  void stop(Time patience, bool resumes);

  [[nodiscard]] const Script& script() const override { return *(incoming_ ? incoming_ : instance_)->script; }
  [[nodiscard]] const std::string& token() const override { return instance_->show.server.token; }
  [[nodiscard]] Time uptime() const override;
  [[nodiscard]] std::string_view current_score() const override { return current_score_; }
  void obey(const Command& command, const Done& done) override;
  void reload(const Done& done) override;
  void edit(Edit edit, const Done& done) override;
  void status(const Done& done) override;
  void patterns(const std::string& find, const Done& done) override;
  void history(const Done& done) override { done(history_.json(), ""); }
  void cues(const Done& done) override;
  void ping(const std::string& output, const Done& done) override;
  void play(std::size_t input, const Note& note, const Done& done) override;

 private:
  [[nodiscard]] const ShowInstance& instance() const override { return *instance_; }
  void on_reloading() override;
  void install(std::unique_ptr<ShowInstance>& fresh, ShowCopy copy) override;
  void on_reloaded(const std::string& error, const std::vector<std::string>& opened) override;
  void on_left_alone() override;
  void on_edited(const std::string& deed) override { publisher_.publish("edit", JsonLine().text("did", deed)); }

  void publish_ready(const ShowState& show_state, bool resumed);
  // At the start, and after a reload whatever came of it.
  void tell_service_manager() const;
  void keep_releases();
  void tend_files();
  void prove_alive(Time interval);
  void beat(std::uint64_t series);

  // In live_commands.cpp.
  // Answers `done` if a command cannot be taken now.
  bool refuses(const Done& done) const;
  // A task for the matcher thread, which counts towards that limit.
  void post(std::function<void(Engine*&, Time)> work, std::function<void()> then);
  // Has the matcher thread obey the command, if there is one, and tell how things then stand.
  void ask(std::optional<Command> command, std::function<void(const Snapshot&)> then);
  // Brings the state file and the monitor feed up to date. However often it is called, it is one task at a time.
  void refresh();
  const DaemonStats& stats();
  void metrics(const std::function<void(std::string)>& answer);

  // In live_events.cpp.
  void attend();
  // True if there may be more.
  bool publish_some(std::size_t most);
  void take(const Notice& notice);
  void publish(InputChange change);
  void publish_losses();
  void keep_log();

  // Each member may use those above it.
  EventLoop& loop_;
  const Clock& clock_;
  Reports reports_;
  EventServer server_;
  WebServer web_{loop_, std::bind_front(&EventServer::adopt, &server_), reports_,
                 [this](const auto& answer) { metrics(answer); }};
  History history_;
  Recorder recorder_{reports_, clock_};
  Continuity continuity_{reports_, clock_};
  PlayingLog playing_log_{reports_};
  Publisher publisher_;
  Sender sender_{reports_, clock_};
  EventRouter router_{sender_, reports_, clock_};
  Wakeup matcher_wakeup_;
  CombiningLock lock_{matcher_wakeup_};
  InputOpener opener_{matcher_wakeup_, reports_, clock_, &lock_};
  ShowInstance::Wiring wiring_{opener_, router_, reports_, matcher_wakeup_, playing_log_, clock_};
  std::unique_ptr<ShowInstance> instance_;
  std::unique_ptr<ShowInstance> incoming_;  // while the matcher thread is being asked to change over to it
  ThruRoutes thru_{reports_};
  Announcer announcer_{reports_, clock_};
  Reloader reloader_{*this, wiring_};
  std::optional<MatcherThread> matcher_;
  MonitorFeed monitor_feed_{loop_, clock_, server_, history_, router_, [this] { refresh(); }};

  DaemonStats stats_;
  std::string current_score_;
  std::string fault_;                      // why the show that runs is not the one in its file
  std::vector<InputChange> held_changes_;  // during a reload, which may open inputs in vain
  Time started_{};
  std::uint64_t revision_asked_ = 0;
  std::uint64_t revision_saved_ = 0;
  std::uint64_t log_saved_ = 0;
  std::size_t asking_ = 0;
  Time heartbeat_{};
  std::uint64_t heartbeat_series_ = 0;
  bool holding_losses_ = false;
  bool holding_log_ = false;
  bool refreshing_ = false;
  bool stopped_ = false;
};

}  // namespace notecue
