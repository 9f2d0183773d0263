#include "daemon/cli/notes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "config/formats/pitch_name.hpp"
#include "config/formats/recording.hpp"
#include "config/text.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/log.hpp"
#include "daemon/outputs/event_json.hpp"

namespace notecue {
namespace {

void print_notes_json(const Recording& recording) {
  for (const Note& note : recording.notes) {
    if (note.is_release()) continue;
    JsonLine json;
    json.seconds("time", note.time).integer("pitch", note.pitch.number());
    json.integer("velocity", note.velocity).integer("channel", note.channel);
    if (recording.is_row()) json.text("source", recording.name);
    print(json.line());
  }
}

void print_notes_table(const Recording& recording) {
  if (recording.is_row()) print(printable(recording.name) + '\n');
  print(fmt::format("     time  note  pitch  velocity  channel{}\n", recording.is_row() ? "" : "  track"));
  for (std::size_t index = 0; index < recording.notes.size(); ++index) {
    const Note& note = recording.notes[index];
    if (note.is_release()) continue;
    print(fmt::format("{:9.3f}  {:4}  {:5}  {:8}  {:7}{}\n", to_seconds(note.time), pitch_name(note.pitch),
                      note.pitch.number(), note.velocity, note.channel,
                      recording.is_row() ? "" : fmt::format("  {:5}", recording.tracks[index] + 1)));
  }
}

}  // namespace

int notes_command(const NotesOptions& options) {
  for (Recording& recording : read_recordings(options.file, log::warn)) {
    // A take is in the order that it was heard in. It has one track, so its `tracks` need no sorting.
    if (recording.take_origin) {
      std::ranges::stable_sort(recording.notes, {},
                               [](const Note& note) { return std::tuple(note.time, note.pitch, note.channel); });
    }
    (options.json ? print_notes_json : print_notes_table)(recording);
  }
  return 0;
}

}  // namespace notecue
