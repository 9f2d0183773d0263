#include "config/formats/selection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>

#include "config/formats/file_drums.hpp"
#include "config/formats/phrase.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"
#include "matchers/core/note_filter.hpp"

namespace notecue {
namespace {

// With one ? for each run of other letters. A MIDI file does not say what its names' bytes mean, so only this much of
// one that is not UTF-8 can be compared.
std::string ascii_outline(std::string_view name) {
  std::string outline;
  for (const char byte : name) {
    const bool is_ascii = static_cast<unsigned char>(byte) < 0x80;
    if (is_ascii || !outline.ends_with('?')) outline += is_ascii ? byte : '?';
  }
  return outline;
}

std::pair<std::int32_t, float> position_of(const Spot& spot) { return {spot.bar, spot.beat}; }

class Selector {
 public:
  Selector(const Recording& recording, const Selection& selection, const std::string& place)
      : recording_(recording), selection_(selection), place_(place) {}

  [[nodiscard]] std::vector<std::size_t> select() const {
    const std::vector<bool> tracks = chosen_tracks();
    const ChannelChoice channels = selection_.channels ? ChannelChoice(*selection_.channels) : ChannelChoice();
    const auto misheard = !selection_.channels && is_midi() ? misheard_on_ten(recording_) : std::vector<std::size_t>();
    const auto fits = [](std::uint8_t wanted, std::uint8_t is) { return wanted == 0 || is == 0 || wanted == is; };
    std::vector<bool> by_tablature(tracks.size());
    for (const auto& [part, staff, notation_part] : recording_.tablatures) {
      if (tracks[part] && fits(selection_.staff, staff)) by_tablature[notation_part] = true;
    }
    std::vector<std::size_t> chosen;
    for (std::size_t index = 0; index < recording_.notes.size(); ++index) {
      const Note& note = recording_.notes[index];
      if (note.is_release()) continue;
      const Spot spot = recording_.spots.empty() ? Spot() : recording_.spots[index];
      if (!recording_.tracks.empty()) {
        const std::uint32_t track = recording_.tracks[index];
        const bool is_chosen = (tracks[track] && fits(selection_.staff, spot.staff)) || by_tablature[track];
        const bool is_misheard = note.channel == drum_channel && std::ranges::binary_search(misheard, index);
        if (!is_chosen || channels.admits(note) == is_misheard) continue;
      }
      if (fits(selection_.voice, spot.voice)) chosen.push_back(index);
    }
    if (chosen.empty()) fail_empty();
    if (selection_.bars && recording_.format != NoteFormat::table) keep_bars(*selection_.bars, chosen);
    return chosen;
  }

 private:
  [[nodiscard]] bool is_midi() const { return recording_.format == NoteFormat::midi; }
  [[nodiscard]] const char* track_word() const { return is_midi() ? "track" : "part"; }

  [[noreturn]] void fail(const std::string& fault, const std::string& cure) const {
    const std::string name =
        recording_.is_row() ? recording_.name : std::filesystem::path(recording_.name).filename().string();
    throw InputError(place_, in_quotes(name) + ' ' + fault, cure);
  }

  // A score's part also goes by its id, or by a piece of its name.
  [[nodiscard]] std::vector<bool> chosen_tracks() const {
    std::vector<bool> chosen(recording_.track_names.size());
    const auto choose = [&](const auto& fits) {
      for (std::size_t track = 0; track < chosen.size(); ++track) chosen[track] = fits(track);
      return std::count(chosen.begin(), chosen.end(), true);
    };
    const auto* name = std::get_if<std::string>(&selection_.track);
    if (name == nullptr) {
      const auto* number = std::get_if<std::uint32_t>(&selection_.track);
      choose([&](std::size_t track) { return number == nullptr || *number == track + 1; });
      return chosen;
    }
    const std::string wanted = lower_case(*name);
    const auto name_of = [&](std::size_t track) { return lower_case(valid_utf8(recording_.track_names[track])); };
    auto count = choose([&](std::size_t track) { return name_of(track) == wanted; });
    const auto fits = [&](std::size_t track) {
      return name_of(track).find("\uFFFD") != std::string::npos &&
             ascii_outline(name_of(track)) == ascii_outline(wanted);
    };
    if (count == 0) count = choose(fits);
    if (is_midi()) return chosen;
    if (count == 0)
      count = choose([&](std::size_t track) { return lower_case(recording_.track_ids[track]) == wanted; });
    if (count == 0) count = choose([&](std::size_t track) { return name_of(track).find(wanted) != std::string::npos; });
    if (count > 1)
      fail("has several parts named " + in_quotes(*name), "Set part to the number of one: " + tracks_text());
    return chosen;
  }

  // A player is seldom right on the closing beat, and a chord's notes do not come at once.
  void add_late_notes(const BarRange& bars, const std::vector<std::size_t>& chosen,
                      std::vector<std::size_t>& inside) const {
    constexpr float most_quarters_late = 0.05F;
    const auto is_at_end = [&](std::size_t index) { return bars.is_end_reached_at(recording_.spots[index]); };
    const auto first = std::ranges::find_if(chosen, is_at_end);
    if (first == chosen.end()) return;
    const Spot& spot = recording_.spots[*first];
    const float quarters_a_beat = spot.beat > 1 ? spot.offset / (spot.beat - 1) : 1;
    const bool is_near = spot.bar == bars.last && (spot.beat - bars.to_beat) * quarters_a_beat <= most_quarters_late;
    if (!is_near && !bars.contains(spot)) return;
    for (auto index = first; index != chosen.end(); ++index) {
      if (recording_.notes[*index].time - recording_.notes[*first].time > chord_window) break;
      if (inside.empty() || *index > inside.back()) inside.push_back(*index);
    }
  }

