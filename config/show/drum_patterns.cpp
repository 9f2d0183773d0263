#include "config/show/drum_patterns.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "config/formats/drum_name.hpp"
#include "config/text.hpp"

namespace notecue {

Audience::Audience(std::span<const InputConfig> inputs, const Tie& tie) {
  for (const InputConfig& input : inputs) {
    if (!tie.hears(input.name)) continue;
    const bool is_kit = input.instrument == Instrument::drums;
    (is_kit ? kits : others).push_back(input.name);
    if (input.instrument == Instrument::guitar) guitars.push_back(input.name);
    if (is_kit ||
        (input.instrument == Instrument::keys && input.filter.channels.admits({{}, drums::kick, 1, drum_channel})))
      drummed.push_back(input.name);
  }
  for (auto* names : {&kits, &others, &drummed, &guitars}) std::ranges::sort(*names);
}

bool looks_like_drums(std::string_view text, const Pattern& pattern, Transpose transpose) {
  const auto has = [&](std::initializer_list<Pitch> some) {
    return std::ranges::any_of(pattern.notes, [&](const PatternNote& note) {
      return std::ranges::count(some, drums::struck_by(note.pitch)) > 0;
    });
  };
  const auto is_of_kit = [](const PatternNote& note) { return has_drum_name(drums::struck_by(note.pitch)); };
  return text.find_first_of("ABCDEFGabcdefg") == std::string_view::npos && has({drums::kick, drums::snare}) &&
         (has({drums::hi_hat, drums::crash, drums::ride}) || transpose == Transpose::none) &&
         std::ranges::all_of(pattern.notes, is_of_kit);
}

std::optional<ChannelSet> drum_channels_for(const Audience& audience, const Recording& recording) {
  if (!audience.has_kit()) return std::nullopt;
  ChannelSet channels = 0;
  for (const Note& note : recording.notes) {
    if (!note.is_drum() && !audience.is_only_kits()) return std::nullopt;
    if (note.is_drum()) channels |= channel_bit(note.channel);
  }
  return channels != 0 ? std::optional(channels) : std::nullopt;
}

Pattern as_drums(Pattern pattern) {
  struct Stroke {
    PatternNote note;
    std::vector<Pitch> others{};
  };
  std::array<std::optional<Time>, Pitch::count> struck;
  std::vector<Stroke> strokes;
  for (std::size_t note = 0; note < pattern.notes.size(); ++note) {
    Stroke stroke{pattern.notes[note]};
    for (const Pitch key : keys_for(pattern, note)) {
      std::optional<Time>& before = struck[drums::struck_by(key).number()];
      if (before && stroke.note.onset - *before <= drums::flam) continue;
      before = stroke.note.onset;
      stroke.others.push_back(drums::struck_by(key));
    }
    if (stroke.others.empty()) continue;
    stroke.note.pitch = stroke.others.front();
    stroke.others.erase(stroke.others.begin());
    strokes.push_back(std::move(stroke));
  }
  std::ranges::sort(strokes, {}, [](const Stroke& one) { return std::tuple(one.note.onset, one.note.pitch); });
  pattern.notes.clear();
  pattern.alternatives.clear();
  for (const auto& [note, others] : strokes) {
    for (const Pitch other : others)
      pattern.alternatives.push_back({static_cast<std::uint32_t>(pattern.notes.size()), other});
    pattern.notes.push_back(note);
  }
  pattern.is_drums = true;
  return pattern;
}

void part_drums_from_pitches(Show& show) {
  const Audience everyone(show.inputs, {});
  if (everyone.drummed.empty()) return;
  for (PatternId id = 0; id < show.rules.size(); ++id) {
    Tie& tie = show.rules[id].tie;
    const Audience audience(show.inputs, tie);
    const auto& wanted = show.patterns[id].is_drums ? audience.drummed : audience.others;
    if (!wanted.empty() && wanted.size() < audience.kits.size() + audience.others.size()) tie.inputs = wanted;
  }
  if (!everyone.has_kit()) return;
  for (ScoreConfig& score : show.scores) {
    if (score.inputs.empty()) score.inputs = everyone.others;
  }
  if (show.library && show.library->inputs.empty()) show.library->inputs = everyone.others;
}

std::optional<std::string> advice_on_drums(const Pattern& pattern, const Show& show) {
  if (!pattern.is_drums) return std::nullopt;
  const auto& rule = show.rule_of(&pattern - show.patterns.data());
  const Audience audience(show.inputs, rule.tie);
  if (audience.is_deaf_to_drums()) return "names drums, " + std::string(deaf_to_drums);
  if (audience.has_kit() && rule.hold > Time::zero())
    return "has a hold, but a kit's strokes do not last, so it cannot fire there. Give it hold = 0";
  if (audience.has_kit() || audience.drummed.empty()) return std::nullopt;
  return "names drums, but input " + in_quotes(audience.drummed[0]) +
         R"( takes a rim or a second cymbal for another drum. Set instrument = "drums" on it)";
}

}  // namespace notecue
