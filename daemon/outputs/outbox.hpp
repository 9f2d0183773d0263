#pragma once
#include <condition_variable>
#include <deque>
#include <map>
#include <optional>
#include <set>

#include "daemon/events/output_health.hpp"
#include "daemon/outputs/outgoing_message.hpp"
#include "daemon/outputs/stream_merger.hpp"
#include "daemon/system/bounded_queue.hpp"
#include "daemon/system/byte_ring.hpp"

namespace notecue {

// What an output says of its own accord.
struct Routine {
  struct Line {
    std::string bytes;
    Time delay;
    Time max_age;
  };
  std::vector<Line> greeting{};
  std::vector<Line> keep_alive{};
  Time every = never;
};

// What waits to leave by one output, and the account of what became of it: each message pushed ends as sent or as
// dropped, with a reason. The calls are for the output's own thread unless they say otherwise.
class Outbox {
 public:
  // So many releases can wait, and so many other messages, so that neither crowds out the other.
  static constexpr std::size_t capacity = 2048;
  static constexpr std::size_t byte_capacity = std::size_t{256} << 10;
  static constexpr std::size_t max_cue_size = 200;
  // When more releases than this wait for an absent peer, equal ones go as one, in the place of the last.
  static constexpr std::size_t most_unmerged = 64;

  // A message that the matcher thread has sent itself.
  struct Departure {
    OutgoingMessage message;
    Time left;
  };

  Outbox(std::string name, std::string to, Routine routine, Reports& reports, const Clock& clock);

  // The matcher thread; real-time safe. With `refusal`, a literal, the message is only reported as dropped.
  void push(std::string_view cue, std::string_view bytes, Time expires, const char* refusal = nullptr) noexcept;
  // The same. Counts the message as sent, and keeps it for take_departures(), as a rule without waking the output.
  void push_sent(std::string_view cue, std::string_view bytes, Time expires) noexcept;

  // Any thread; real-time safe. Pushed, and neither sent nor dropped.
  [[nodiscard]] std::uint64_t queued() const noexcept { return dated_ + releases_ + merged_; }
  // Whether any of those can expire.
  [[nodiscard]] bool is_urgent() const noexcept { return dated_ > 0; }
  [[nodiscard]] std::uint64_t releases_settled() const noexcept { return releases_settled_; }
  [[nodiscard]] std::uint64_t absence() const noexcept { return absence_; }
  [[nodiscard]] std::uint64_t upsets() const noexcept { return upsets_; }
  [[nodiscard]] const Routine& routine() const noexcept { return routine_; }
  // Any thread.
  [[nodiscard]] OutputHealth health() const;
  void await_first_try(Time limit) const;
  // See Output::open_stream().
  [[nodiscard]] std::shared_ptr<MidiStream> open_stream(Time max_age, std::shared_ptr<LossCounter> lost);
  [[nodiscard]] RecentEndings::List stream_endings() const { return streams_.endings(); }
  // Notified by push(). Shared, so that a thread which is never joined can notify it too.
  [[nodiscard]] const std::shared_ptr<Wakeup>& wakeup() const noexcept { return wakeup_; }

  // Any thread; real-time safe.
  [[nodiscard]] const Clock& clock() const noexcept { return clock_; }
  [[nodiscard]] Time now() const noexcept { return clock_.now(); }
  // See Wakeup::wait_until().
  void wait_until(Time limit, const pollfd* also = nullptr) const noexcept { wakeup_->wait_until(clock_, limit, also); }

  // The first that is still in time, or null; one of a stream only if no other waits. Ask just before sending: it
  // reads the clock.
  [[nodiscard]] const OutgoingMessage* next();
  // The number of the last that waits, or 0.
  [[nodiscard]] std::uint64_t last_number() const;
  OutgoingMessage take();
  std::vector<Departure> take_departures();
  // Into its old place; one of the output's own goes first.
  void put_back(OutgoingMessage message);
  // When to call next() again if the wakeup is not notified.
  [[nodiscard]] Time deadline() const;

  // For a link that can learn only by sending whether its peer is back.
  void stream_even_if_absent() { streams_if_absent_ = true; }
  // The output is closing. True once the streams have ended what they held, or cannot.
  [[nodiscard]] bool end_streams();

