#include "config/show/advice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <unordered_map>

#include "config/formats/note_text.hpp"
#include "config/formats/pitch_name.hpp"
#include "config/show/drum_patterns.hpp"
#include "config/show/hold.hpp"
#include "config/show/overlap.hpp"
#include "config/show/pattern_keys.hpp"
#include "config/show/rule_advice.hpp"
#include "config/show/score_advice.hpp"
#include "config/show/session_advice.hpp"
#include "config/text.hpp"
#include "matchers/core/chance.hpp"

namespace notecue {
namespace {

// Few players or keyboards reach the top of the velocity scale on every note.
constexpr int hard_velocity = 110;

// What to say of a pattern, as the rest of a sentence that begins with its name.
using Remark = std::optional<std::string>;

Remark too_common_a_progression(const Pattern& pattern, Time hold) {
  constexpr double every_other_minute = 30;
  const double rate = chance_an_hour(pattern, hold).value_or(0);
  if (rate < every_other_minute) return std::nullopt;
  return fmt::format(
      "has such common chords that other songs may fire it {:.0f} times an hour. Add chords, {}or arm it only in a "
      "scene",
      rate, pattern.options.transpose == Transpose::any ? "set transpose = false, " : "");
}

Remark too_common(const Pattern& pattern, const Show& show) {
  const Time hold = show.rule_of(&pattern - show.patterns.data()).hold;
  const PatternOptions& options = pattern.options;
  const bool any_key = options.transpose == Transpose::any;
  if (pattern.is_progression()) return too_common_a_progression(pattern, hold);
  if (const std::size_t firm = firm_notes_of(pattern); any_key && firm <= 3 && firm < pattern.notes.size()) {
    return fmt::format(
        "has only {} besides * and optional ones, and may be played in any key, so {}. "
        "Add notes, or set transpose = false",
        count_of(firm, "note"),
        firm == 1 ? "any notes at all will fire it" : "ordinary playing will fire it by chance");
  }
  if (any_key && pattern.notes.size() <= 3) {
    return fmt::format(
        "has only {} and may be played in any key, so ordinary playing will fire it by chance. "
        "Add notes, or set transpose = false",
        count_of(pattern.notes.size(), "note"));
  }
  constexpr double twice_a_minute = 120;
  const auto chance = chance_an_hour(pattern, hold);
  if (!chance || options.within != never || options.max_extra) return std::nullopt;
  const double rate = *chance;
  if (rate < twice_a_minute) return std::nullopt;
  return fmt::format("is so common a figure that other music may fire it {:.0f} times an hour. Add notes, or set {}",
                     rate,
                     options.sensitivity > PatternOptions().sensitivity ? "a lower sensitivity"
                     : any_key                                          ? "transpose = false"
                                                                        : "within or max_extra");
}

Remark too_little_time(const Pattern& pattern, const Show& /*show*/) {
  const PatternOptions& options = pattern.options;
  if (options.within == never) return std::nullopt;
  const double within = to_seconds(options.within);
  Time written{};
  int steps = 0;
  for (std::size_t index = 1; index < pattern.notes.size(); ++index) {
    const Time gap = pattern.notes[index].onset - pattern.notes[index - 1].onset;
    if (gap > Time::zero()) ++steps;
    if (!pattern.notes[index].after_pause) written += gap;
  }
  if (!pattern.has_rhythm) {
    constexpr double most_notes_a_second = 16;
    if (steps / within <= most_notes_a_second) return std::nullopt;
    return fmt::format("must be played at {:.0f} notes a second to fit within = {:g} s. Raise within", steps / within,
                       within);
  }
  const double speed = to_seconds(written) / within;
  if (speed <= 1) return std::nullopt;
  return fmt::format("lasts {:g} s as written, so within = {:g} s {}. Raise within", to_seconds(written), within,
                     speed > options.tempo_range.fastest
                         ? "is too short at any tempo in its tempo_range and it can never fire"
                         : fmt::format("lets it fire only when played at least {:.3g} times as fast", speed));
}

Remark too_loud(const Pattern& pattern, const Show& /*show*/) {
  if (pattern.options.min_velocity < hard_velocity) return std::nullopt;
  return fmt::format("has min_velocity = {}, which few players reach on every note. Lower it",
                     pattern.options.min_velocity);
}

bool has_chord(const Pattern& pattern) {
  const auto together = [](const PatternNote& a, const PatternNote& b) { return b.onset - a.onset <= chord_window; };
  return std::ranges::adjacent_find(pattern.notes, together) != pattern.notes.end();
}

Remark no_spread(const Pattern& pattern, const Show& /*show*/) {
  if (!pattern.options.model->has_key("spread") || !has_chord(pattern)) return std::nullopt;
  if (pattern.options.spread >= std::chrono::milliseconds(10)) return std::nullopt;
  return fmt::format("has spread = {:g} s, but hands strike a chord less evenly than that. Raise it",
                     to_seconds(pattern.options.spread));
}

Remark out_of_range(const Pattern& pattern, const Show& show) {
  const auto has_room = [&](const InputConfig& input) {
    return fits_between(pattern, input.filter.lowest, input.filter.highest);
  };
  if (show.inputs.empty() || std::ranges::any_of(show.inputs, has_room)) return std::nullopt;
  if (pattern.is_progression()) return "needs an octave of keys, which no input's key range has. Widen a range";
  const auto [low, high] = std::ranges::minmax(pattern.notes, {}, &PatternNote::pitch);
  return fmt::format(
      "spans {} to {}, which fits in no input's key range, so it can never be heard whole. Widen a range",
      pitch_name(low.pitch, show.middle_c), pitch_name(high.pitch, show.middle_c));
}

Remark repeats_too_fast(const Pattern& pattern, const Show& show) {
  if (!pattern.has_rhythm) return std::nullopt;
  Time doubling = show.inputs.empty() ? NoteFilter().doubling : never;
  for (const InputConfig& input : show.inputs) doubling = std::min(doubling, input.filter.doubling);
  std::array<std::optional<Time>, Pitch::count> struck;
  for (const PatternNote& note : pattern.notes) {
    auto& previous = struck[note.pitch.number()];
    if (previous && note.onset - *previous < doubling) {
      return fmt::format("repeats {} after {:g} s, which is heard as one note. Check its durations, or lower doubling",
                         pitch_name(note.pitch, show.middle_c), to_seconds(note.onset - *previous));
    }
    previous = note.onset;
  }
  return std::nullopt;
}

Remark chord_in_order(const Pattern& pattern, const Show& /*show*/) {
  const Model& model = *pattern.options.model;
  const bool has_voice = model.has_key("voice");
  if (model.hears_rhythm() || (has_voice && pattern.options.voice != Voice::all) || !has_chord(pattern))
    return std::nullopt;
  return fmt::format(
      "has a chord, whose notes model {} needs to arrive in one order, which hands cannot promise. {} model {}",
      in_quotes(model.name), has_voice ? R"(Set voice = "top", or use)" : "Use", models_that(&Model::hears_chords));
}

Remark closes_early(const Pattern& pattern, const Show& show) {
  const auto closing = show.closing_of(&pattern - show.patterns.data());
  if (!closing || !closing->shortfall) return std::nullopt;
  const auto& [bar, beat, early_by, is_end_of_file] = *closing->shortfall;
  const std::string end = beat ? fmt::format("bar {} beat {:g}", bar, *beat) : fmt::format("bar {}", bar);
  const char* other_cure =
      is_end_of_file ? "" : ". For a cue in the rest itself, follow the file as a [[score]] and give the cue a bar";
  return fmt::format("closes on {} at bar {} beat {:g}, so its cue comes {}early: bars runs to {}, but {}{}",
                     closing_step_of(pattern, show.middle_c), closing->bar, closing->beat,
                     early_by ? fmt::format("{:.1f} s ", to_seconds(*early_by)) : "", end,
                     is_end_of_file
                         ? "the file has no notes from there on. End bars on the note that you want the cue on"
                     : early_by ? "the chosen part rests or holds a note there. Choose a part or staff that plays "
                                  "there, or end bars on another note"
                                : "the chosen part rests or holds a note there. End bars on a note that is struck",
                     other_cure);
}

Remark advice_of_model(const Pattern& pattern, const Show& /*show*/) {
  const auto advice = pattern.options.model->advice;
  return advice != nullptr ? advice(pattern) : std::nullopt;
}

// `chance` is the share of another melody's notes at which it would match.
Remark too_loose(const Pattern& pattern, double chance) {
  constexpr double often = 0.02;
  if (chance < often) return std::nullopt;
  std::string keys;
  if (const auto loose_keys = pattern.options.model->loose_keys) {
    for (const std::string_view key : loose_keys(pattern))
      keys += fmt::format("{}{}", keys.empty() ? "Lower " : " or ", key);
  }
  return fmt::format("matches {}: an unrelated melody fits it at {:.0f}% of its notes. {}, or lengthen the pattern",
                     chance < 0.1 ? "too easily" : "almost anything", 100 * chance,
                     keys.empty() ? "Choose a stricter model" : keys);
}

constexpr std::array pattern_checks{too_common,       too_little_time, too_loud,        no_spread,    out_of_range,
                                    repeats_too_fast, chord_in_order,  advice_of_model, closes_early, advice_on_drums};

// Finds an earlier pattern that one and the same playing would fire.
class Twins {
 public:
  Remark remark_on(const Pattern& pattern, const Show& show, const Arming& arming) {
    std::vector<const Pattern*>& alike = by_shape_[shape_of(pattern)];
    for (const Pattern* other : alike) {
      if (!share_a_key(pattern, *other) || !share_a_rhythm(pattern, *other)) continue;
      if (!arming.fire_together(&pattern - show.patterns.data(), other - show.patterns.data())) continue;
      if (has_choices(pattern) || has_choices(*other)) {
        return fmt::format("can be played just like pattern {}, and that fires both. Remove one, or tell them apart",
                           in_quotes(other->name));
      }
      return fmt::format("is {} pattern {}, so one playing fires both. Remove one, or tell them apart",
                         pattern.notes[0].pitch == other->notes[0].pitch ? "identical to" : "a transposition of",
                         in_quotes(other->name));
    }
    if (alike.size() < most_compared) alike.push_back(&pattern);
    return std::nullopt;
  }

