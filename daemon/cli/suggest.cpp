#include "daemon/cli/suggest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "config/formats/pitch_name.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/events/event_lines.hpp"
#include "daemon/system/log.hpp"

namespace notecue {
namespace {

std::string figure_text(const repeats::Figure& figure) {
  constexpr int beat = repeats::Figure::ticks_a_beat;
  std::string text;
  for (std::size_t at = 0; at < figure.pitches.size(); ++at) {
    text += (at == 0 ? "" : " ") + pitch_name(figure.pitches[at]);
    if (at >= figure.ticks.size()) continue;
    const int common = std::gcd(figure.ticks[at], beat);
    text += fmt::format(":{}", figure.ticks[at] / common);
    if (common != beat) text += fmt::format("/{}", beat / common);
  }
  return text;
}

// What its patterns are named after: short, and safe between quotes.
std::string pattern_stem_of(const Recording& recording) {
  constexpr std::size_t most_bytes = 40;
  std::string stem =
      printable(recording.is_row() ? recording.name : std::filesystem::path(recording.name).stem().string());
  std::erase_if(stem, [](char letter) { return letter == '"' || letter == '\\'; });
  std::size_t size = 0;
  while (size < std::min(stem.size(), most_bytes)) size += character_size(std::string_view(stem).substr(size));
  return std::string(trimmed(stem.substr(0, size)));
}

std::string pattern_table(const std::string& name, const repeats::Theme& theme) {
  constexpr std::size_t most_listed = 8;
  std::string times;
  for (std::size_t index = 0; index < std::min(theme.playings.size(), most_listed); ++index) {
    times += (index == 0 ? "" : ", ") + clock_text(theme.playings[index].front().time);
  }
  // The show that it is added to may have another middle_c.
  return fmt::format("\n# Played {} times: {}{}\n[[pattern]]\nname = \"{}\"\nnotes = \"{}\"\nmiddle_c = \"C4\"\n{}{}",
                     theme.playings.size(), times, theme.playings.size() > most_listed ? ", ..." : "", name,
                     figure_text(theme.figure),
                     theme.figure.ticks.empty() ? "" : fmt::format("tempo = {}\n", theme.figure.tempo),
                     theme.across_channels ? "across_channels = true\n" : "");
}

std::string suggestion_json(const std::string& name, const repeats::Theme& theme, const Recording& recording) {
  JsonLine json;
  json.text("kind", "pattern").text("name", name).text("notes", figure_text(theme.figure));
  if (!theme.figure.ticks.empty()) json.integer("tempo", theme.figure.tempo);
  if (theme.across_channels) json.flag("across_channels", true);
  std::vector<JsonLine> playings;
  for (const std::vector<Note>& notes : theme.playings) {
    playings.emplace_back().seconds("start", notes.front().time).seconds("end", notes.back().time);
  }
  return json.text("source", recording.name)
      .objects("playings", playings)
      .text("toml", pattern_table(name, theme))
      .line();
}

}  // namespace

Suggester::Suggester(const RepeatsOptions& options) : options_(options) {
  if (options.min_length > repeats::max_theme_moves) {
    throw InputError("--min-length", fmt::format("a suggestion has at most {} intervals", repeats::max_theme_moves),
                     "Lower it");
  }
}

void Suggester::add(const Recording& recording, const repeats::Line& tones) {
  const auto themes = repeats::find_themes(
      recording.notes, tones, {static_cast<std::size_t>(options_.top), options_.min_length, recording.has_rhythm});
  if (themes.empty()) {
    flush_output();
    log::info(fmt::format("{}: no figure of {} notes or more both comes again and is rare enough for a cue.",
                          printable(recording.name), std::max(options_.min_length, repeats::min_theme_moves) + 1));
  }
  const std::string stem = pattern_stem_of(recording);
  for (const repeats::Theme& theme : themes) {
    const std::string name = fmt::format("{}-{}", stem, ++counts_[stem]);
    print(options_.json ? suggestion_json(name, theme, recording) : pattern_table(name, theme));
  }
}

}  // namespace notecue
