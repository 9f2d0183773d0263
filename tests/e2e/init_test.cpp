#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "config/files/read_file.hpp"
#include "config/show/address.hpp"
#include "config/show/load_show.hpp"
#include "daemon/cli/starter_show.hpp"
#include "daemon/ports/port_choice.hpp"
#include "tests/e2e/cli_fixture.hpp"
#include "tests/support/scratch.hpp"

namespace notecue::test::init_test {
namespace {

using Catch::Contains;

TEST_CASE("init writes a show that passes check without a warning, and never replaces a file") {
  const CliFixture cli;
  CHECK(cli.values("warnings", "notecue init >/dev/null && notecue check --json show.toml") == "0");
  const std::filesystem::path show = cli.write("show.toml", "mine");
  const Outcome again = cli.run("notecue init");
  CHECK(again.status == 2);
  CHECK_THAT(again.err, Contains("show.toml: it already exists"));
  CHECK(read_file(show) == "mine");
  CHECK(cli.run("ln -s absent link.toml; notecue init link.toml").status == 2);
  CHECK_FALSE(exists(cli.path() / "absent"));
}

TEST_CASE("learn keeps the comments of init's example with it") {
  const CliFixture cli;
  REQUIRE(cli.run("notecue init && notecue learn mine --from themes/theme.mid").status == 0);
  const std::string show = read_file(cli.path() / "show.toml");
  CHECK(show.find("# sensitivity") < show.find("name = \"mine\""));
}

TEST_CASE("init's show chooses the first port of each instrument, by a name without numbers that change") {
  const auto chosen_from = [](const std::vector<MidiPort>& ports) {
    const Scratch scratch;
    std::string chosen;
    for (const InputConfig& input :
         load_show(scratch.write("show.toml", starter_show({true, ports, ports}).text)).inputs) {
      const auto* wanted = std::get_if<MidiPortSource>(&input.source);
      chosen += wanted == nullptr ? to_string(input.source)
                                  : fmt::format("{}={};", wanted->name, choose_port(*wanted, ports, {}) - ports.data());
    }
    return chosen;
  };
  const auto alsa = [](const char* name) { return MidiPort{MidiApi::alsa, name, {}}; };
  const MidiPort through = alsa("Midi Through:Midi Through Port-0 14:0");
  const MidiPort bridged{MidiApi::jack, "a2j:Key [20] (capture): Key MIDI 1", {}};
  CHECK(chosen_from({through, alsa("notecue:in 128:0")}) == "virtual:in");
  CHECK(chosen_from({through, alsa("Key:Key 1 20:0"), alsa("Key:Key DAW 20:1"), alsa("Key:Key 1 24:0"), bridged}) ==
        "Key:Key 1=1;Key:Key 1=3;");
  CHECK(chosen_from({bridged, {MidiApi::jack, "system:midi_capture_2", {"alsa_pcm:Pad/midi_1"}}}) ==
        "Key MIDI 1=0;alsa_pcm:Pad/midi_1=1;");
  CHECK(chosen_from({alsa("\"A\\B\" Fl\xF6te\n:x 20:0")}) == "\"A\\B\" Fl=0;");
}

}  // namespace
}  // namespace notecue::test::init_test