 private:
  static constexpr std::size_t most_compared = 256;

  // The intervals, and which notes sound together.
  static std::string shape_of(const Pattern& pattern) {
    std::string shape;
    for (const ChordSymbol& chord : pattern.chords)
      shape += fmt::format("{}:{}/{};", pitch_class(chord.root - pattern.chords[0].root), chord.tones, chord.bass);
    if (pattern.is_progression()) return shape;
    for (std::size_t index = 1; index < pattern.notes.size(); ++index) {
      shape += static_cast<char>(pattern.notes[index].pitch - pattern.notes[0].pitch);
      shape += pattern.notes[index].onset == pattern.notes[index - 1].onset ? '=' : ' ';
    }
    return shape;
  }

  static bool share_a_key(const Pattern& a, const Pattern& b) {
    const int shift = a.notes[0].pitch - b.notes[0].pitch;
    return allows(a.options.transpose, shift) || allows(b.options.transpose, shift);
  }

  static bool share_a_rhythm(const Pattern& a, const Pattern& b) {
    const double a_length = to_seconds(a.notes.back().onset);
    const double b_length = to_seconds(b.notes.back().onset);
    if (!a.has_rhythm || !b.has_rhythm || a_length == 0) return true;
    const TempoRange& a_range = a.options.tempo_range;
    const TempoRange& b_range = b.options.tempo_range;
    if (a_length / a_range.fastest > b_length / b_range.slowest) return false;
    if (b_length / b_range.fastest > a_length / a_range.slowest) return false;
    return std::ranges::equal(a.notes, b.notes, [&](const PatternNote& x, const PatternNote& y) {
      return std::abs(to_seconds(x.onset) * b_length / a_length - to_seconds(y.onset)) < 0.02;
    });
  }

