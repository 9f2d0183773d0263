#include "daemon/outputs/outbox.hpp"

namespace notecue {
namespace {

// Enough to tell "refused" from "wrong password", without a line for every try.
constexpr std::size_t most_reasons_told = 4;
// The way back, and a peer's usual time to act, are no part of a message's age.
constexpr Time time_to_answer = std::chrono::milliseconds(300);
// Then the link gets to its other work, however fast a stream flows.
constexpr std::size_t most_streamed_in_a_row = 256;

}  // namespace

Outbox::Outbox(std::string name, std::string to, Routine routine, Reports& reports, const Clock& clock)
    : name_(std::move(name)),
      to_(std::move(to)),
      routine_(std::move(routine)),
      reports_(reports),
      clock_(clock),
      overflow_(reports.counter("sends", name_, "the output's queue was full")),
      streams_(reports.wakeup()) {}

void Outbox::push(std::string_view cue, std::string_view bytes, Time expires, const char* refusal) noexcept {
  cue = cue.substr(0, max_cue_size);
  if (count_of_kind(expires) >= capacity || !has_room(cue, bytes)) {
    ++dropped_;
    if (expires == never) ++releases_settled_;
    overflow_->add();
    return;
  }
  ++count_of_kind(expires);
  enqueue({.expires = expires, .refusal = refusal}, cue, bytes);
  wakeup_->notify();
}

void Outbox::push_sent(std::string_view cue, std::string_view bytes, Time expires) noexcept {
  cue = cue.substr(0, max_cue_size);
  ++sent_;
  if (has_room(cue, bytes)) {
    enqueue({.expires = expires, .left = clock_.now()}, cue, bytes);
  } else if (expires == never) {
    ++releases_settled_;
  }
  // Waking a thread would hold up the cue's next datagram. A refusal wakes it anyway, but a release must be
  // counted soon.
  if (expires == never || entries_.room() < capacity * 3 / 2 || bytes_.room() < byte_capacity * 3 / 4)
    wakeup_->notify();
}

bool Outbox::has_room(std::string_view cue, std::string_view bytes) const noexcept {
  return entries_.room() > 0 && bytes_.room() >= cue.size() + bytes.size();
}

void Outbox::enqueue(QueueEntry entry, std::string_view cue, std::string_view bytes) noexcept {
  bytes_.write(cue);
  bytes_.write(bytes);
  entry.cue_size = static_cast<std::uint32_t>(cue.size());
  entry.size = static_cast<std::uint32_t>(bytes.size());
  static_cast<void>(entries_.push(entry));
}

OutputHealth Outbox::health() const {
  const std::lock_guard lock(mutex_);
  const std::uint64_t sent = sent_;
  most_sent_ = std::max(most_sent_, sent);
  return {
      name_,         to_,       state_.value_or(OutputState::waiting), detail_, sent, dropped_, queued(), connections_,
      is_confirmed_, most_sent_};
}

void Outbox::await_first_try(Time limit) const {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, limit - clock_.now(), [this] { return state_.has_value(); });
}

const OutgoingMessage* Outbox::next() {
  const Time now = clock_.now();
  collect(now);
  if (now > first_expiry_) drop_expired(now);
  const OutgoingMessage* streamed = streams_.next(now, is_connected() || streams_if_absent_);
  if (!messages_.empty()) return &messages_.front();
  if (streamed != nullptr && streamed_in_a_row_ < most_streamed_in_a_row) return streamed;
  if (streamed != nullptr) wakeup_->notify();
  streamed_in_a_row_ = 0;
  return nullptr;
}

std::shared_ptr<MidiStream> Outbox::open_stream(Time max_age, std::shared_ptr<LossCounter> lost) {
  auto late = reports_.counter("thru", name_, "it had been held up on its way in, and was too old to pass on");
  auto stream = std::make_shared<MidiStream>(wakeup_, clock_, max_age, std::move(lost), std::move(late));
  streams_.add(stream);
  return stream;
}

