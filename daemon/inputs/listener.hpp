#pragma once
#include <string>

#include "daemon/engine/feed.hpp"
#include "daemon/events/reports.hpp"

namespace notecue {

// How often an absent source is looked for, and a present one checked.
inline constexpr Time retry_interval = std::chrono::milliseconds(250);

// What to do about a port that is in use. At a reload it may be held by an input that is about to be closed.
enum class IfTaken : std::uint8_t { fail, wait };

// Keeps a source of live MIDI open, or keeps trying to, for as long as it exists. The first try is over when its maker
// returns. Each can be made and destroyed while the others run.
class Listener {
 public:
  virtual ~Listener() = default;
};

// Reports an input's state when it changes. One thread at a time.
class InputStatus {
 public:
  // `sink` is told when the source is lost.
  InputStatus(std::string name, Reports& reports, MessageSink* sink = nullptr)
      : name_(std::move(name)), reports_(reports), sink_(sink) {}

  void connected(std::string detail) { change(InputState::connected, std::move(detail)); }
  // Of one that stays connected.
  void describe(std::string detail) {
    reports_.post(InputChange{name_, InputState::connected, std::move(detail), true});
  }
  // However often it is called, an absence is reported once.
  void absent(std::string why) {
    if (!state_)
      change(InputState::waiting, std::move(why));
    else if (state_ == InputState::connected)
      change(InputState::lost, std::move(why));
  }

 private:
  void change(InputState state, std::string detail) {
    state_ = state;
    if (state == InputState::lost && sink_ != nullptr) sink_->on_lost();
    reports_.post(InputChange{name_, state, std::move(detail)});
  }

  std::string name_;
  Reports& reports_;
  MessageSink* sink_;
  std::optional<InputState> state_;
};

}  // namespace notecue
