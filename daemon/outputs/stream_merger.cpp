#include "daemon/outputs/stream_merger.hpp"

#include "config/formats/midi_status.hpp"

namespace notecue {
namespace {

// What a message does to a key, a pedal or the bend of its channel.
struct Grip {
  std::string ending;  // the message that lets go of that
  bool is_down;
};

std::optional<Grip> grip_of(std::string_view message) {
  constexpr std::string_view pedals = "\x40\x42\x43\x45";  // sustain, sostenuto, soft and hold 2
  if (message.size() != 3) return std::nullopt;
  switch (const std::uint8_t kind = midi::kind_of(message[0])) {
    case midi::note_on:
    case midi::note_off:
      return Grip{{static_cast<char>(midi::note_off | (message[0] & 0x0F)), message[1], 0},
                  kind == midi::note_on && message[2] != 0};
    case midi::controller:
      if (pedals.find(message[1]) == std::string_view::npos) return std::nullopt;
      return Grip{{message[0], message[1], 0}, message[2] != 0};
    case midi::pitch_bend:
      return Grip{{message[0], 0, 0x40}, message[1] != 0 || message[2] != 0x40};
    default:
      return std::nullopt;
  }
}

}  // namespace

void StreamMerger::Flow::skip_waiting() {
  const auto grip = grip_of(waiting->bytes);
  if (grip && !grip->is_down) owed.insert(held.extract(grip->ending));
  waiting.reset();
}

void StreamMerger::add(std::shared_ptr<MidiStream> stream) {
  const std::lock_guard lock(mutex_);
  arrivals_.push_back({std::move(stream)});
  has_arrivals_ = true;
}

bool StreamMerger::refill(Flow& flow, Time now, bool is_peer_there) const {
  // Read first, so that all that was pushed before it closed is found.
  const bool is_closed = flow.stream->is_closed() || closed_at_ != never;
  // In a flood, the output has other things to do than throw messages away.
  for (std::size_t count = 0; count <= MidiStream::capacity; ++count) {
    if (!flow.waiting) {
      if (flow.stream->take_let_go()) flow.owed.merge(flow.held);
      flow.waiting = flow.stream->pop();
    }
    // A closing output has little time, and spends it on ending notes.
    const bool is_left_behind = closed_at_ != never && now - closed_at_ > std::chrono::milliseconds(50);
    if (!flow.waiting || flow.waiting->time > closed_at_ || is_left_behind) {
      flow.waiting.reset();
      if (is_closed) flow.owed.merge(flow.held);
      return !is_closed || !flow.owed.empty();
    }
    if (is_peer_there && now <= flow.waiting->time + flow.stream->max_age()) return true;
    if (is_peer_there) flow.stream->count_expiry(*flow.waiting, now);
    flow.skip_waiting();
  }
  return true;
}

const OutgoingMessage* StreamMerger::next(Time now, bool is_peer_there) {
  if (has_arrivals_.exchange(false)) {
    const std::lock_guard lock(mutex_);
    flows_.splice(flows_.end(), arrivals_);
  }
  for (auto flow = flows_.begin(); flow != flows_.end();)
    flow = refill(*flow, now, is_peer_there) ? std::next(flow) : flows_.erase(flow);
  if (std::ranges::all_of(flows_, [](const Flow& flow) { return flow.stream->is_clock(); })) endings_.clear();
  const auto ready = std::ranges::find_if(flows_, [](const Flow& flow) { return flow.waiting || !flow.owed.empty(); });
  if (!is_peer_there || ready == flows_.end()) return nullptr;
  flows_.splice(flows_.end(), flows_, flows_.begin(), ready);
  next_.bytes = ready->owed.empty() ? ready->waiting->bytes : *ready->owed.begin();
  const auto grip = grip_of(next_.bytes);
  next_.expires = grip && !grip->is_down ? never : ready->waiting->time + ready->stream->max_age();
  next_.pulse = ready->stream->is_clock() && ready->waiting ? ready->waiting->time : never;
  return &next_;
}

void StreamMerger::remember(const std::string& ending, Time now) {
  endings_.add(ending);
  if (!endings_.is_sweep_due(now)) return;
  RecentEndings::Set down;
  for (const Flow& flow : flows_) {
    down.insert(flow.held.begin(), flow.held.end());
    down.insert(flow.owed.begin(), flow.owed.end());
  }
  endings_.sweep(std::move(down), now);
}

OutgoingMessage StreamMerger::take(Time now) {
  Flow& flow = flows_.front();
  if (flow.owed.erase(next_.bytes) == 0) flow.waiting.reset();
  if (const auto grip = grip_of(next_.bytes)) {
    if (!grip->is_down) {
      flow.held.erase(grip->ending);
    } else if (flow.held.insert(grip->ending).second) {
      remember(grip->ending, now);
    }
  }
  flows_.splice(flows_.end(), flows_, flows_.begin());
  return next_;
}

}  // namespace notecue
