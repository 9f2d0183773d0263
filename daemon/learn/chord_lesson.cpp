#include "daemon/learn/chord_lesson.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "config/edit/edit_show.hpp"
#include "config/formats/chord_name.hpp"
#include "config/input_error.hpp"
#include "config/show/advice.hpp"
#include "config/show/load_show.hpp"
#include "config/show/value.hpp"
#include "config/text.hpp"
#include "daemon/playings/tolerance.hpp"
#include "matchers/follow/harmony/transcript.hpp"

namespace notecue {
namespace {

using Transcript = std::vector<harmony::HeardChord>;

// A playing has passed its input's filter already.
constexpr NoteFilter every_channel{.channels = std::numeric_limits<ChannelSet>::max()};

// But for their sevenths and their key.
bool are_same_chords(const Transcript& some, const Transcript& others) {
  constexpr PitchClasses sevenths = pitch_classes(9, 10, 11);
  return std::ranges::equal(some, others, [&](const harmony::HeardChord& a, const harmony::HeardChord& b) {
    return pitch_class(a.chord.root - some[0].chord.root) == pitch_class(b.chord.root - others[0].chord.root) &&
           (a.chord.tones & ~sevenths) == (b.chord.tones & ~sevenths);
  });
}

struct Agreement {
  std::vector<Transcript> all;
  std::vector<std::size_t> kept;  // the most that are the same; none unless that is at least half, and two of several
};

Agreement agreement_of(std::span<const Playing> playings) {
  Agreement found;
  for (const Playing& playing : playings) found.all.push_back(harmony::transcribe(playing, every_channel));
  for (const Transcript& one : found.all) {
    std::vector<std::size_t> alike;
    for (std::size_t other = 0; other < found.all.size() && !one.empty(); ++other) {
      if (are_same_chords(one, found.all[other])) alike.push_back(other);
    }
    if (alike.size() > found.kept.size()) found.kept = std::move(alike);
  }
  if (2 * found.kept.size() < playings.size() || (found.kept.size() == 1 && playings.size() > 1)) found.kept.clear();
  return found;
}

std::vector<std::string> names_of(std::span<const ChordSymbol> chords) {
  PitchClasses all = 0;
  for (const ChordSymbol& chord : chords) all |= chord.sounding();
  std::vector<std::string> names;
  for (const ChordSymbol& chord : chords) names.push_back(chord_name(chord, is_flat_key(all)));
  return names;
}

std::vector<ChordSymbol> chords_in(const Transcript& transcript) {
  std::vector<ChordSymbol> chords(transcript.size());
  std::ranges::transform(transcript, chords.begin(), &harmony::HeardChord::chord);
  return chords;
}

std::string spaced(std::span<const std::string> words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : " ") + word;
  return text;
}

Agreement checked_agreement(std::span<const Playing> playings) {
  if (playings.empty() || playings.size() > most_playings)
    throw InputError("learn", "there are " + count_of(playings.size(), "playing"),
                     fmt::format("Give 1 to {}", most_playings));
  for (const Playing& playing : playings) {
    if (playing.size() > PlayingCutter::most_notes ||
        (!playing.empty() && playing.back().time - playing.front().time > std::chrono::minutes(10))) {
      throw InputError("learn",
                       fmt::format("a playing has over {} notes, or lasts over 10 minutes", PlayingCutter::most_notes),
                       "Play only the few bars before the cue; times are in seconds");
    }
  }
  Agreement agreement = agreement_of(playings);
  if (std::ranges::all_of(agreement.all, &Transcript::empty))
    throw InputError("learn", "no chord was played", "Play chords, or learn a phrase as notes and not as chords");
  if (agreement.kept.empty()) {
    std::string heard;
    for (const Transcript& one : agreement.all)
      heard += (heard.empty() ? "" : ", ") + in_quotes(spaced(names_of(chords_in(one))));
    throw InputError("learn", fmt::format("the {} playings are not the same chords: {}", playings.size(), heard),
                     "Play the same chords each time, with a silence between playings and none within one");
  }
  if (const std::size_t count = agreement.all[agreement.kept[0]].size(); count > max_progression_chords) {
    throw InputError("learn", "the playing has " + count_of(count, "chord"),
                     fmt::format("Play at most {}, those just before the cue", max_progression_chords));
  }
  return agreement;
}

// Adds whole beats to the names, with a bar or half of one for the usual chord, and gives the tempo.
int add_durations(std::vector<std::string>& names, const Agreement& agreement) {
  std::vector<double> lengths(names.size() - 1);
  for (const std::size_t playing : agreement.kept) {
    const Transcript& chords = agreement.all[playing];
    for (std::size_t at = 0; at < lengths.size(); ++at)
      lengths[at] +=
          to_seconds(chords[at + 1].start() - chords[at].start()) / static_cast<double>(agreement.kept.size());
  }
  std::vector<double> sorted = lengths;
  std::ranges::sort(sorted);
  const double usual = sorted[sorted.size() / 2];
  const double beat = usual / (usual < 1.4 ? 2 : usual < 4 ? 4 : 8);
  for (std::size_t at = 0; at < lengths.size(); ++at) {
    const double beats = lengths[at] / beat;
    names[at] += fmt::format(":{:g}", beats < 0.75 ? 0.5 : std::min(1000.0, std::round(beats)));
  }
  return static_cast<int>(std::clamp(std::round(60 / beat), 1.0, 1000.0));
}

}  // namespace

