#pragma once
#include <future>
#include <span>
#include <thread>

#include "daemon/outputs/backends.hpp"

namespace notecue {

// One open [[output]]: a queue, a link and a thread, all its own, so that it holds up no other. The calls are for the
// main thread unless they say otherwise.
class Output : public std::enable_shared_from_this<Output> {
 public:
  // Of the outputs that are `leaving`, it waits for those to close whose port, client id or connection it may need.
  Output(const OutputConfig& config, const ShowFiles& files, std::span<const std::shared_ptr<Output>> leaving,
         Reports& reports, const Clock& clock, const Resolver& resolver);
  ~Output();

  // The matcher thread; real-time safe. `why` is a literal. A message that expires `never` is a release: it waits for
  // an absent peer, and is dropped only by closing, by a peer that has read and rejected it, or by a full queue.
  void send(std::string_view cue, std::string_view bytes, Time expires) noexcept;
  void refuse(std::string_view cue, const char* why) noexcept { outbox_.push(cue, {}, {}, why); }
  // Any thread; real-time safe. How many releases have been sent or finally rejected, without those that closing
  // dropped. Over UDP one counts once the time for a refusal has passed.
  [[nodiscard]] std::uint64_t releases_settled() const noexcept { return outbox_.releases_settled(); }
  // Any thread; real-time safe. 0 unless the peer is known to be away; then a number that differs for each absence.
  [[nodiscard]] std::uint64_t absence() const noexcept { return outbox_.absence(); }
  // Before the releases that an earlier run has left are sent.
  void await_listener() { link_->await_listener(); }
  // The matcher thread. Counts a release as given to it, and returns the count to compare with releases_settled().
  std::uint64_t count_release() noexcept { return ++releases_given_; }

  // For a MIDI output, or an OSC clock. A message that cannot leave within `max_age` is counted in `lost`, which may be
  // null. The stream ends when it is closed, or the output is.
  [[nodiscard]] std::shared_ptr<MidiStream> open_stream(Time max_age, std::shared_ptr<LossCounter> lost = {}) {
    return outbox_.open_stream(max_age, std::move(lost));
  }

  // What would end the notes, pedals and bends that its streams may have down.
  [[nodiscard]] RecentEndings::List stream_endings() const { return outbox_.stream_endings(); }

  // The matcher thread; real-time safe. Sends a message that is not counted, if that needs no other thread.
  [[nodiscard]] bool stream_at_once(std::string_view bytes) noexcept { return link_->stream_at_once(bytes); }
  // Any thread; real-time safe. Grows whenever the peer may have lost a clock's place: it has connected, or a message
  // of the clock did not get to it.
  [[nodiscard]] std::uint64_t upsets() const noexcept { return outbox_.upsets(); }

  [[nodiscard]] const std::string& name() const noexcept { return config_.name; }
  // Its `to`, without secrets.
  [[nodiscard]] const std::string& address() const noexcept { return address_; }
  // What {box} stands for.
  [[nodiscard]] std::string_view box() const noexcept { return box_; }

  // Whether opening `config` would give the same as this.
  [[nodiscard]] bool serves(const OutputConfig& config) const;
  [[nodiscard]] OutputHealth health() const { return outbox_.health(); }
  // The limits are readings of the monotonic clock.
  void await_first_try(Time limit) const;
  // Sends what is queued until `limit`, drops the rest and hangs up.
  void close_by(Time limit);
  bool await_closed(Time limit) const;

 private:
  void run();

  const OutputConfig config_;
  const std::string address_;
  const Backend backend_;
  const std::string box_;
  Outbox outbox_;
  const std::unique_ptr<Link> link_;
  std::vector<std::shared_future<void>> predecessors_;
  std::uint64_t releases_given_ = 0;
  std::atomic<Time> close_by_ = never;
  std::promise<void> closing_;
  const std::shared_future<void> closed_ = closing_.get_future();
  std::thread thread_;
};

}  // namespace notecue
