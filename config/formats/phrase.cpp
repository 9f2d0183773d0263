#include "config/formats/phrase.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <tuple>
#include <utility>

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "matchers/core/note_filter.hpp"

namespace notecue {
namespace {

bool selects_track(const Selection& selection, const Recording& recording, std::uint32_t track) {
  if (const auto* number = std::get_if<std::uint32_t>(&selection.track)) return *number == track + 1;
  const auto* name = std::get_if<std::string>(&selection.track);
  return name == nullptr || lower_case(*name) == lower_case(valid_utf8(recording.track_names[track]));
}

std::string tracks_text(const Recording& recording) {
  struct Contents {
    std::size_t notes = 0;
    ChannelSet channels = 0;
  };
  std::vector<Contents> tracks(recording.track_names.size());
  for (std::size_t index = 0; index < recording.tracks.size(); ++index) {
    if (recording.notes[index].is_release()) continue;
    Contents& contents = tracks[recording.tracks[index]];
    ++contents.notes;
    contents.channels |= channel_bit(recording.notes[index].channel);
  }
  std::string text;
  for (std::size_t track = 0; track < tracks.size(); ++track) {
    if (tracks[track].notes == 0) continue;
    if (text.size() > 1000) return text + "; ...";
    const std::string& name = recording.track_names[track];
    text += fmt::format("{}track {}{} ({} on channel{} {})", text.empty() ? "" : "; ", track + 1,
                        name.empty() ? "" : ' ' + in_quotes(name), count_of(tracks[track].notes, "note"),
                        std::has_single_bit(tracks[track].channels) ? "" : "s", channels_text(tracks[track].channels));
  }
  return text;
}

[[noreturn]] void fail_empty(const Recording& recording, const Selection& selection, const std::string& place) {
  const std::string file = in_quotes(std::filesystem::path(recording.name).filename().string());
  const std::string tracks = tracks_text(recording);
  if (tracks.empty()) throw InputError(place, file + " has no notes", "Record or export the phrase again");
  std::string where;
  if (const auto* number = std::get_if<std::uint32_t>(&selection.track)) where = fmt::format(" in track {}", *number);
  if (const auto* name = std::get_if<std::string>(&selection.track)) where = " in a track named " + in_quotes(*name);
  if (selection.channels) where += " on channel " + channels_text(*selection.channels);
  if (where.empty()) throw InputError(place, file + " has only drums", "To match them, set channel = 10");
  throw InputError(place, file + " has no notes" + where, "Set track or channel to choose from " + tracks);
}

}  // namespace

Pattern phrase_of(const Recording& recording, const Selection& selection, const std::string& place, Time together) {
  NoteFilter filter;
  if (!recording.is_row()) filter.channels = selection.channels.value_or(filter.channels);
  Pattern pattern;
  pattern.has_rhythm = recording.has_rhythm;
  std::array<std::optional<Time>, Pitch::count> struck;
  std::optional<Time> start;
  Time chord{};
  ChannelSet channels = 0;
  for (std::size_t index = 0; index < recording.notes.size(); ++index) {
    const Note& note = recording.notes[index];
    if (note.is_release() || !filter.admits(note)) continue;
    if (!recording.is_row() && !selects_track(selection, recording, recording.tracks[index])) continue;
    auto& previous = struck[note.pitch.number()];
    if (previous && note.time - *previous < filter.doubling) continue;
    previous = note.time;
    channels |= channel_bit(note.channel);
    if (!start || note.time - chord > together) chord = note.time;
    if (!start) start = note.time;
    pattern.notes.push_back({chord - *start, note.pitch});
  }
  if (pattern.notes.empty()) fail_empty(recording, selection, place);
  std::ranges::sort(pattern.notes, {}, [](const PatternNote& note) { return std::tuple(note.onset, note.pitch); });
  pattern.notes.erase(std::unique(pattern.notes.begin(), pattern.notes.end()), pattern.notes.end());
  pattern.notes.shrink_to_fit();
  pattern.options.across_channels = !std::has_single_bit(channels);
  return pattern;
}

void drop_rhythm(Pattern& pattern) {
  pattern.has_rhythm = false;
  Time written{};
  Time even{};
  for (PatternNote& note : pattern.notes) {
    if (note.onset != written) even += std::chrono::milliseconds(500);
    written = std::exchange(note.onset, even);
  }
}

std::string channels_text(ChannelSet channels) {
  std::string text;
  for (int channel = 1; channel <= 16; ++channel) {
    if ((channels & channel_bit(channel)) != 0) text += fmt::format("{}{}", text.empty() ? "" : ", ", channel);
  }
  return text;
}

}  // namespace notecue
