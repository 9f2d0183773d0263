#pragma once
#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "config/warn.hpp"
#include "daemon/system/clock.hpp"
#include "daemon/system/wakeup.hpp"

namespace notecue {

enum class InputState : std::uint8_t { waiting, connected, lost, finished };

constexpr const char* name_of(InputState state) noexcept {
  constexpr std::array names{"waiting", "connected", "lost", "finished"};
  return names[static_cast<std::size_t>(state)];
}

struct InputChange {
  std::string source;
  InputState state = InputState::waiting;
  std::string detail;
  bool is_for_status = false;  // only the detail is new, which is worth no event
};

enum class OutputState : std::uint8_t { waiting, connected, lost };

constexpr const char* name_of(OutputState state) noexcept {
  return state == OutputState::waiting ? "waiting" : state == OutputState::connected ? "connected" : "lost";
}

struct OutputChange {
  std::string output;
  OutputState state = OutputState::waiting;
  std::string detail;
  bool is_confirmed = false;  // it is connected, and the peer has shown that it is there
};

// A send that the peer answered only after its max_age, and so may have acted on late.
struct LateAnswer {
  std::string output;
  std::string cue;
  Time overdue{};
};

struct Remark {
  bool is_warning = false;
  std::string text;
};

class LossCounter;

// A command that came to an OSC input.
struct OscCommand {
  std::string verb;
  std::vector<std::string> words;
  bool is_local = false;
  std::function<void(std::string_view json)> reply;
  Time arrival = never;                     // on the monotonic clock
  std::shared_ptr<LossCounter> if_stale{};  // counts it, if it is refused as too late
  std::optional<double> number{};           // its first argument, if that is one and the address has no name
};

using Notice = std::variant<InputChange, OutputChange, LateAnswer, Remark, OscCommand>;

// The fields of a `dropped` event.
struct Loss {
  std::string what;
  std::string name;
  std::string reason;
  std::uint64_t count = 0;
  std::string cue{};  // of a send, if it is known
};

// Counts one kind of loss in one place.
class LossCounter {
 public:
  LossCounter(Loss kind, Wakeup& wakeup) : kind_(std::move(kind)), wakeup_(wakeup) {}
  // Any thread; real-time safe. `error`, an errno, is added to the reason.
  void add(std::uint64_t count = 1, int error = 0) noexcept;

 private:
  friend class Reports;
  Loss kind_;
  Wakeup& wakeup_;
  std::atomic<std::uint64_t> count_ = 0;
  std::atomic<int> error_ = 0;
};

// What the other threads have to tell the main thread, which alone logs and publishes. It outlives them all.
class Reports {
 public:
  // Notified when there is something to collect.
  [[nodiscard]] Wakeup& wakeup() noexcept { return wakeup_; }

  // Any thread, but not on the note path: these lock and allocate.
  void post(Notice notice);
  void info(std::string text) { post(Remark{false, std::move(text)}); }
  void warn(std::string text) { post(Remark{true, std::move(text)}); }
  [[nodiscard]] Warn warner() {
    return [this](std::string_view text) { warn(std::string(text)); };
  }
  std::shared_ptr<LossCounter> counter(std::string what, std::string name, std::string reason, std::string cue = {});

  // What has come since the last call.
  std::vector<Notice> take_notices();
  std::vector<Loss> take_losses();

 private:
  Wakeup wakeup_;
  std::mutex mutex_;
  std::vector<Notice> notices_;
  std::vector<std::shared_ptr<LossCounter>> counters_;
};

}  // namespace notecue