  void keep_bars(const BarRange& bars, std::vector<std::size_t>& chosen) const {
    if (recording_.spots.empty())
      fail("is timed in SMPTE frames, so it has no bars", "Export it timed in beats, or remove bars");
    const auto position = [&](std::size_t index) { return position_of(recording_.spots[index]); };
    std::vector<std::size_t> inside;
    std::ranges::copy_if(chosen, std::back_inserter(inside),
                         [&](std::size_t index) { return bars.contains(recording_.spots[index]); });
    if (bars.ends_on_beat && recording_.format != NoteFormat::musicxml) add_late_notes(bars, chosen, inside);
    if (inside.empty()) {
      const auto [first, last] = std::ranges::minmax(chosen, {}, position);
      fail(bars.first == bars.last ? fmt::format("has no notes in bar {}", bars.first)
                                   : fmt::format("has no notes in bars {} to {}", bars.first, bars.last),
           fmt::format("The chosen notes lie in bars {} to {}; `notecue notes FILE` lists them", position(first).first,
                       position(last).first));
    }
    if (recording_.format != NoteFormat::musicxml) return inside.swap(chosen);  // no bar comes twice
    const auto [lowest, highest] = std::ranges::minmax(inside, {}, position);
    std::optional<Time> start;
    for (const std::size_t index : inside) {
      const Time time = recording_.notes[index].time;
      if (position(index) == position(lowest)) start = time;
      if (!start || position(index) != position(highest)) continue;
      std::erase_if(chosen, [&](std::size_t each) {
        return recording_.notes[each].time < *start || recording_.notes[each].time > time;
      });
      return;
    }
    fail(fmt::format("never plays bar {} after bar {}", position(highest).first, position(lowest).first),
         "Choose bars that follow one another");
  }

  [[nodiscard]] std::string tracks_text() const {
    struct Contents {
      std::size_t notes = 0;
      ChannelSet channels = 0;
      std::set<int> staves, voices;
    };
    std::vector<Contents> tracks(recording_.track_names.size());
    for (std::size_t index = 0; index < recording_.tracks.size(); ++index) {
      if (recording_.notes[index].is_release()) continue;
      Contents& contents = tracks[recording_.tracks[index]];
      ++contents.notes;
      contents.channels |= channel_bit(recording_.notes[index].channel);
      if (is_midi()) continue;
      contents.staves.insert(recording_.spots[index].staff);
      contents.voices.insert(recording_.spots[index].voice);
    }
    std::string text;
    for (std::size_t track = 0; track < tracks.size(); ++track) {
      const auto& [notes, channels, staves, voices] = tracks[track];
      if (notes == 0) continue;
      if (text.size() > 1000) return text + "; ...";
      const std::string& name = recording_.track_names[track];
      std::string where =
          is_midi() ? fmt::format("on channel{} {}", std::has_single_bit(channels) ? "" : "s", channels_text(channels))
                    : fmt::format("in voice{} {}", voices.size() > 1 ? "s" : "", fmt::join(voices, ", "));
      if (staves.size() > 1) where += fmt::format(" on staves {}", fmt::join(staves, ", "));
      text += fmt::format("{}{} {}{} ({} {})", text.empty() ? "" : "; ", track_word(), track + 1,
                          name.empty() ? "" : ' ' + in_quotes(name), count_of(notes, "note"), where);
    }
    return text;
  }

  [[noreturn]] void fail_empty() const {
    const std::string tracks = tracks_text();
    if (tracks.empty()) fail("has no notes", "Record or export the phrase again");
    std::string where;
    if (const auto* number = std::get_if<std::uint32_t>(&selection_.track))
      where = fmt::format(" in {} {}", track_word(), *number);
    if (const auto* name = std::get_if<std::string>(&selection_.track))
      where = fmt::format(" in a {} named {}", track_word(), in_quotes(*name));
    if (selection_.voice != 0 && !is_midi()) where += fmt::format(" in voice {}", selection_.voice);
    if (selection_.staff != 0 && !is_midi()) where += fmt::format(" on staff {}", selection_.staff);
    if (selection_.channels) where += " on channel " + channels_text(*selection_.channels);
    if (where.empty()) {
      const int channel = recording_.notes[0].channel;
      const bool has_one =
          std::ranges::count(recording_.notes, channel, &Note::channel) == std::ssize(recording_.notes);
      fail("has only drums", "To match them, set channel = " + (has_one ? std::to_string(channel) : "\"all\""));
    }
    fail("has no notes" + where,
         fmt::format("Set {} to choose from {}", is_midi() ? "track or channel" : "part, staff or voice", tracks));
  }

  const Recording& recording_;
  const Selection& selection_;
  const std::string& place_;
};

}  // namespace

std::vector<std::size_t> selected_notes(const Recording& recording, const Selection& selection,
                                        const std::string& place) {
  return Selector(recording, selection, place).select();
}

}  // namespace notecue