  // The fates of a message that was taken.
  void sent(OutgoingMessage& message);
  void dropped(const OutgoingMessage& message, const std::string& why);
  // The peer has not read it, or may not have. A release waits again; any other is dropped.
  void undelivered(OutgoingMessage message, const std::string& why);
  // Dropped by closing, which settles no release.
  void abandoned(const OutgoingMessage& message, const std::string& why);
  void drop_all(const std::string& why);
  // sent() in two steps, for a message that may yet be refused. recall() undoes the first.
  void count_sent(const OutgoingMessage& message);
  void settle(OutgoingMessage& message);
  void recall(const OutgoingMessage& message);
  // The part of settle() after which a crash does not make the next run send a release again.
  void count_release(OutgoingMessage& message);
  // The peer has answered it just now, which is reported if that is well past its expiry.
  void answered(const OutgoingMessage& message);

  // Each is reported only if it is news.
  void connected(const std::string& detail, bool is_confirmed = true);
  void absent(const std::string& why);
  void describe(const std::string& detail);  // of one that stays connected
  // One more peer has joined it, which does not know a clock's place.
  void upset() noexcept { ++upsets_; }
  [[nodiscard]] bool is_connected() const;
  // Puts the greeting ahead of all that waits, and starts the keep-alive. A line that is `already_said` is left out.
  void greet(std::string_view already_said = {});
  void stop_keep_alive();

 private:
  struct QueueEntry {
    Time expires{};
    Time left = never;
    const char* refusal = nullptr;
    std::uint32_t cue_size = 0;
    std::uint32_t size = 0;
  };

  [[nodiscard]] bool has_room(std::string_view cue, std::string_view bytes) const noexcept;
  void enqueue(QueueEntry entry, std::string_view cue, std::string_view bytes) noexcept;
  std::atomic<std::uint64_t>& count_of_kind(Time expires) noexcept { return expires == never ? releases_ : dated_; }
  void collect(Time now);
  void merge_into(OutgoingMessage& release);
  void drop_expired(Time now);
  void unqueue(const OutgoingMessage& message);
  void plan(const std::vector<Routine::Line>& lines, Time start, std::string_view left_out = {});
  void change(OutputState state, const std::string& detail, bool is_confirmed);

  const std::string name_;
  const std::string to_;
  const Routine routine_;
  Reports& reports_;
  const Clock& clock_;
  const std::shared_ptr<Wakeup> wakeup_ = std::make_shared<Wakeup>();
  const std::shared_ptr<LossCounter> overflow_;

  BoundedQueue<QueueEntry> entries_{2 * capacity};
  ByteRing bytes_{byte_capacity};
  std::atomic<std::uint64_t> dated_ = 0;     // queued, and not releases
  std::atomic<std::uint64_t> releases_ = 0;  // queued messages
  std::atomic<std::uint64_t> merged_ = 0;    // their copies beyond the first
  std::atomic<std::uint64_t> sent_ = 0;
  std::atomic<std::uint64_t> dropped_ = 0;
  std::atomic<std::uint64_t> releases_settled_ = 0;
  std::atomic<std::uint64_t> absence_ = 0;
  std::atomic<std::uint64_t> upsets_ = 0;

  std::deque<OutgoingMessage> messages_;
  StreamMerger streams_;
  bool streams_if_absent_ = false;
  std::size_t streamed_in_a_row_ = 0;
  std::vector<Departure> departures_;
  std::uint64_t numbered_ = 0;
  Time first_expiry_ = never;  // no message expires earlier
  std::multimap<Time, OutgoingMessage> planned_;
  Time next_keep_alive_ = never;
  std::map<std::pair<std::string, std::string>, std::shared_ptr<LossCounter>> losses_;  // by cue and reason
  std::set<std::string> reasons_told_;                                                  // during this absence

  mutable std::mutex mutex_;  // for what follows, which only the output's thread writes, but for most_sent_
  mutable std::condition_variable changed_;
  std::optional<OutputState> state_;
  bool is_confirmed_ = false;
  std::string detail_ = "connecting";
  std::uint64_t connections_ = 0;
  mutable std::uint64_t most_sent_ = 0;
};

}  // namespace notecue
