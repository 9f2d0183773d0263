#include "daemon/outputs/outbox.hpp"

#include "daemon/system/clock.hpp"

namespace notecue {
namespace {

// Enough to tell "refused" from "wrong password", without a line for every try.
constexpr std::size_t most_reasons_told = 4;

}  // namespace

Outbox::Outbox(std::string name, std::string to, Routine routine, Reports& reports)
    : name_(std::move(name)),
      to_(std::move(to)),
      routine_(std::move(routine)),
      reports_(reports),
      overflow_(reports.counter("sends", name_, "the output's queue was full")) {}

void Outbox::push(std::string_view cue, std::string_view bytes, Time expires, const char* refusal) noexcept {
  cue = cue.substr(0, max_cue_size);
  if (queued_ >= capacity || envelopes_.room() == 0 || bytes_.room() < cue.size() + bytes.size()) {
    ++dropped_;
    overflow_->add();
    return;
  }
  bytes_.write(cue);
  bytes_.write(bytes);
  ++queued_;
  static_cast<void>(envelopes_.push(
      {expires, refusal, static_cast<std::uint32_t>(cue.size()), static_cast<std::uint32_t>(bytes.size())}));
  bell_->ring();
}

OutputHealth Outbox::health() const {
  const std::lock_guard lock(mutex_);
  return {name_, to_, state_.value_or(OutputState::waiting), detail_, sent_, dropped_, queued_, connections_};
}

void Outbox::await_first_try(Time limit) const {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, limit - monotonic_now(), [this] { return state_.has_value(); });
}

const Letter* Outbox::next() {
  const Time now = monotonic_now();
  collect(now);
  if (now > first_expiry_) drop_expired(now);
  return letters_.empty() ? nullptr : &letters_.front();
}

void Outbox::collect(Time now) {
  const auto add = [this](Letter letter) {
    first_expiry_ = std::min(first_expiry_, letter.expires);
    letters_.push_back(std::move(letter));
  };
  for (Envelope envelope; envelopes_.pop(envelope);) {
    Letter letter{std::string(envelope.size, '\0'), std::string(envelope.cue_size, '\0'), envelope.expires};
    bytes_.read(letter.cue);
    bytes_.read(letter.bytes);
    if (envelope.refusal != nullptr) {
      dropped(letter, envelope.refusal);
    } else {
      add(std::move(letter));
    }
  }
  if (now >= next_keep_alive_) {
    plan(routine_.keep_alive, now);
    next_keep_alive_ = now + routine_.every;
  }
  while (!planned_.empty() && planned_.begin()->first <= now)
    add(std::move(planned_.extract(planned_.begin()).mapped()));
}

void Outbox::drop_expired(Time now) {
  first_expiry_ = never;
  const std::string why = "it could not go out within its max_age" + (is_connected() ? "" : " (" + detail_ + ")");
  std::erase_if(letters_, [&](const Letter& letter) {
    if (letter.expires < now) {
      dropped(letter, why);
    } else {
      first_expiry_ = std::min(first_expiry_, letter.expires);
    }
    return letter.expires < now;
  });
}

Letter Outbox::take() {
  Letter letter = std::move(letters_.front());
  letters_.pop_front();
  return letter;
}

void Outbox::put_back(Letter letter) {
  first_expiry_ = std::min(first_expiry_, letter.expires);
  letters_.push_front(std::move(letter));
}

void Outbox::sent(const Letter& letter) {
  if (letter.is_own) return;
  ++sent_;
  --queued_;
}

void Outbox::dropped(const Letter& letter, const std::string& why) {
  if (letter.is_own) return;
  if (losses_.size() > 1000) losses_.clear();
  auto& counter = losses_[{letter.cue, why}];
  if (!counter) counter = reports_.counter("sends", name_, why, letter.cue);
  ++dropped_;
  counter->add();
  --queued_;
}

void Outbox::drop_all(const std::string& why) {
  while (next() != nullptr) dropped(take(), why + (is_connected() ? "" : " (" + detail_ + ")"));
}

Time Outbox::deadline() const {
  const Time expiry = letters_.empty() || first_expiry_ == never ? never : first_expiry_ + Time(1);
  return std::min({expiry, next_keep_alive_, planned_.empty() ? never : planned_.begin()->first});
}

void Outbox::connected(const std::string& detail) {
  if (is_connected()) return;
  reasons_told_.clear();
  change(OutputState::connected, detail);
}

void Outbox::absent(const std::string& why) {
  if (reasons_told_.size() == most_reasons_told || !reasons_told_.insert(why).second) return;
  change(connections_ > 0 ? OutputState::lost : OutputState::waiting, why);
}

bool Outbox::is_connected() const { return state_ == OutputState::connected; }

void Outbox::change(OutputState state, const std::string& detail) {
  reports_.post(OutputChange{name_, state, detail});
  const std::lock_guard lock(mutex_);
  state_ = state;
  detail_ = detail;
  if (state == OutputState::connected) ++connections_;
  changed_.notify_all();
}

void Outbox::plan(const std::vector<Routine::Line>& lines, Time start) {
  for (const Routine::Line& line : lines) {
    planned_.emplace(start + line.delay, Letter{line.bytes, {}, start + line.delay + line.max_age, true});
  }
}

void Outbox::greet() {
  stop_keep_alive();
  const Time now = monotonic_now();
  plan(routine_.greeting, now);
  for (auto end = planned_.upper_bound(now); end != planned_.begin();) {
    put_back(std::move(planned_.extract(std::prev(end)).mapped()));
  }
  if (!routine_.keep_alive.empty()) next_keep_alive_ = now + routine_.every;
}

void Outbox::stop_keep_alive() {
  next_keep_alive_ = never;
  planned_.clear();
  std::erase_if(letters_, [](const Letter& letter) { return letter.is_own; });
}

}  // namespace notecue
