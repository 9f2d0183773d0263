#include "config/formats/score.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>
#include <span>
#include <utility>

#include "config/formats/sequence.hpp"
#include "config/input_error.hpp"

namespace notecue {
namespace {

constexpr std::size_t most_played_bars = 100'000;
constexpr std::size_t most_played_events = 1'000'000;
constexpr std::uint32_t score_quarter = 256 * 9 * 5 * 7;  // ticks, so that the usual tuplets come out even
constexpr std::uint8_t score_velocity = 80;

[[noreturn]] void fail_too_long(const std::string& place) {
  throw InputError(place, "with its repeats, the score has over 100,000 bars or 1,000,000 notes, or lasts for days",
                   "Export a part of it");
}

// Finds the order in which the bars are played.
class Route {
 public:
  explicit Route(std::span<const WrittenBar> bars) : bars_(bars), last_ending_(bars.size()), taken_(bars.size()) {
    for (std::size_t at = bars.size(); at-- > 0;) {
      if (const auto& coda = bars[at].coda) codas_.emplace(*coda, at);
      if (bars[at].endings == 0) continue;
      last_ending_[at] = static_cast<int>(std::bit_width(bars[at].endings)) - 1;
      if (at + 1 < bars.size() && !bars[at + 1].starts_repeat)
        last_ending_[at] = std::max(last_ending_[at], last_ending_[at + 1]);
    }
  }

  std::vector<std::size_t> walk(const std::string& place) {
    std::vector<std::size_t> order;
    for (std::size_t at = 0, steps = 0; at < bars_.size(); ++steps) {
      if (steps == most_played_bars) fail_too_long(place);
      const WrittenBar& bar = bars_[at];
      const bool after_endings = at > 0 && bar.endings == 0 && bars_[at - 1].endings != 0;
      if ((bar.starts_repeat || after_endings) && at != section_) begin_section(at);
      if (bar.segno) segnos_[*bar.segno] = at;
      const int pass = jump_ && !bar.repeats_after_jump && pass_ == 1 ? last_ending_[at] : pass_;
      if (bar.endings != 0 && (bar.endings >> pass & 1U) == 0) {
        ++at;
      } else {
        order.push_back(at);
        at = after(at);
      }
    }
    return order;
  }

 private:
  std::size_t begin_section(std::size_t at) {
    pass_ = 1;
    return section_ = at;
  }

  std::size_t after(std::size_t at) {
    const WrittenBar& bar = bars_[at];
    if (bar.passes > 0 && (!jump_ || bar.repeats_after_jump) && pass_ < std::max(bar.passes, last_ending_[at])) {
      ++pass_;
      return section_;
    }
    if (jump_ && bar.to_coda) return begin_section(coda_of(*bar.to_coda, *std::exchange(jump_, std::nullopt)));
    // Whatever follows the jump's own bar is the next movement.
    if (jump_ && (bar.fine || at >= *jump_)) return begin_section(*std::exchange(jump_, std::nullopt) + 1);
    const auto segno = bar.dal_segno ? segnos_.find(*bar.dal_segno) : segnos_.end();
    if (!taken_[at] && (bar.da_capo || segno != segnos_.end())) {
      taken_[at] = true;
      jump_ = at;
      return begin_section(bar.da_capo ? 0 : segno->second);
    }
    return bar.passes > 0 && bar.endings == 0 ? begin_section(at + 1) : at + 1;
  }

  // Without a sign, the coda is what follows the jump.
  [[nodiscard]] std::size_t coda_of(std::string_view name, std::size_t jump) const {
    const auto sign = codas_.upper_bound({name, jump});
    return sign != codas_.end() && sign->first == name ? sign->second : jump + 1;
  }