  std::unordered_map<std::string, std::vector<const Pattern*>> by_shape_;
};

void advise_on_connections(const Show& show, std::vector<Advice>& advice) {
  const auto say = [&](std::string message) { advice.push_back({"", std::move(message)}); };
  for (auto input = show.inputs.begin(); input != show.inputs.end(); ++input) {
    if (input->filter.min_velocity >= hard_velocity) {
      say(fmt::format("input {} has min_velocity = {}, which leaves out most notes. Lower it.", in_quotes(input->name),
                      input->filter.min_velocity));
    }
    if (input->bend_range && input->instrument != Instrument::guitar && input->instrument != Instrument::wind) {
      say(fmt::format(R"(input {} has a bend_range, but hears no bends. Set instrument = "guitar" or "wind".)",
                      in_quotes(input->name)));
    }
    const auto twin = std::find_if(show.inputs.begin(), input, [&](const InputConfig& other) {
      return other.source == input->source && other.filter == input->filter;
    });
    if (twin != input) {
      say(fmt::format("input {} hears the same notes as input {}, so every match comes twice. Remove one.",
                      in_quotes(input->name), in_quotes(twin->name)));
    }
  }
  for (auto output = show.outputs.begin(); output != show.outputs.end(); ++output) {
    const auto twin = std::ranges::find(show.outputs.begin(), output, output->target, &OutputConfig::target);
    if (twin != output && !twin->on_match.empty() && !output->on_match.empty()) {
      say(fmt::format("output {} goes to the same place as output {}, which gets every match twice. Remove one.",
                      in_quotes(output->name), in_quotes(twin->name)));
    }
  }
  advise_on_sessions(show, advice);
  if (show.has_no_music()) say("the show has no [[pattern]] or [[score]], so nothing can match. Add one.");
  if (show.inputs.empty()) say("the show has no [[input]], so only `scan` can use it. Add one to run it live.");
  if (!show.inputs.empty() && show.outputs.empty() && !show.server.listen && !show.server.web) {
    say("the show has no [[output]] and no [server], so matches are only printed. Add one to tell other programs.");
  }
}

}  // namespace

std::vector<Advice> advise(const Show& show) {
  std::vector<Advice> advice;
  const Arming arming(show);
  Twins twins;
  const std::vector<double> chances = chance_of_matching(show.patterns);
  for (const Pattern& pattern : show.patterns) {
    const auto say = [&](const Remark& remark) {
      if (remark) advice.push_back({pattern.name, fmt::format("pattern {} {}.", in_quotes(pattern.name), *remark)});
    };
    for (const auto check : pattern_checks) say(check(pattern, show));
    say(too_loose(pattern, chances[&pattern - show.patterns.data()]));
    say(twins.remark_on(pattern, show, arming));
  }
  advise_on_rules(show, arming, advice);
  advise_on_scores(show, advice);
  advise_on_connections(show, advice);
  return advice;
}

}  // namespace notecue
