#include "daemon/practice/passages.hpp"

#include <algorithm>

#include "config/scores/printed_place.hpp"
#include "config/scores/score_file.hpp"

namespace notecue {
namespace {

using PairedNotes = std::vector<const scores::PairedNote*>;

// A wait is a stop once it is this much longer than twice its written length. Most fermatas are shorter.
constexpr double least_stop_seconds = 2;

class BarCounter {
 public:
  BarCounter(const ScoreFile& file, std::span<const Note> strikes)
      : file_(file), score_(file.score), strikes_(strikes) {}

  BarTallies count(const scores::Stretch& stretch) && {
    PairedNotes right;
    for (const scores::PairedNote& note : stretch.notes) {
      if (note.kind == scores::PairedNote::wrong) ++tally_at(note.position).wrong[strikes_[note.played].pitch];
      // A note that comes after one of a later bar, as from a hand that lags, is no return to its own.
      const bool lags =
          !right.empty() && note.position < right.back()->position && right.back()->position - note.position < 1;
      if (note.kind == scores::PairedNote::right && !lags) right.push_back(&note);
    }
    for (const std::size_t missed : stretch.missed)
      ++tally_at(score_.notes[missed].start).missed[score_.notes[missed].pitch];
    for (auto first = right.begin(); first != right.end();) {
      const auto end =
          std::find_if(first, right.end(), [&](const auto* note) { return bar_of(note) != bar_of(*first); });
      const bool goes_on = end != right.end() && bar_of(*end) == bar_of(*first) + 1;
      count_playing({first, goes_on ? end + 1 : end}, stretch.hands);
      first = end;
    }
    if (!right.empty() && bar_of(right.back()) < scores::bar_at(score_, score_.notes.back().start))
      ++tally_at(right.back()->position).stops;
    return std::move(bars_);
  }

 private:
  [[nodiscard]] std::size_t bar_of(const scores::PairedNote* note) const {
    return scores::bar_at(score_, note->position);
  }
  [[nodiscard]] double seconds_between(const scores::PairedNote* earlier, const scores::PairedNote* later) const {
    return to_seconds(strikes_[later->played].time - strikes_[earlier->played].time);
  }

  BarTally& tally_at(double position) {
    const PrintedPlace place = printed_place(file_, position);
    return bars_.try_emplace(place.measure, BarTally{place.bar_text()}).first->second;
  }

  // Of one bar's notes, with the next bar's first if that follows. Its tempo leaves out the stops.
  void count_playing(std::span<const scores::PairedNote* const> notes, scores::Hands hands) {
    BarTally& tally = tally_at(notes[0]->position);
    BarTally playing{
        .bar = tally.bar, .times = 1, .left = hands == scores::Hands::left, .right = hands == scores::Hands::right};
    double quarters = 0, seconds = 0;
    const scores::PairedNote* onset = notes[0];
    for (const scores::PairedNote* note : notes) {
      const double written = note->position - onset->position;
      if (written < scores::same_position) continue;
      const double wait = seconds_between(onset, note);
      if (wait > least_stop_seconds + 2 * written * 60 / onset->bpm) {
        ++playing.stops;
      } else {
        quarters += written;
        seconds += wait;
      }
      onset = note;
    }
    constexpr double least_timed_seconds = 0.1;
    if (seconds >= least_timed_seconds) {
      playing.timed = 1;
      playing.bpm = 60 * quarters / seconds;
    }
    tally.add(playing);
  }

  const ScoreFile& file_;
  const scores::Score& score_;
  std::span<const Note> strikes_;
  BarTallies bars_;
};

}  // namespace

PassageFinder::PassageFinder(std::span<const ScoreConfig> scores, const std::string& input) {
  std::vector<scores::Piece> pieces;
  for (ScoreId id = 0; id < scores.size(); ++id) {
    if (!scores[id].hears(input)) continue;
    ids_.push_back(id);
    files_.push_back(scores[id].file);
    pieces.push_back({.score = scores[id].file->score, .key = id});
  }
  if (has_scores()) set_list_ = scores::SetList::compile(std::move(pieces));
}

std::vector<Passage> PassageFinder::find(std::span<const Note> strikes, std::size_t counted) const {
  std::vector<Passage> passages;
  if (!has_scores()) return passages;
  for (scores::Stretch& stretch : scores::pair_with_scores(*set_list_, strikes)) {
    const ScoreFile& file = *files_[stretch.piece];
    const bool goes_on = std::erase_if(stretch.notes, [&](const auto& note) { return note.played < counted; }) > 0;
    if (stretch.notes.empty()) continue;
    std::erase_if(stretch.missed, [&](std::size_t note) {
      return goes_on && file.score.notes[note].start < stretch.notes[0].position;
    });
    passages.push_back({ids_[stretch.piece], strikes[stretch.notes.front().played].time,
                        strikes[stretch.notes.back().played].time, BarCounter(file, strikes).count(stretch)});
  }
  return passages;
}

std::optional<PassageFinder::OtherKey> PassageFinder::find_other_key(std::span<const Note> strikes) const {
  constexpr std::size_t most_notes = 200;
  constexpr int widest_shift = 24;
  strikes = strikes.first(std::min(strikes.size(), most_notes));
  // With the keys tried from the nearest outwards, the first that fits most notes will do.
  for (int tried = 0; has_scores() && tried <= 2 * widest_shift; ++tried) {
    const int shift = tried % 2 == 0 ? -tried / 2 : (tried + 1) / 2;
    std::vector<Note> moved(strikes.begin(), strikes.end());
    for (Note& note : moved) note.pitch = Pitch(std::clamp(note.pitch.number() - shift, 0, Pitch::count - 1));
    std::vector<std::size_t> right(ids_.size());
    for (const scores::Stretch& stretch : scores::pair_with_scores(*set_list_, moved))
      right[stretch.piece] += std::ranges::count(stretch.notes, scores::PairedNote::right, &scores::PairedNote::kind);
    const std::size_t best = std::ranges::max_element(right) - right.begin();
    if (right[best] * 4 <= strikes.size() * 3) continue;
    return shift == 0 ? std::nullopt : std::optional(OtherKey{ids_[best], files_[best]->transpose + shift});
  }
  return std::nullopt;
}

}  // namespace notecue
