#pragma once
#include <memory>
#include <string>
#include <vector>

#include "daemon/engine/feed.hpp"
#include "daemon/engine/reports.hpp"
#include "matchers/core/stream.hpp"

namespace notecue {

// Hears what the engine decides, on the matcher thread. `source` and `pattern` live as long as the engine.
class EngineSink {
 public:
  virtual void on_match(const std::string& source, const Pattern& pattern, const Match& match) noexcept = 0;
  // The source has ended and its last decision is made.
  virtual void on_finished(const std::string& source) noexcept = 0;

 protected:
  ~EngineSink() = default;
};

// Runs each input's messages through a Stream of its own. It is told the time and never reads a clock or waits.
class Engine {
 public:
  // How many messages an input may hand over before the next one has its turn.
  static constexpr int turn = 64;

  Engine(std::shared_ptr<const PatternSet> patterns, EngineSink& sink, Reports& reports);
  ~Engine();

  // Set-up only. The feed must outlive the engine.
  void add_input(const std::string& name, const NoteFilter& filter, Feed& feed);

  // Hears what has come and makes the decisions due before `now`, a reading of the monotonic clock. Returns when to
  // call again if no message comes first, which is `now` if some are still queued. Real-time safe.
  Time step(Time now) noexcept;
  // There are inputs, and every one has finished.
  [[nodiscard]] bool finished() const noexcept;

 private:
  class Lane;

  std::shared_ptr<const PatternSet> patterns_;
  EngineSink& sink_;
  Reports& reports_;
  std::vector<std::unique_ptr<Lane>> lanes_;
};

}  // namespace notecue
