#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <csignal>
#include <thread>

#include "config/files/read_file.hpp"
#include "config/formats/recording.hpp"
#include "daemon/events/midi_message.hpp"
#include "tests/e2e/jack_rig.hpp"
#include "tests/support/paths.hpp"

namespace notecue::test::jack_input_test {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;

std::vector<int> pitches_struck(const std::vector<Note>& notes) {
  std::vector<int> pitches;
  for (const Note& note : notes) {
    if (!note.is_release()) pitches.push_back(note.pitch.number());
  }
  return pitches;
}

std::filesystem::path recording_in(const Scratch& scratch) {
  for (const auto& file : std::filesystem::directory_iterator(scratch.path() / "recordings")) {
    if (file.path().extension() == ".mid") return file;
  }
  return {};
}

// Plays a file's first `length` through JACK. A busy machine can hold the player up and so spoil an entry, so what
// comes out is compared with what `scan` finds in the daemon's own recording. The notes that were held up come all at
// once, and a key that is among them twice must still count twice.
void perform(const std::filesystem::path& file, const std::string& pattern, Time length) {
  JackServer jack;
  jack.start();
  JackPeer& keyboard = jack.keyboard("pianist");
  const Scratch scratch;
  OscReceiver osc;
  Daemon daemon(scratch, jack_input("keys", "virtual:in") + "doubling = 0\n" + pattern + osc.output_table() +
                             "[record]\n[events]\nheartbeat = 0.2\n");
  std::vector<Note> notes = read_recordings(file).at(0).notes;
  std::erase_if(notes, [&](const Note& note) { return note.time > length; });

  keyboard.connect("pianist:out", "notecue:in");
  const auto start = std::chrono::steady_clock::now();
  for (const Note& note : notes) {
    std::this_thread::sleep_until(start + note.time);
    const MidiMessage message = MidiMessage::of(note);
    keyboard.send(
        {static_cast<char>(message.status), static_cast<char>(message.first), static_cast<char>(message.second)});
  }
  REQUIRE(prints(daemon, fmt::format(R"("counts":{{"notes":{},)", pitches_struck(notes).size())));
  REQUIRE(daemon.stop(SIGTERM) == 0);
  const auto recording = recording_in(scratch);
  const std::vector<Note> heard = read_recordings(recording).at(0).notes;
  CHECK(pitches_struck(heard) == pitches_struck(notes));

  const std::vector<Event> live = daemon.matches();
  const std::vector<Event> scanned = scan_matches({"-c", scratch.path() / "show.toml", recording});
  REQUIRE(!live.empty());
  REQUIRE(scanned.size() >= live.size());
  // A scan also waits out the silence after the end, which the daemon was not given.
  if (scanned.size() > live.size()) CHECK(scanned[live.size()].at > to_seconds(heard.back().time));
  REQUIRE(osc.matches().size() == live.size());
  for (std::size_t entry = 0; entry < live.size(); ++entry) {
    CAPTURE(entry);
    CHECK(live[entry].last == scanned[entry].last);
    CHECK(live[entry].at == scanned[entry].at);
    CHECK(live[entry].transpose == scanned[entry].transpose);
    CHECK(osc.matches()[entry].pattern == scanned[entry].pattern);
    CHECK(osc.matches()[entry].transpose == scanned[entry].transpose);
    CHECK(osc.matches()[entry].tempo == Approx(scanned[entry].tempo).epsilon(0.001));
  }
}

TEST_CASE("A pianist's fugue through a JACK port gives one OSC message for each entry, as scan finds them") {
  const auto fugue = shared("data/fugues/bwv848");
  if (!fugue) return;
  const auto pattern =
      fmt::format("[[pattern]]\nname = 'subject'\nfile = '{}/patterns/subject.mid'\n", fugue->string());
  perform(*fugue / "take1.mid", pattern, 14s);
}

TEST_CASE("The demo's first entry through a JACK port gives one OSC message") {
  const auto demo = source_dir() / "config/examples/demo";
  const std::string show = read_file(demo / "show.toml");
  perform(demo / "performance.tsv", show.substr(show.find("[[pattern]]")), 7500ms);
}

TEST_CASE("The notes of one JACK period keep their spacing") {
  JackServer jack(2048);
  jack.start();
  JackPeer& keyboard = jack.keyboard("pianist");
  const Scratch scratch;
  Daemon daemon(scratch, jack_input("keys", "virtual:in") + "[[pattern]]\nname = 'chord'\nnotes = '[C4 E4 G4]'\n");
  keyboard.connect("pianist:out", "notecue:in");
  keyboard.send_in_one_cycle({{100, note_on(60)}, {580, note_on(64)}, {1060, note_on(67)}});
  REQUIRE(daemon.matched(1));
  CHECK(daemon.matches()[0].end - daemon.matches()[0].start == Approx(960 / JackServer::rate).margin(0.0011));
}

TEST_CASE("A JACK port hears what follows an unfinished system exclusive message, and a whole one") {
  JackServer jack;
  jack.start();
  JackPeer& keyboard = jack.keyboard("pianist");
  const Scratch scratch;
  Daemon daemon(scratch, jack_input("keys", "virtual:in") + arpeggio);
  keyboard.connect("pianist:out", "notecue:in");
  keyboard.send("\xF0\x43\x10");
  keyboard.play_arpeggio();
  CHECK(daemon.matched(1));

  keyboard.send("\xF0\x43\x10\x4C\x08\x09\x07\x00\xF7"s);  // makes channel 10 an instrument
  play_arpeggio([&](std::uint8_t pitch) { keyboard.send({'\x99', static_cast<char>(pitch), 100}); });
  CHECK(daemon.matched(2));
}

}  // namespace
}  // namespace notecue::test::jack_input_test