  std::span<const WrittenBar> bars_;
  std::vector<int> last_ending_;  // for a bar under a bracket, the highest number of its and the following ones
  std::vector<bool> taken_;
  std::map<std::string, std::size_t> segnos_;
  std::set<std::pair<std::string_view, std::size_t>> codas_;  // their names and bars
  std::size_t section_ = 0;                                   // where a repeat sign goes back to
  int pass_ = 1;
  std::optional<std::size_t> jump_;  // the bar whose D.C. or D.S. is being followed
};

// Settles each bar's number, length and opening tempo. Returns how far into its printed bar each one starts.
std::vector<double> settle_bars(std::vector<WrittenBar>& bars) {
  std::vector<double> offsets(bars.size());
  double tempo = 60e6 / default_quarter;
  for (std::size_t at = 0; at < bars.size(); ++at) {
    WrittenBar& bar = bars[at];
    const double full = 4 * bar.beats / bar.unit;
    // Tuplets that the file's unit does not divide leave a bar a little short or long.
    if (bar.length == 0 || std::abs(bar.length - full) < 0.05) bar.length = full;
    if (at == 0) {
      offsets[at] = std::max(0.0, full - bar.length);
      // A piece's tempo is often printed over its first full bar.
      if (offsets[at] > 0 && bars.size() > 1 && bars[1].tempos.contains(0)) tempo = bars[1].tempos[0];
    } else if (!bar.number) {
      offsets[at] = offsets[at - 1] + bars[at - 1].length;
    }
    if (!bar.number) bar.number = at == 0 ? 0 : bars[at - 1].number;
    bar.tempos.try_emplace(0, tempo);
    tempo = bar.tempos.rbegin()->second;
    std::ranges::stable_sort(bar.notes, {}, &WrittenNote::start);
  }
  return offsets;
}

Time ticks_of(double quarters) { return Time(std::llround(quarters * score_quarter)); }

// Adds notes to a sequence, in order of time, as strikes and releases.
class TieJoiner {
 public:
  explicit TieJoiner(std::vector<TrackNote>& notes) : notes_(notes) {}

  void add(const WrittenNote& note, double start, Spot spot) {
    std::vector<Open>& open = open_[{note.part, note.pitch}];
    // A tie may reach over a few notes, as from a broken chord into the held one.
    std::erase_if(open, [&](const Open& tie) { return start > tie.end + 4; });
    auto tie = std::ranges::find(open, note.voice, &Open::voice);
    if (tie == open.end() && note.ends_tie) tie = open.begin();
    std::optional<std::size_t> release;
    if (tie != open.end()) {
      if (note.ends_tie || std::abs(start - tie->end) < 0.01) release = tie->release;
      open.erase(tie);
    }
    if (!release) {
      notes_.push_back({{ticks_of(start), note.pitch, score_velocity, note.channel}, note.part, spot});
      release = notes_.size();
      notes_.push_back({{ticks_of(start), note.pitch, 0, note.channel}, note.part, spot});
    }
    notes_[*release].note.time = ticks_of(start + note.length);
    if (note.starts_tie) open.push_back({*release, start + note.length, note.voice});
  }

 private:
  struct Open {
    std::size_t release;  // in notes_
    double end;
    std::uint8_t voice;
  };
  std::vector<TrackNote>& notes_;
  std::map<std::pair<std::uint32_t, Pitch>, std::vector<Open>> open_;  // by part and pitch; at most one a voice
};

}  // namespace

Recording play_score(Score score, const std::string& place) {
  const std::vector<double> offsets = settle_bars(score.bars);
  Sequence sequence;
  sequence.head = std::move(score.head);
  sequence.divisor = score_quarter;
  TieJoiner joiner(sequence.notes);
  double now = 0;
  std::size_t events = 0;
  for (const std::size_t at : Route(score.bars).walk(place)) {
    const WrittenBar& bar = score.bars[at];
    events += bar.notes.size() + bar.tempos.size() - 1;
    if (events > most_played_events || (now + bar.length) * score_quarter > last_sequence_tick) fail_too_long(place);
    for (const auto& [position, tempo] : bar.tempos) {
      sequence.tempos.push_back({static_cast<std::uint64_t>(ticks_of(now + position).count()),
                                 static_cast<std::uint32_t>(std::lround(60e6 / tempo))});
    }
    for (const WrittenNote& note : bar.notes) {
      const auto beat = static_cast<float>(1 + (offsets[at] + note.start) * bar.unit / 4);
      joiner.add(note, now + note.start, {bar.number.value_or(0), beat, note.staff, note.voice});
    }
    now += bar.length;
  }
  return recording_of(std::move(sequence));
}

}  // namespace notecue
