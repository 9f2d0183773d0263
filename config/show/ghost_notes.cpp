#include "config/show/ghost_notes.hpp"

#include <algorithm>

namespace notecue {

std::vector<std::size_t> without_ghosts(const Audience& audience, const Recording& recording,
                                        std::vector<std::size_t> strikes) {
  const std::vector<std::string>& guitars = audience.guitars;
  const bool is_their_take = recording.take_origin && std::ranges::count(guitars, recording.track_names[0]) > 0;
  const bool is_for_guitars = !guitars.empty() && guitars == audience.others;
  if (strikes.empty() || recording.format != NoteFormat::midi || !(is_their_take || is_for_guitars)) return strikes;

  const std::vector<Note>& notes = recording.notes;
  std::vector<std::uint8_t> velocities(strikes.size());
  std::ranges::transform(strikes, velocities.begin(), [&](std::size_t index) { return notes[index].velocity; });
  const auto median = velocities.begin() + std::ssize(velocities) / 2;
  std::ranges::nth_element(velocities, median);
  std::erase_if(strikes, [&](std::size_t index) {
    // So that a file with all its notes at one time is read in good time.
    constexpr std::size_t most_between = 64;
    const Note& note = notes[index];
    const Time end = note.time + longest_ghost(note.velocity, *median);
    const std::size_t limit = end == note.time ? 0 : std::min(notes.size(), index + most_between);
    for (++index; index < limit && notes[index].time <= end; ++index) {
      if (notes[index].pitch == note.pitch && notes[index].channel == note.channel) return true;
    }
    return false;
  });
  return strikes;
}

}  // namespace notecue
