#include "tests/bench/streams.hpp"

#include <algorithm>

#include "config/formats/recording.hpp"
#include "tests/bench/bench.hpp"
#include "tests/support/matching.hpp"
#include "tests/support/midi_bytes.hpp"
#include "tests/support/player.hpp"

namespace notecue::bench {
namespace {

// Tunes in several octaves at once.
std::vector<Note> voices_at_once(int voices, test::Random& random) {
  std::vector<Note> notes;
  for (int voice = 0; voice < voices; ++voice) {
    const Pattern& tune = tunes()[random() % tunes().size()];
    notes = test::together(notes, test::play(tune, {.transpose = -12 * voice}, random));
  }
  return notes;
}

}  // namespace

std::vector<Note> stream_of(const std::string& set, std::size_t count) {
  constexpr std::size_t stretch = 1000;
  const auto takes = set == "melodies" ? std::vector<std::filesystem::path>() : takes_of(set);
  const std::size_t step = std::max<std::size_t>(1, takes.size() * stretch / count);
  const int voices = set == "melodies" ? 1 : set == "pop" ? 3 : 4;
  const NoteFilter filter;
  const auto window = std::make_unique<Window>();
  test::Random random(voices);
  std::vector<Note> notes;
  for (std::size_t take = 0; notes.size() < count; take += step) {
    const std::size_t end = std::min(count, notes.size() + stretch);
    const Time start = notes.empty() ? Time::zero() : notes.back().time + std::chrono::seconds(2);
    const std::vector<Note> piece =
        takes.empty() ? voices_at_once(voices, random) : read_recordings(takes[take % takes.size()]).front().notes;
    for (Note note : piece) {
      note.time += start;
      if (notes.size() < end && !note.is_release() && filter.admits(note) && window->strike(note, filter.doubling))
        notes.push_back(note);
    }
  }
  return notes;
}

std::vector<Note> generated_trio(std::uint64_t seed, std::size_t count) {
  test::Random random(seed);
  std::vector<Note> notes;
  for (const int transpose : {7, -5, -17}) {
    notes = test::together(notes, test::play(test::generated_tune(random, count), {.transpose = transpose}, random));
  }
  return notes;
}

std::string midi_of(std::span<const Note> notes) {
  std::vector<test::Strike> strikes;
  for (const Note& note : notes) {
    const auto milliseconds = static_cast<int>(note.time / std::chrono::milliseconds(1));
    if (!note.is_release()) strikes.push_back({milliseconds, note.pitch.number()});
  }
  return test::midi_file_of({strikes});
}

double seconds_a_note(const std::shared_ptr<const PatternSet>& set, std::span<const Note> notes) {
  Stream stream(set);
  test::Counter counter;
  const double seconds = cpu_seconds([&] {
    for (const Note& note : notes) stream.push(note, counter);
    stream.finish(counter);
  });
  return seconds / static_cast<double>(notes.size());
}

}  // namespace notecue::bench