bool Outbox::end_streams() {
  streams_.close(clock_.now());
  return streams_.next(clock_.now(), is_connected()) == nullptr;
}

void Outbox::collect(Time now) {
  const auto add = [this](OutgoingMessage message) {
    first_expiry_ = std::min(first_expiry_, message.expires);
    messages_.push_back(std::move(message));
  };
  for (QueueEntry entry; entries_.pop(entry);) {
    OutgoingMessage message{std::string(entry.size, '\0'), std::string(entry.cue_size, '\0'), entry.expires};
    bytes_.read(message.cue);
    bytes_.read(message.bytes);
    message.number = ++numbered_;
    if (entry.refusal != nullptr) {
      dropped(message, entry.refusal);
    } else if (entry.left != never) {
      departures_.push_back({std::move(message), entry.left});
    } else {
      if (message.is_release() && releases_ > most_unmerged && !is_connected()) merge_into(message);
      add(std::move(message));
    }
  }
  if (now >= next_keep_alive_) {
    plan(routine_.keep_alive, now);
    next_keep_alive_ = now + routine_.every;
  }
  while (!planned_.empty() && planned_.begin()->first <= now)
    add(std::move(planned_.extract(planned_.begin()).mapped()));
}

// Only the releases that lead the queue are merged. One behind a press that may still go out has that press to end.
void Outbox::merge_into(OutgoingMessage& release) {
  for (auto earlier = messages_.begin(); earlier != messages_.end() && (earlier->is_own || earlier->is_release());) {
    if (earlier->is_own || earlier->is_counted || earlier->bytes != release.bytes) {
      ++earlier;
      continue;
    }
    release.copies += earlier->copies;
    ++merged_;
    --releases_;
    earlier = messages_.erase(earlier);
  }
}

void Outbox::drop_expired(Time now) {
  first_expiry_ = never;
  const std::string why = "it could not go out within its max_age" + (is_connected() ? "" : " (" + detail_ + ")");
  std::erase_if(messages_, [&](const OutgoingMessage& message) {
    if (message.expires < now) {
      dropped(message, why);
    } else {
      first_expiry_ = std::min(first_expiry_, message.expires);
    }
    return message.expires < now;
  });
}

std::uint64_t Outbox::last_number() const {
  const auto last =
      std::find_if(messages_.rbegin(), messages_.rend(), [](const OutgoingMessage& each) { return !each.is_own; });
  return last == messages_.rend() ? 0 : last->number;
}

OutgoingMessage Outbox::take() {
  if (messages_.empty()) {
    ++streamed_in_a_row_;
    return streams_.take(clock_.now());
  }
  OutgoingMessage message = std::move(messages_.front());
  messages_.pop_front();
  return message;
}

std::vector<Outbox::Departure> Outbox::take_departures() {
  collect(clock_.now());
  return std::exchange(departures_, {});
}

void Outbox::put_back(OutgoingMessage message) {
  first_expiry_ = std::min(first_expiry_, message.expires);
  const auto place =
      std::ranges::find_if(messages_, [&](const OutgoingMessage& other) { return other.number >= message.number; });
  messages_.insert(place, std::move(message));
}

void Outbox::sent(OutgoingMessage& message) {
  settle(message);
  count_sent(message);
}

void Outbox::count_sent(const OutgoingMessage& message) {
  if (message.is_own) return;
  sent_ += message.copies;
  unqueue(message);
}

void Outbox::count_release(OutgoingMessage& message) {
  if (!message.is_release() || std::exchange(message.is_counted, true)) return;
  releases_settled_ += message.copies;
  reports_.wakeup().notify();  // so that it is no longer kept for the next run
}

void Outbox::settle(OutgoingMessage& message) {
  count_release(message);
  message.is_settled = true;
}

void Outbox::recall(const OutgoingMessage& message) {
  if (message.is_own) return;
  ++count_of_kind(message.expires);
  merged_ += message.copies - 1;
  sent_ -= message.copies;
}

void Outbox::unqueue(const OutgoingMessage& message) {
  merged_ -= message.copies - 1;
  --count_of_kind(message.expires);
}

