#pragma once
#include <deque>

#include "daemon/engine/switchboard.hpp"
#include "daemon/system/baton.hpp"
#include "daemon/system/threads.hpp"

namespace notecue {

// Drives an engine by the monotonic clock, asleep until `bell` rings or a decision or a delayed send falls due. While
// it runs, other threads touch the engine only through errands, or by standing in for it with `baton`. Wherever a
// comment says "the matcher thread", it means the baton's holder. The calls are for the main thread; the reports' bell
// rings when an answer changes.
class MatcherThread {
 public:
  static constexpr std::size_t most_errands = 1024;

  struct Errand {
    // On the matcher thread between two steps, so it must be real-time safe. It may put another engine in place.
    std::function<void(Engine*& engine, Time now)> work;
    std::function<void()> then;  // on the main thread, which also frees both
  };

  MatcherThread(Engine& engine, SendSink& sends, Switchboard& switchboard, Doorbell& bell, Baton& baton,
                Reports& reports);
  ~MatcherThread() { stop(); }

  // Errands are done in the order given. Callers keep to `most_errands` at a time; beyond that this throws.
  void post(Errand errand);
  // Those whose work is done. Their events are queued by now.
  std::vector<Errand> take_done();
  // Every input has finished, and the last delayed send has gone.
  [[nodiscard]] bool finished() const noexcept { return finished_; }
  // Of the engine's rules.
  [[nodiscard]] std::uint64_t revision() const noexcept { return revision_; }
  void stop();

 private:
  void round() noexcept;
  // Returns when there is more to do.
  Time serve(bool takes_errand) noexcept;

  Engine* engine_;
  SendSink& sends_;
  Switchboard& switchboard_;
  Doorbell& bell_;
  Baton& baton_;
  Time alarm_ = never;  // when this thread will wake by itself
  Doorbell& main_bell_;
  std::deque<Errand> errands_;  // whose places stay fixed
  BoundedQueue<Errand*> posted_{most_errands};
  std::atomic<std::size_t> done_ = 0;
  std::atomic<bool> finished_ = false;
  std::atomic<std::uint64_t> revision_ = 0;
  std::optional<Worker> worker_;
};

}  // namespace notecue
