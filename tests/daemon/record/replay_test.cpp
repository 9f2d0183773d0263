// A scan of a take against the show that recorded it.
#include <catch2/catch.hpp>
#include <random>

#include "daemon/engine/gate_marker.hpp"
#include "daemon/engine/scanner.hpp"
#include "daemon/record/recorder.hpp"
#include "daemon/system/machine_clock.hpp"
#include "tests/config/waltz.hpp"
#include "tests/daemon/cues/engine_fixture.hpp"

namespace notecue::test::replay_test {
namespace {

using namespace std::chrono_literals;

// The matches and cues of a take, as the EngineFixture tells them.
struct Scanned final : ScanListener {
  Scanned(const Script& script, const std::filesystem::path& take) {
    Recording recording = read_recordings(take).at(0);
    input = recording.track_names.at(0);
    Scanner scanner(script, 1, *this);
    scanner.add(std::move(recording), *std::ranges::find(script.inputs, input, &InputConfig::name), 0);
    scanner.finish();
  }
  void on_event(const ShowEvent& event) override {
    if (const Trigger* trigger = pattern_trigger_in(event)) heard += std::string(trigger->name) + ' ';
    if (const auto* fired = std::get_if<CueEvent>(&event)) heard += '!' + *fired->name + ' ';
  }
  void on_done(const Recording& /*recording*/, const InputConfig& /*input*/, const ScanTally& /*tally*/) override {}
  void on_progress(const Recording& /*recording*/, double /*share*/) override {}

  std::string input;
  std::string heard;
};

TEST_CASE("A scan knows which pass of a cue a go has fired") {
  const Scratch folder;
  Reports reports;
  Recorder recorder(reports, machine_clock);
  recorder.configure(RecordConfig{folder.path()});
  EngineFixture show("[record]\n" + waltz_table() + bar_cue("three", "bar = 3") + bar_cue("end", "bar = 8"));
  show.tracer = [&](const Trace& trace) { recorder.add(trace); };
  std::string live;
  int now = 0;
  for (const Strike& strike : waltz_bars(whole_waltz)) {
    if (now == 0 && strike.milliseconds > 0) {
      for (int pass = 0; pass < 2; ++pass) live += show.order("go");
    }
    live += show.rest(std::chrono::milliseconds(strike.milliseconds - std::exchange(now, strike.milliseconds)));
    live += show.send(MidiMessage::of({{}, Pitch(strike.pitch), 80}));
  }
  CHECK(live == "!three !three !end ");
  recorder.close(30s);
  CHECK(Scanned(show.script(), note_files_at(folder.path()).at(0)).heard == live);
}

TEST_CASE("A scan has the counts, cooldowns and spent cues of the show, from before its take and from other inputs") {
  const std::string up = "C4 E4 G4 C5";
  const std::string text = "[record]\n" + input("keys") + input("pads") + pattern("up", up, "cooldown = 1.6") +
                           cue("up", "up", "every = 3") + cue("cool", "up", "cooldown = 7.1") +
                           cue("once", "up", "once = true") + "[[cue]]\nname = 'first'\nnote = 36\nonce = true\n";
  const unsigned seed = GENERATE(1, 2, 3);
  CAPTURE(seed);
  std::mt19937 random(seed);
  const Scratch folder;
  Reports reports;
  Recorder recorder(reports, machine_clock);
  recorder.configure(RecordConfig{folder.path()});
  EngineFixture show(text);
  show.play(up);
  show.tracer = [&](const Trace& trace) { recorder.add(trace); };
  show.load(text);

  std::map<std::string, std::string> live;
  for (const char* on : {"keys", "pads"}) live[on] += show.play("C2", 1, on);
  for (int turn = 0; turn < 30; ++turn) {
    const char* on = random() % 2 == 0 ? "keys" : "pads";
    live[on] += show.play(up, 1, on);
    show.rest(std::chrono::seconds(random() % 3));
    if (random() % 4 != 0) continue;
    const std::string heard = show.order(std::array{"fire-cue up", "fire up", "mute-cue up", "reset"}[random() % 4]);
    for (auto& [name, all] : live) all += heard;
  }
  recorder.close(30s);

  const auto takes = note_files_at(folder.path());
  REQUIRE(takes.size() == 2);
  for (const auto& take : takes) {
    const Scanned scanned(show.script(), take);
    CHECK(scanned.heard == live[scanned.input]);
  }
}

TEST_CASE("A gate's marker is read as it was written, and a damaged one is passed over") {
  const std::string text = "gate 1 2 -300 cue a  b";
  CHECK(GateMarker::of_text(text).value().text() == text);
  for (const char* bad : {"", "gate", "gate 1 2 3", "gate 1 -2 3 cue a", "gate 1 2147483647 3 cue a", "gates 1 2 3 a"})
    CHECK_FALSE(GateMarker::of_text(bad));
}

}  // namespace
}  // namespace notecue::test::replay_test
