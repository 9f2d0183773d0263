#include "daemon/engine/engine.hpp"

#include <algorithm>

namespace notecue {

class Engine::Lane final : MatchSink {
 public:
  Lane(Engine& engine, const std::string& name, const NoteFilter& filter, Feed& feed)
      : name_(name),
        feed_(feed),
        stream_(engine.patterns_, filter),
        sink_(engine.sink_),
        overloads_(engine.reports_.counter("candidates", name, "too many phrases were under way at once")) {}

  Time step(Time now) noexcept {
    if (finished_) return never;
    // A queued note may be the very one that a pending decision awaits, so time stands still until all are heard.
    const bool drained = take_turn(now);
    if (drained) stream_.advance(feed_.clock(now), *this);
    const std::uint64_t overloads = stream_.overloads();
    overloads_->add(overloads - std::exchange(overloads_counted_, overloads));
    if (!drained) return now;
    const Time deadline = stream_.deadline();
    finished_ = deadline == never && feed_.exhausted();
    if (finished_) sink_.on_finished(name_);
    return feed_.wake_for(deadline);
  }

  [[nodiscard]] bool finished() const noexcept { return finished_; }

 private:
  // True if no message is left.
  bool take_turn(Time now) noexcept {
    for (int taken = 0; taken < turn; ++taken) {
      const auto message = feed_.take(now);
      if (!message) return true;
      if (const auto note = message->note()) stream_.push(*note, *this);
    }
    return false;
  }

  void on_match(const Match& match) noexcept override { sink_.on_match(name_, stream_.set()[match.pattern], match); }

  std::string name_;
  Feed& feed_;
  Stream stream_;
  EngineSink& sink_;
  std::shared_ptr<LossCounter> overloads_;
  std::uint64_t overloads_counted_ = 0;
  bool finished_ = false;
};

Engine::Engine(std::shared_ptr<const PatternSet> patterns, EngineSink& sink, Reports& reports)
    : patterns_(std::move(patterns)), sink_(sink), reports_(reports) {}

Engine::~Engine() = default;

void Engine::add_input(const std::string& name, const NoteFilter& filter, Feed& feed) {
  lanes_.push_back(std::make_unique<Lane>(*this, name, filter, feed));
}

Time Engine::step(Time now) noexcept {
  Time next = never;
  for (const auto& lane : lanes_) next = std::min(next, lane->step(now));
  return next;
}

bool Engine::finished() const noexcept {
  return !lanes_.empty() &&
         std::all_of(lanes_.begin(), lanes_.end(), [](const auto& lane) { return lane->finished(); });
}

}  // namespace notecue
