#pragma once
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "config/formats/recording.hpp"
#include "config/formats/selection.hpp"
#include "matchers/scores/score.hpp"

// From a MusicXML, MIDI or ABC file to a score that can be followed, and from a cue's `bar` or `mark` to positions in
// it. All of this is for set-up, and throws InputError at `place`.
//
//   const ScoreFile file = score_file_of(read_recordings(path).at(0), selection, place);
//   scores::Mark mark{.positions = positions_of_bar(file, "106:2.5", every_pass, place)};
//   auto set = scores::SetList::compile({{.score = file.score, .marks = {mark}}});
namespace notecue {

struct ScoreFile {
  std::string name;  // for messages
  scores::Score score;
  std::map<std::uint32_t, std::string> labels;  // by measure, where it is not just a number: "12a"
  std::vector<RehearsalMark> marks;             // in the order of playing, and one for each pass
  int transpose = 0;                            // the semitones by which the score's notes lie above the file's
};

// The bars are those of the whole file, and the notes those that `selection` chooses. Its `bars` are not heeded.
ScoreFile score_file_of(const Recording& recording, const Selection& selection, const std::string& place);
// The same for several parts. The selections, at least one, differ only in their tracks.
ScoreFile score_file_of(const Recording& recording, const std::vector<Selection>& parts, const std::string& place);

inline constexpr int widest_transposition = 48;
// Moves every note up by so many semitones.
void transpose_score(ScoreFile& file, int semitones, const std::string& place);

inline constexpr int every_pass = 0;

// `bar` is "106" or "12a" as printed, or "106:2.5" with a beat. Without a beat it is where the bar begins, an upbeat
// too. If the numbers start again, as in a file of several movements, "106#2" is the second bar of that number; "106"
// is then refused. One position for each pass, rising and never none.
std::vector<double> positions_of_bar(const ScoreFile& file, std::string_view bar, int pass, const std::string& place);
// The same for a rehearsal mark, in any case of letters if that leaves no doubt. A MIDI file's markers count.
std::vector<double> positions_of_mark(const ScoreFile& file, std::string_view mark, int pass, const std::string& place);

// The first chord at or after `position`, from the bottom up and without grace notes; none after the last.
std::vector<scores::ScoreNote> chord_from(const scores::Score& score, double position);

}  // namespace notecue
