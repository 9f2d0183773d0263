#pragma once
#include <optional>

#include "daemon/control/event_server.hpp"
#include "daemon/engine/note_tap.hpp"
#include "daemon/events/history.hpp"
#include "daemon/web/onlooker.hpp"

namespace notecue {

// Serves those who subscribe to `note`, `underway` or `near-miss`. While there are none, the notes are not tapped and
// there is no onlooker. For the loop's thread.
class Spectators {
 public:
  // `ask_for_standing` must lead to a call of regard().
  Spectators(EventLoop& loop, EventServer& server, History& history, NoteTap& tap,
             std::function<void()> ask_for_standing)
      : loop_(loop), server_(server), history_(history), tap_(tap), ask_for_standing_(std::move(ask_for_standing)) {}

  // `now` is when the daemon's uptime is 0.
  void start(Time now) { started_ = now; }
  void stop() { stopped_ = true; }
  // After each command.
  void notice_subscriptions();
  // Those that wait, which must go before the events that they caused.
  void publish_notes();
  void hear(const ShowEvent& event);

  // As the Onlooker's.
  void regard(std::shared_ptr<const Script> script, const Standing& standing);
  void prefer(const Script& script, std::span<const PatternId> patterns);

 private:
  [[nodiscard]] bool wants_onlooker() const;
  void fetch();
  void publish(const Onlooker::Finding& finding);

  EventLoop& loop_;
  EventServer& server_;
  History& history_;
  NoteTap& tap_;
  std::function<void()> ask_for_standing_;
  std::optional<Onlooker> onlooker_;
  Time started_{};
  bool fetching_ = false;
  bool stopped_ = false;
};

}  // namespace notecue