bool have_same_chords(std::span<const Playing> playings) { return !agreement_of(playings).kept.empty(); }

Learnt learn_chords(const std::filesystem::path& file, const std::string& text, const Lesson& lesson, bool replaces) {
  const Agreement agreement = checked_agreement(lesson.playings);
  // A seventh that is written must be played, so it is written only if every playing has it.
  std::vector<ChordSymbol> chords = chords_in(agreement.all[agreement.kept[0]]);
  for (const std::size_t playing : agreement.kept) {
    for (std::size_t at = 0; at < chords.size(); ++at) chords[at].tones &= agreement.all[playing][at].chord.tones;
  }
  std::vector<std::string> names = names_of(chords);
  const int tempo = lesson.rhythm && names.size() > 1 ? add_durations(names, agreement) : 0;
  std::vector<KeyValue> keys{{"name", toml_string(lesson.name)}, {"chords", toml_string(spaced(names))}};
  if (tempo > 0) keys.push_back({"tempo", std::to_string(tempo)});

  Learnt learnt{replaces ? with_pattern_keys(file, text, lesson.name, keys) : with_new_pattern(file, text, keys), {}};
  Show show = show_of_text(file, learnt.text);
  Pattern& pattern = *std::ranges::find(show.patterns, lesson.name, &Pattern::name);
  std::vector<std::string> warnings;
  double wanted = 0;
  for (std::size_t playing = 0; playing < lesson.playings.size(); ++playing) {
    if (std::ranges::count(agreement.kept, playing) == 0) {
      warnings.push_back(fmt::format("playing {} is not like the others, and was left out.", playing + 1));
    } else if (const auto needed = setting_needed(pattern, {lesson.playings[playing], {}, every_channel})) {
      wanted = std::max(wanted, std::min(1.0, std::round((*needed + sensitivity_headroom) * 100) / 100));
    } else {
      warnings.push_back(fmt::format("playing {} would not fire it. Play the chords more plainly{}.", playing + 1,
                                     tempo > 0 ? ", or learn it without its rhythm" : ""));
    }
  }
  if (wanted > pattern.options.sensitivity) {
    const KeyValue key{"sensitivity", fmt::format("{}", pattern.options.sensitivity = wanted)};
    learnt.text = with_pattern_keys(file, learnt.text, lesson.name, std::span(&key, 1));
  }
  for (const Advice& advice : advise(show)) {
    if (advice.pattern == lesson.name) warnings.push_back(advice.message);
  }
  JsonLine& json = learnt.report;
  json.text("name", lesson.name).text("chords", spaced(names)).count("length", pattern.chords.size());
  if (tempo > 0) json.integer("tempo", tempo);
  json.number("sensitivity", pattern.options.sensitivity).count("playings", agreement.kept.size());
  json.texts("warnings", warnings).flag("saved", lesson.save).text("file", file.string());
  return learnt;
}

}  // namespace notecue
