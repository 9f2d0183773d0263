#pragma once
#include <optional>

#include "daemon/control/event_server.hpp"
#include "daemon/engine/event_router.hpp"
#include "daemon/live/history.hpp"
#include "daemon/web/live_analyser.hpp"

namespace notecue {

// Serves those who subscribe to `note`, `underway` or `near-miss`. While there are none, the notes are not tapped and
// there is no analyser. For the loop's thread.
class MonitorFeed {
 public:
  // `ask_for_state` must lead to a call of set_show().
  MonitorFeed(EventLoop& loop, const Clock& clock, EventServer& server, History& history, EventRouter& router,
              std::function<void()> ask_for_state)
      : loop_(loop),
        clock_(clock),
        server_(server),
        history_(history),
        notes_(router.note_tap()),
        controls_(router.control_tap()),
        ask_for_state_(std::move(ask_for_state)) {}

  // `now` is when the daemon's uptime is 0.
  void start(Time now) { started_ = now; }
  void stop() { stopped_ = true; }
  // After each command.
  void notice_subscriptions();
  // Those that wait, which must go before the events that they caused.
  void publish_notes();
  void hear(const ShowEvent& event);

  // As the LiveAnalyser's.
  void set_show(std::shared_ptr<const Script> script, const ShowState& show_state);
  void prefer(const Script& script, std::span<const PatternId> patterns);

 private:
  [[nodiscard]] bool wants_analyser() const;
  void fetch();
  void publish(const LiveAnalyser::Finding& finding);

  EventLoop& loop_;
  const Clock& clock_;
  EventServer& server_;
  History& history_;
  Tap<HeardNote>& notes_;
  Tap<HeardControl>& controls_;
  std::function<void()> ask_for_state_;
  std::optional<LiveAnalyser> analyser_;
  Time started_{};
  bool fetching_ = false;
  bool stopped_ = false;
};

}  // namespace notecue
