#include "daemon/outputs/backends.hpp"
#include "daemon/rtp/station.hpp"
#include "daemon/system/access.hpp"
#include "daemon/system/threads.hpp"

namespace notecue {
namespace {

// Hands messages to the session's thread, and keeps each until a peer has shown since that it is there. By then it has
// the message, or a journal with it.
class RtpLink final : public Link, rtp::Member {
 public:
  RtpLink(RtpTarget target, const LinkContext& context)
      : target_(std::move(target)), state_file_(context.files.state), outbox_(context.outbox) {
    for (const char* reason : rtp::fault_reasons)
      faults_.push_back(context.reports.counter("packets", context.name, reason));
  }

  void work() override {
    if (!membership_) {
      rtp::Member& member = *this;
      membership_.emplace(target_.address, target_.role, target_.session, state_file_, member, outbox_.clock());
      ask_for_realtime(::pthread_self(), Priority::output);
    }
    settle();
    for (const rtp::Presence& presence : take_news()) follow(presence);
    is_blocked_ = false;
    while (presence_.is_ready && !is_blocked_ && outbox_.next() != nullptr) hand_over();
  }

  void wait(Time limit) override {
    const Time now = outbox_.now();
    if (is_blocked_) limit = std::min(limit, now + std::chrono::milliseconds(1));
    for (const Departed& each : unconfirmed_) limit = std::min({limit, each.doubted(), now + least_patience / 4});
    outbox_.wait_until(limit);
  }

  // The guard packets of the last cue need a moment.
  void hang_up() override {
    const Time limit = outbox_.now() + farewell_time / 2;
    for (settle(); !unconfirmed_.empty() && outbox_.now() < limit; settle())
      outbox_.wait_until(outbox_.now() + std::chrono::milliseconds(5));
    for (Departed& each : std::exchange(unconfirmed_, {})) outbox_.settle(each.message);
    membership_.reset();
  }

 private:
  static constexpr std::size_t longest_message = 2 * max_send_size;
  // Time for the peer to be asked twice, even if a message's max_age is short.
  static constexpr Time least_patience = std::chrono::milliseconds(600);

  struct Handed {
    std::size_t size;
    Time expires;
  };
  struct Departed {
    OutgoingMessage message;
    Time left;
    [[nodiscard]] Time doubted() const { return std::max(message.expires, left + least_patience); }
  };

  void hand_over() {
    is_blocked_ = handed_.room() == 0 || handed_bytes_.room() < longest_message;
    if (is_blocked_) return;
    OutgoingMessage message = outbox_.take();
    if (message.bytes.size() > longest_message) return outbox_.dropped(message, "it is longer than 8 KiB");
    const Time now = outbox_.now();
    handed_bytes_.write(message.bytes);
    static_cast<void>(handed_.push({message.bytes.size(), message.expires}));
    membership_->notify();
    if (message.is_own || !presence_.is_confirmed || unconfirmed_.size() >= Outbox::capacity)
      return outbox_.sent(message);
    outbox_.count_sent(message);
    outbox_.count_release(message);
    unconfirmed_.push_back({std::move(message), now});
  }

  void settle() {
    const Time now = outbox_.now();
    std::erase_if(unconfirmed_, [&](Departed& each) {
      const bool is_heard = membership_->heard_at() > each.left;
      if (is_heard) outbox_.settle(each.message);
      if (is_heard || now < each.doubted()) return is_heard;
      recall(each, "the peer was silent until its max_age was over");
      return true;
    });
  }

  void recall(Departed& departed, const std::string& why) {
    outbox_.recall(departed.message);
    outbox_.undelivered(std::move(departed.message), "its arrival was not confirmed (" + why + ")");
  }

  void follow(const rtp::Presence& presence) {
    const bool has_newcomer = presence.arrivals != presence_.arrivals || !presence_.is_ready;
    presence_ = presence;
    if (presence.is_ready) {
      if (has_newcomer && outbox_.is_connected()) outbox_.upset();
      outbox_.connected(presence.peers, presence.is_confirmed);
      outbox_.describe(presence.peers);
      if (has_newcomer) outbox_.greet();
    } else if (presence.peers.empty() || outbox_.is_connected()) {
      for (Departed& each : std::exchange(unconfirmed_, {})) recall(each, presence.absence);
      outbox_.stop_keep_alive();
      outbox_.absent(presence.absence);
    }
  }

  std::vector<rtp::Presence> take_news() {
    const std::lock_guard lock(mutex_);
    return std::exchange(news_, {});
  }

  void on_presence(const rtp::Presence& presence) override {
    const std::lock_guard lock(mutex_);
    news_.push_back(presence);
    outbox_.wakeup()->notify();
  }

  [[nodiscard]] rtp::Session::Standing standing_of(const Endpoint& machine) const noexcept override {
    using enum rtp::Session::Standing;
    return is_known(machine.get(), target_.peers) ? known : target_.peers.named.empty() ? stranger : unwelcome;
  }

  void count(rtp::Fault fault, int packets) noexcept override {
    faults_[static_cast<std::size_t>(fault)]->add(packets);
  }

  std::optional<Outgoing> take_outgoing() noexcept override {
    Handed next{};
    if (!handed_.pop(next)) return std::nullopt;
    handed_bytes_.read(std::span(taken_).first(next.size));
    return Outgoing{{reinterpret_cast<const std::uint8_t*>(taken_.data()), next.size}, next.expires};
  }

  RtpTarget target_;
  const std::filesystem::path state_file_;
  Outbox& outbox_;
  std::vector<std::shared_ptr<LossCounter>> faults_;
  rtp::Presence presence_;
  std::deque<Departed> unconfirmed_;
  bool is_blocked_ = false;

  BoundedQueue<Handed> handed_{256};
  ByteRing handed_bytes_{4 * longest_message};
  std::array<char, longest_message> taken_{};  // the session's thread's

  std::mutex mutex_;
  std::vector<rtp::Presence> news_;

  std::optional<rtp::Membership> membership_;
};

}  // namespace

// Not exclusive: its successor joins the session before it leaves, and so keeps that going.
Backend backend_of(const RtpTarget& target) {
  return {[target](const LinkContext& context) { return std::make_unique<RtpLink>(target, context); }, false};
}

}  // namespace notecue
