#pragma once
#include <algorithm>
#include <list>
#include <mutex>
#include <set>

#include "daemon/events/midi_stream.hpp"
#include "daemon/outputs/outgoing_message.hpp"
#include "daemon/outputs/recent_endings.hpp"

namespace notecue {

// The output's end of its MidiStreams, which take turns message by message. Whatever else is lost on the way, a note,
// pedal or bend that has left is ended. The calls are for the output's thread unless they say otherwise.
class StreamMerger {
 public:
  // `reader` is notified when endings() has changed.
  explicit StreamMerger(Wakeup& reader) : endings_(reader) {}

  // Any thread.
  void add(std::shared_ptr<MidiStream> stream);
  [[nodiscard]] RecentEndings::List endings() const { return endings_.list(); }

  // The message to send now, or null. While the peer is away there is none, and what comes is thrown away.
  [[nodiscard]] const OutgoingMessage* next(Time now, bool is_peer_there);
  // The one that next() gave.
  OutgoingMessage take(Time now);
  // The output is closing, so nothing that is pushed from now on counts.
  void close(Time now) { closed_at_ = std::min(closed_at_, now); }

 private:
  struct Flow {
    std::shared_ptr<MidiStream> stream;
    std::optional<MidiStream::Item> waiting{};
    std::set<std::string> held{};  // the messages that would end what is down
    std::set<std::string> owed{};  // those of them that are due

    void skip_waiting();
  };

  // Makes `waiting` a message that is still in time, if there is one. False once the flow is over.
  bool refill(Flow& flow, Time now, bool is_peer_there) const;
  void remember(const std::string& ending, Time now);

  std::list<Flow> flows_;  // whose turn it is comes first
  OutgoingMessage next_{.bytes = {}, .is_own = true, .is_streamed = true};
  Time closed_at_ = never;
  RecentEndings endings_;

  std::atomic<bool> has_arrivals_ = false;
  std::mutex mutex_;  // for the next
  std::list<Flow> arrivals_;
};

}  // namespace notecue
