#pragma once
#include <array>
#include <condition_variable>
#include <deque>
#include <map>
#include <optional>
#include <set>

#include "daemon/outputs/output_health.hpp"
#include "daemon/system/bounded_queue.hpp"
#include "daemon/system/byte_ring.hpp"

namespace notecue {

// A message on its way out.
struct Letter {
  std::string bytes;
  std::string cue{};
  Time expires{};
  bool is_own = false;  // a greeting or a keep-alive, whose fate is not counted
};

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
  static constexpr std::size_t capacity = 2048;
  static constexpr std::size_t byte_capacity = std::size_t{256} << 10;
  static constexpr std::size_t max_cue_size = 200;

  Outbox(std::string name, std::string to, Routine routine, Reports& reports);

  // The matcher thread; real-time safe. With `refusal`, a literal, the message is only reported as dropped.
  void push(std::string_view cue, std::string_view bytes, Time expires, const char* refusal = nullptr) noexcept;
  void count_sent_at_once() noexcept { ++sent_; }
  // Any thread; real-time safe. Pushed, and neither sent nor dropped.
  [[nodiscard]] std::uint64_t queued() const noexcept { return queued_; }
  [[nodiscard]] const Routine& routine() const noexcept { return routine_; }
  // Any thread.
  [[nodiscard]] OutputHealth health() const;
  void await_first_try(Time limit) const;
  // Rung by push(). Shared, so that a thread which is never joined can ring it too.
  [[nodiscard]] const std::shared_ptr<Doorbell>& bell() const noexcept { return bell_; }

  // The first that is still in time, or null. Ask just before sending: it reads the clock.
  [[nodiscard]] const Letter* next();
  Letter take();
  void put_back(Letter letter);
  void sent(const Letter& letter);
  void dropped(const Letter& letter, const std::string& why);
  void drop_all(const std::string& why);
  // When to call next() again if the bell does not ring.
  [[nodiscard]] Time deadline() const;

  // Each is reported only if it is news.
  void connected(const std::string& detail);
  void absent(const std::string& why);
  [[nodiscard]] bool is_connected() const;
  // Puts the greeting ahead of all that waits, and starts the keep-alive.
  void greet();
  void stop_keep_alive();

 private:
  struct Envelope {
    Time expires{};
    const char* refusal = nullptr;
    std::uint32_t cue_size = 0;
    std::uint32_t size = 0;
  };

  void collect(Time now);
  void drop_expired(Time now);
  void plan(const std::vector<Routine::Line>& lines, Time start);
  void change(OutputState state, const std::string& detail);

  const std::string name_;
  const std::string to_;
  const Routine routine_;
  Reports& reports_;
  const std::shared_ptr<Doorbell> bell_ = std::make_shared<Doorbell>();
  const std::shared_ptr<LossCounter> overflow_;

  BoundedQueue<Envelope> envelopes_{capacity};
  ByteRing bytes_{byte_capacity};
  std::atomic<std::uint64_t> queued_ = 0;
  std::atomic<std::uint64_t> sent_ = 0;
  std::atomic<std::uint64_t> dropped_ = 0;

  std::deque<Letter> letters_;
  Time first_expiry_ = never;  // no letter expires earlier
  std::multimap<Time, Letter> planned_;
  Time next_keep_alive_ = never;
  std::map<std::pair<std::string, std::string>, std::shared_ptr<LossCounter>> losses_;  // by cue and reason
  std::set<std::string> reasons_told_;                                                  // during this absence

  mutable std::mutex mutex_;  // for what follows, which only the output's thread writes
  mutable std::condition_variable changed_;
  std::optional<OutputState> state_;
  std::string detail_ = "connecting";
  std::uint64_t connections_ = 0;
};

// The first `count` parts of a rendered message, which zero bytes separate. Only the last can hold one.
template <std::size_t count>
std::array<std::string_view, count> split_parts(std::string_view bytes) {
  std::array<std::string_view, count> parts;
  for (std::size_t index = 0; index + 1 < count; ++index) {
    parts[index] = bytes.substr(0, bytes.find('\0'));
    bytes.remove_prefix(parts[index].size() + 1);
  }
  parts.back() = bytes;
  return parts;
}

}  // namespace notecue
