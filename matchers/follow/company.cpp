#include "matchers/follow/company.hpp"

#include <algorithm>

#include "matchers/follow/drumming.hpp"

namespace notecue::follow {
namespace {
using namespace std::chrono_literals;
using Pitches = std::span<const std::int16_t>;

constexpr ChannelSet all_channels = 0xFFFF;
constexpr int tone = 2;
constexpr int fifth = 7;
constexpr Time ornament_gap = 140ms;

std::uint8_t counted(std::ptrdiff_t count) noexcept {
  return static_cast<std::uint8_t>(std::clamp<std::ptrdiff_t>(count, 0, 255));
}

// What is written for a pairing's step. A choice or a wildcard is taken to be written as it was played, in `played`.
Pitches written_for(const Window& window, const Phrase& phrase, const Pairing& pairing, std::int16_t& played) noexcept {
  const Step& step = phrase.steps[pairing.step];
  if (step.kind == Step::Kind::note || step.kind == Step::Kind::chord) return phrase.pitches_of(step);
  played = static_cast<std::int16_t>(phrase.nearest(step, window[pairing.index].pitch.number() - pairing.transpose));
  return {&played, 1};
}

// The notes that are struck with a step, and are not its own.
struct Mates {
  int inside = 0;
  bool above = false;

  void add(Pitches chord, int highest, int written) noexcept {
    inside += written > chord.front() && written < chord.back() && !has(chord, written) ? 1 : 0;
    // An octave doubles the tune, and what lies above the whole phrase is the other hand.
    above = above || (written > chord.back() && written < chord.back() + 12 && written <= highest);
  }
};

// What is written for the two ends of a move.
struct Written {
  Pitches left;
  Pitches reached;
  int transpose = 0;
  int lowest = 0;
  int highest = 0;
  int min_velocity = 0;
  bool roams = false;  // over channels
  int wrong = 0;
  Pitches in_order{};  // all the notes of a phrase that has little but their order to tell it by
};

Company company_of(const Window& window, std::int64_t from, std::int64_t to, const Written& line) noexcept {
  const Window::Entry& start = window.entry(from);
  const Window::Entry& end = window.entry(to);
  const ChannelSet shared = start.channels & end.channels;
  const ChannelSet channels = line.roams ? all_channels : shared != 0 ? shared : start.channels | end.channels;
  const int low = std::min(line.left.front(), line.reached.front());
  const int high = std::max(line.left.back(), line.reached.back());
  const int floor = std::max(line.lowest, low - fifth);
  const Time gap = end.note.time - start.note.time;

  Company company;
  Mates before;
  Mates after;
  int intruders = 0;
  int taking_over = 0;
  int restrikes = 0;
  int near = 0;
  Time restruck = never;
  for (std::int64_t index = to - 1; index > from; --index) {
    const Window::Entry& other = window.entry(index);
    if ((other.channels & channels) == 0 || other.note.velocity < line.min_velocity) continue;
    // A change of channel stitches two voices together if either has a note of its own meanwhile. If not, it may be one
    // melody on a split keyboard, a guitar's strings or an MPE controller.
    company.other_channel = !line.roams && shared == 0;
    const int written = other.note.pitch.number() - line.transpose;
    if (written < floor || written > high + 11) continue;
    const Time time = other.note.time;
    const Time lead = end.note.time - time;
    near += written <= high + fifth ? 1 : 0;
    if (gap - lead <= Window::together) {
      before.add(line.left, line.highest, written);
    } else if (lead <= Window::together) {
      after.add(line.reached, line.highest, written);
    } else if (has(line.left, written)) {
      ++restrikes;
      restruck = time;
    } else if (std::abs(written - line.reached.back()) <= tone && lead < std::min(ornament_gap, gap / 3)) {
      company.grace_note = true;
    } else if (has(line.in_order, written) && std::abs(written - line.reached.back()) > tone) {
      intruders += 2;
    } else if (written >= low - tone && written <= high + tone &&
               (std::abs(written - line.left.back()) > tone || restruck - time > ornament_gap)) {
      ++intruders;
      taking_over += time + Window::together > start.release ? 1 : 0;
    }
  }
  company.intruders = counted(intruders + before.inside + after.inside - line.wrong);
  company.taking_over = counted(taking_over + before.inside + after.inside - line.wrong);
  company.restrikes = counted((restrikes - 1 + std::ssize(line.left)) / std::ssize(line.left));
  company.buried = counted((before.above ? 1 : 0) + (after.above ? 1 : 0));
  // A solo may be as detached or uneven as it likes.
  if (near > restrikes + line.wrong && line.left.data() != line.reached.data()) {
    company.detached = start.release < end.note.time - std::max<Time>(3 * Window::together, gap * 3 / 10);
    company.softer = counted(std::min(15, end.recent_velocity - end.note.velocity));
  }
  return company;
}

}  // namespace

Company company_between(const Window& window, const Phrase& phrase, const Pairing& from, const Pairing& to,
                        int wrong) noexcept {
  if (to.index == from.index + 1) return {};
  if (phrase.is_drums) return strokes_between(window, phrase, from, to, wrong);
  // The hands that share a chord may be on a channel each.
  const bool roams = phrase.options.across_channels || phrase.has_chords();
  const bool is_bare = !phrase.has_rhythm && phrase.length < phrase.fewest_notes_to_slip();
  std::array<std::int16_t, 2> played{};
  const Pitches left = written_for(window, phrase, from, played[0]);
  const Pitches reached = to.step == from.step ? left : written_for(window, phrase, to, played[1]);
  return company_of(window, from.index, to.index,
                    {left, reached, to.transpose, phrase.lowest, phrase.highest, phrase.options.min_velocity, roams,
                     wrong, is_bare ? Pitches(phrase.pitches) : Pitches()});
}

Company company_between(const Window& window, std::int64_t from, std::int64_t to) noexcept {
  const std::array pitches{static_cast<std::int16_t>(window[from].pitch.number()),
                           static_cast<std::int16_t>(window[to].pitch.number())};
  return company_of(window, from, to,
                    {.left = std::span(pitches).first(1),
                     .reached = std::span(pitches).last(1),
                     .lowest = std::min(pitches[0], pitches[1]) - tone});
}

Company company_before(const Window& window, const Phrase& phrase, const Pairing& first) noexcept {
  if (phrase.is_drums) return {};
  const Window::Entry& entry = window.entry(first.index);
  const Step& step = phrase.steps[first.step];
  const float gap = first.step < phrase.last() ? phrase.steps[first.step + 1].onset - step.onset : 0;
  const Time breath = std::max(Window::together, time_of(1.3F * std::min(gap, 0.5F)));
  constexpr int most_notes = 24;
  Company company;
  Mates mates;
  std::int16_t played = 0;
  for (std::int64_t index = first.index - 1; index >= std::max(window.begin(), first.index - most_notes); --index) {
    const Window::Entry& other = window.entry(index);
    const Time age = entry.note.time - other.note.time;
    if (age > breath) break;
    if ((other.channels & entry.channels) == 0 || other.note.velocity < phrase.options.min_velocity) continue;
    if (age <= Window::together) {
      mates.add(written_for(window, phrase, first, played), phrase.highest,
                other.note.pitch.number() - first.transpose);
    } else {
      company.run_in = company.run_in || (step.size == 1 && std::abs(other.note.pitch - entry.note.pitch) <= tone);
    }
  }
  company.intruders = company.taking_over = counted(mates.inside);
  company.buried = mates.above ? 1 : 0;
  return company;
}

}  // namespace notecue::follow
