#include "tests/fuzz/playing.hpp"

#include <fmt/core.h>

#include "config/formats/note_text.hpp"
#include "config/show/load_show.hpp"
#include "daemon/engine/lane.hpp"
#include "daemon/events/event_lines.hpp"
#include "daemon/learn/notation.hpp"
#include "daemon/outputs/renderer.hpp"
#include "daemon/rehearse/near_misses.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/support/midi_bytes.hpp"

namespace notecue::test {
namespace {

constexpr const char* theme = "C4:1 E4:1/2 G4:1/2 C5:1 A4:1/2 F#4:1/2 D4:1 G4";

// One source's way from notes to the bytes that are sent and printed.
class Performance final : EventSink {
 public:
  Performance(const Show& show, const Script& script, const InputConfig& input = {})
      : show_(show), rules_(script, *this), lane_(rules_, source_, input, this) {}

  void hear(const MidiMessage& message) { lane_.hear(message); }
  void hear(const Note& note) {
    lane_.hear(MidiMessage::of(note));
    lane_.progress(note.pitch.number() % show_.patterns.size(), note.time);
  }
  void finish() { lane_.advance(never); }

 private:
  void on_event(const ShowEvent& event) noexcept override {
    json_of(event, 1);
    text_of(event);
    const auto* cue = std::get_if<CueEvent>(&event);
    if (cue == nullptr) return;

    for (const SendConfig& send : show_.cues[cue->index].sends)
      renderer_.render(send.message, {cue->trigger, *cue->name});
  }

  const Show& show_;
  std::string source_ = "keys";
  Rules rules_;
  Lane lane_;
  Renderer renderer_;
};

// From nothing to a minute, and finest where music has them.
Time gap_of(std::uint8_t byte) { return Time(4 * byte * byte * byte); }

std::vector<Note> notes_of(std::string_view bytes) {
  constexpr std::size_t most = 150;
  std::vector<Note> notes;
  for (Time time{}; bytes.size() >= 3 && notes.size() < most; bytes.remove_prefix(3)) {
    const auto byte = [&](std::size_t at) { return static_cast<std::uint8_t>(bytes[at]); };
    time += gap_of(byte(0));
    notes.push_back({time, Pitch(byte(1) & 0x7F), static_cast<std::uint8_t>(byte(1) < 0x80 ? byte(2) / 2 | 1 : 0),
                     static_cast<std::uint8_t>(byte(2) % 2 + 1)});
  }
  return notes;
}

Show show_with_every_model() {
  std::string text = "[events]\nskipped = true\n";
  int number = 0;
  for (const char* keys : {"group = 'g'", "inversion = true\nsensitivity = 1", "rhythm = false",
                           "model = 'delta-gamma'\ndelta = 1\ngamma = 3", "model = 'indel'\nk = 2\nvoice = 'top'",
                           "model = 'edit'\nk = 2\ngroup = 'g'", "model = 'gaps'\nalpha = 2", "model = 'exact'",
                           "model = 'time-scaled'\nchannels = [1]", "model = 'time-warped'", "model = 'contour'"}) {
    text += fmt::format("[[pattern]]\nname = '{}'\nnotes = '{}'\n{}\n", ++number, theme, keys);
  }
  text += fmt::format("[[pattern]]\nname = 'long'\nnotes = '{}:1 r:? [C4 E4 G4]:1 B4:1 C5'\ngroup = 'g'\n", theme);
  return show_of_text("show.toml", text + "[[pattern]]\nname = 'chord'\nnotes = '[C4 E4 G4]'\n");
}

Show show_of_band() {
  std::string text = sample_show;
  for (const char* instrument : {"guitar", "wind", "drums"})
    text += fmt::format("[[input]]\nname = '{0}'\nfrom = 'virtual:{0}'\ninstrument = '{0}'\n", instrument);
  return show_of_text(fuzzed_show(),
                      text +
                          "[[pattern]]\nname = 'fill'\nnotes = 'snare:1/4 tom:1/4 [kick crash]'\n"
                          "[[cue]]\ncontroller = 80\ngoto = 'next'\n[[cue]]\nprogram = 5\ngoto = 'one'\n");
}

}  // namespace

void play_as_written(const Show& show) {
  const Script script(show);
  Performance performance(show, script);
  Time start{};
  for (const Pattern& pattern : std::span(show.patterns).first(std::min<std::size_t>(show.patterns.size(), 3))) {
    for (const PatternNote& note : pattern.notes) performance.hear({start + note.onset, note.pitch});
    start += pattern.notes.back().onset + std::chrono::seconds(1);
  }
  performance.finish();
}

std::string sample_performance() {
  std::string bytes;
  for (const int slip : {0, 0, 3}) {
    for (const auto& [gap, pitch] :
         {std::pair{120, 60}, {50, 64}, {40, 67}, {40, 72 + slip}, {50, 69}, {40, 66}, {40, 62}, {50, 67}}) {
      bytes += {static_cast<char>(gap), static_cast<char>(pitch), 100};
    }
  }
  return bytes;
}

void perform(std::string_view bytes) {
  static const Show show = show_with_every_model();
  static const Script script(show);
  static const auto lenient = std::make_shared<const LenientShow>(script);
  Performance performance(show, script);
  NearMisses near_misses(lenient, {});
  for (const Note& note : notes_of(bytes)) {
    performance.hear(note);
    near_misses.hear(note);
  }
  performance.finish();
  for (const NearMiss& miss : near_misses.advance(never)) near_miss_json(miss, "keys");
}

void learn_from(std::string_view bytes) {
  PlayingCutter cutter({}, std::chrono::seconds(5));
  for (const Note& note : notes_of(bytes)) cutter.hear(note);
  cutter.advance(never);
  std::vector<Playing> playings = cutter.take_finished();
  playings.resize(std::min(playings.size(), most_playings));
  if (playings.empty()) return;
  const Consensus consensus = consensus_of(playings);
  parse_note_text(notation_of(consensus.strokes, bytes.size() % 2 == 0).notes);
}

std::string sample_band() {
  return from_hex(
      "00 B0 65 00 00 B0 64 00 00 B0 06 0C 00 90 3C 64 30 91 40 50 10 E1 00 50 20 81 40 00 08 92 43 14 30 90 48 64"
      "00 B0 40 7F 30 99 26 64 10 99 26 30 20 99 30 64 20 99 24 64 00 99 31 64 40 B0 50 7F 40 C0 05 00 40 D0 30 00");
}

void play_in_band(std::string_view bytes) {
  constexpr std::size_t size = 4, most = 200;
  static const Show show = show_of_band();
  static const Script script(show);
  for (const InputConfig& input : script.inputs) {
    Performance performance(show, script, input);
    Time time{};
    for (auto rest = bytes_of(bytes.substr(0, most * size)); rest.size() >= size; rest = rest.subspan(size)) {
      MidiMessage message{time += gap_of(rest[0]), rest[1], rest[2], rest[3]};
      message.status |= 0x80;
      message.first &= 0x7F;
      message.second &= message.has_one_data_byte() ? 0 : 0x7F;
      if (message.kind() != 0xF0) performance.hear(message);
    }
    performance.finish();
  }
}

}  // namespace notecue::test
