#include "daemon/sends/dispatcher.hpp"

#include "daemon/outputs/output.hpp"
#include "daemon/system/clock.hpp"

namespace notecue {

void Dispatcher::dispatch(Schedule::Item item, Time now) noexcept {
  item.absence = item.output->absence();
  take(item, now);
}

void Dispatcher::advance(Time now) noexcept {
  while (deadline() <= now) deliver(schedule_.take());
}

void Dispatcher::take(Schedule::Item item, Time now) noexcept {
  if (item.is_release) item.ticket = pending_.open(item);
  if (item.due <= now) return deliver(item);
  if (!schedule_.add(item)) cut_short(item, "too many delayed sends were waiting");
}

void Dispatcher::deliver(const Schedule::Item& item) noexcept {
  if (item.is_held) return hold(item);
  if (!item.is_release) return item.output->send(item.cue, item.bytes, item.due + item.max_age);
  // A note-off ends a held note, whichever cue struck it.
  Schedule::Item ending = item;
  std::uint64_t ended = 0;
  const auto is_its_key = [&](const Schedule::Item& off) {
    return off.output == item.output && HeldNotes::ends(item.bytes, off.bytes);
  };
  held_.take_if(is_its_key, [&](const Schedule::Item& off) {
    if (off.absence != item.absence) ending.absence = 0;  // one of the two may have reached the peer
    ended = off.ticket;
  });
  pending_.hand_over(ended, release(ending));
}

void Dispatcher::cut_short(const Schedule::Item& item, const char* why) noexcept {
  if (item.is_release) return deliver(item);
  item.output->refuse(item.cue, why);
}

void Dispatcher::hold(const Schedule::Item& note) noexcept {
  const HeldNotes::Bytes bytes = HeldNotes::note_off_for(note.bytes);
  const bool is_new = !held_.has(note.output, bytes);
  if (is_new && held_.is_full()) return note.output->refuse(note.cue, "too many notes were being held");
  note.output->send(note.cue, note.bytes, note.due + note.max_age);
  if (!is_new) return;
  Schedule::Item off{note.output, never, note.max_age, true, false, note.cue, {bytes.data(), bytes.size()}};
  off.absence = note.absence;
  off.ticket = pending_.open(off);
  held_.add(off);
}

// A release waits for its peer however long that takes. But if the peer has been away ever since the cue fired, nothing
// was switched on, and a message that came long after might be taken for a cue.
std::uint64_t Dispatcher::release(const Schedule::Item& item) noexcept {
  const bool is_needless = item.absence != 0 && item.absence == item.output->absence();
  const std::uint64_t number = is_needless ? 0 : item.output->count_release();
  item.output->send(item.cue, item.bytes, is_needless ? clock_.now() + item.max_age : never);
  pending_.hand_over(item.ticket, number);
  return number;
}

}  // namespace notecue