void Outbox::dropped(const OutgoingMessage& message, const std::string& why) {
  if (message.is_release() && !message.is_counted) releases_settled_ += message.copies;
  abandoned(message, why);
}

void Outbox::abandoned(const OutgoingMessage& message, const std::string& why) {
  if (message.pulse != never) ++upsets_;
  if (message.is_own) return;
  if (losses_.size() > 1000) losses_.clear();
  auto& counter = losses_[{message.cue, why}];
  if (!counter) counter = reports_.counter("sends", name_, why, message.cue);
  dropped_ += message.copies;
  counter->add(message.copies);
  unqueue(message);
}

void Outbox::undelivered(OutgoingMessage message, const std::string& why) {
  if (message.is_release()) return put_back(std::move(message));
  dropped(message, why);
}

void Outbox::drop_all(const std::string& why) {
  while (const OutgoingMessage* message = next()) {
    const char* fate =
        message->is_release() && !message->is_counted ? "; it is kept until that address is an output again" : "";
    abandoned(take(), why + (is_connected() ? "" : " (" + detail_ + ")") + fate);
  }
}

void Outbox::answered(const OutgoingMessage& message) {
  if (message.is_own || message.expires == never) return;
  const Time overdue = clock_.now() - message.expires;
  if (overdue > time_to_answer) reports_.post(LateAnswer{name_, message.cue, overdue});
}

Time Outbox::deadline() const {
  const Time expiry = messages_.empty() || first_expiry_ == never ? never : first_expiry_ + Time(1);
  return std::min({expiry, next_keep_alive_, planned_.empty() ? never : planned_.begin()->first});
}

void Outbox::connected(const std::string& detail, bool is_confirmed) {
  if (is_connected() && is_confirmed == is_confirmed_) return;
  reasons_told_.clear();
  reports_.post(OutputChange{name_, OutputState::connected, detail, is_confirmed});
  change(OutputState::connected, detail, is_confirmed);
}

void Outbox::describe(const std::string& detail) {
  if (detail == detail_) return;
  reports_.post(OutputChange{name_, OutputState::connected, detail, is_confirmed_});
  change(OutputState::connected, detail, is_confirmed_);
}

void Outbox::absent(const std::string& why) {
  const OutputState state = connections_ > 0 ? OutputState::lost : OutputState::waiting;
  if (reasons_told_.size() < most_reasons_told && reasons_told_.insert(why).second) {
    reports_.post(OutputChange{name_, state, why});
  }
  change(state, why, false);
}

bool Outbox::is_connected() const { return state_ == OutputState::connected; }

void Outbox::change(OutputState state, const std::string& detail, bool is_confirmed) {
  const std::lock_guard lock(mutex_);
  if (state == OutputState::connected && !is_connected()) {
    ++connections_;
    ++upsets_;
  }
  absence_ = state == OutputState::connected ? 0 : connections_ + 1;
  state_ = state;
  detail_ = detail;
  is_confirmed_ = is_confirmed;
  changed_.notify_all();
}

void Outbox::plan(const std::vector<Routine::Line>& lines, Time start, std::string_view left_out) {
  for (const Routine::Line& line : lines) {
    if (line.bytes == left_out) continue;
    planned_.emplace(start + line.delay, OutgoingMessage{line.bytes, {}, start + line.delay + line.max_age, true});
  }
}

void Outbox::greet(std::string_view already_said) {
  stop_keep_alive();
  const Time now = clock_.now();
  plan(routine_.greeting, now, already_said);
  for (auto end = planned_.upper_bound(now); end != planned_.begin();) {
    put_back(std::move(planned_.extract(std::prev(end)).mapped()));
  }
  if (!routine_.keep_alive.empty()) next_keep_alive_ = now + routine_.every;
}

void Outbox::stop_keep_alive() {
  next_keep_alive_ = never;
  planned_.clear();
  std::erase_if(messages_, [](const OutgoingMessage& message) { return message.is_own; });
}

}  // namespace notecue
