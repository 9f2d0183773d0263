#include <unistd.h>

#include <catch2/catch.hpp>

#include "config/files/read_file.hpp"
#include "config/input_error.hpp"
#include "daemon/live/continuity.hpp"
#include "daemon/system/machine_clock.hpp"
#include "tests/daemon/cues/engine_fixture.hpp"
#include "tests/support/loopback.hpp"

namespace notecue::test::state_test {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;
using Catch::Contains;
namespace fs = std::filesystem;

const std::string up = pattern("up", "C4 E4 G4 C5");
const std::string small_show = up + pattern("a b", "F#3 D#3 C#3 A#2") + scene("1", "") + scene("act 2", "") +
                               cue("once", "up", "once = true") + cue("3 times", "up", "every = 3");

NamedState state_of(const EngineFixture& show) { return NamedState::of(show.script(), show.show_state(), show.now()); }

// The service manager's folder in memory, for as long as this lasts; none if it is empty.
struct RuntimeFolder {
  explicit RuntimeFolder(const fs::path& folder) {
    ::unsetenv("XDG_RUNTIME_DIR");
    ::setenv("RUNTIME_DIRECTORY", folder.c_str(), 1);
  }
  ~RuntimeFolder() { ::unsetenv("RUNTIME_DIRECTORY"); }
};

TEST_CASE("A saved state is resumed by name, and only while it is recent") {
  EngineFixture show(small_show);
  CHECK(state_of(show) == NamedState());
  show.play("C4 E4 G4 C5");
  for (const char* command : {"scene act 2", "mute", "unmute a b"}) show.order(command);
  // As the first release wrote it.
  const std::string text =
      "notecue state 1\nsaved 3600000000000 18000000000 boot\nscene act 2\nmute\nunmute a b\nspent cue once\n"
      "played 1 cue 3 times\nend\n";

  const Script edited(show_of(scene("new", "") + pattern("x", "C2 D2 G2 F2") + cue("x", "x") + small_show));
  std::string why;
  const auto resumes = [&](std::string_view bytes, const Stamp& now) {
    const auto saved = read_state(bytes, now, 30min, why);
    return saved && NamedState::of(edited, saved->in(edited), {}) == state_of(show);
  };
  CHECK(resumes(state_text(state_of(show), {1000h, "boot", 5h}), {1000h, "boot", 5h}));
  CHECK(resumes(text, {1000h + 29min, "boot", 5h + 29min}));
  CHECK_FALSE(resumes(text, {1000h + 31min, "boot", 5h + 31min}));
  CHECK_THAT(why, Contains("1860 s old"));
  CHECK(resumes(text, {1h, "boot", 5h + 1min}));  // the date was set meanwhile
  CHECK(resumes(text, {1000h + 2min, "next boot", 1min}));
  CHECK_FALSE(resumes(text, {1024h, "next boot", 5h + 1min}));
  CHECK_FALSE(resumes(text, {999h, "next boot", 1min}));
  CHECK_FALSE(resumes(text, {1000h + 2min, "next boot", 1min, 1min, false}));
  for (std::size_t size = 0; size < text.size(); ++size) {
    REQUIRE_FALSE(read_state(text.substr(0, size), {1000h, "boot", 5h}, 30min, why));
  }
}

TEST_CASE("A cooldown goes on running while the daemon is away, and while the machine restarts") {
  const std::string text = up + cue("rare", "up", "cooldown = 100");
  EngineFixture first(text);
  REQUIRE(first.play("C4 E4 G4 C5") == "up !rare ");
  first.rest(30s);
  const std::string saved = state_text(state_of(first), {1000h, "boot", 5h, first.now()});

  // Thirty seconds before the end, fifty away, and so twenty left.
  const Stamp now = GENERATE(Stamp{1000h + 50s, "boot", 5h + 50s, 1s}, Stamp{1000h + 50s, "next boot", 1s, 1s});
  std::string why;
  EngineFixture second(text, read_state(saved, now, 30min, why).value());
  second.rest(18s);
  CHECK(second.play("C4 E4 G4 C5") == "up ");
  second.rest(1s);
  CHECK(second.play("C4 E4 G4 C5") == "up !rare ");
  second.rest(100s);
  CHECK(state_of(second).gates.empty());
}

TEST_CASE("Wherever a reload cuts the file off, the whole file brings back the whole state") {
  const std::string whole = input("keys") + small_show + cue("rare", "up", "cooldown = 100") +
                            pattern("last", "C2 D2 G2 F2", "once = true") + scene("act 3", "") +
                            cue("early", "up", "scene = 'act 3'") + cue("late", "up", "scene = 'act 3'");
  const bool all_muted = GENERATE(false, true);
  EngineFixture show(whole);
  show.play("C4 E4 G4 C5 C2 D2 G2 F2");
  show.order("scene act 3");
  for (const char* command : {"fire late", "mute last"}) show.order(command);
  if (all_muted) show.order("mute");
  show.order(all_muted ? "unmute a b" : "mute a b");
  const NamedState before = state_of(show);
  REQUIRE(before.gates.size() == 4);
  REQUIRE(before.playhead == "late");
  REQUIRE(before.singles.size() == (all_muted ? 1U : 0U));
  std::string why;
  const Stamp stamp{1000h, "boot", 5h, show.now()};
  const NamedState read = read_state(state_text(before, stamp), stamp, 30min, why).value();
  CHECK(NamedState::of(show.script(), read.in(show.script()), show.now()) == before);
  int loaded = 0;
  for (std::size_t end = input("keys").size(); end < whole.size(); end = whole.find('\n', end) + 1) {
    try {
      show.load(whole.substr(0, end));
      show.load(whole.substr(0, end));
      ++loaded;
    } catch (const InputError&) {
      continue;
    }
    show.load(whole);
    CAPTURE(end);
    REQUIRE(state_of(show) == before);
  }
  CHECK(loaded > 15);
}

TEST_CASE("What is done while a name is absent counts for it too") {
  EngineFixture show(small_show + scene("act 3", ""));
  show.play("C4 E4 G4 C5");
  for (const char* command : {"scene act 3", "mute a b"}) show.order(command);
  NamedState expected = state_of(show);
  show.load(up + scene("1", "") + scene("act 2", ""));
  CHECK(show.rest({}) == ">1 ");
  SECTION("nothing") {}
  SECTION("unmuting all") {
    show.order("unmute");
    expected.excepted.clear();
  }
  SECTION("another scene") {
    show.order("scene act 2");
    expected.scene = "act 2";
  }
  SECTION("the scene that stands in") {
    show.order("scene 1");
    expected.scene = "";
  }
  SECTION("a reset") {
    show.order("reset");
    expected = {};
  }
  SECTION("a long time") {
    show.rest(AbsentNames::longest_absence + 1s);
    expected = {};
  }
  show.load(small_show + scene("act 3", ""));
  CHECK(state_of(show) == expected);
}

TEST_CASE("The state file is renewed while nothing changes, and never replaces another file") {
  const Scratch scratch;
  const RuntimeFolder none("");
  Show show = load_show(scratch.write("show.toml", "state_file = 'at/state'\n" + small_show));
  NamedState show_state{"act 2"};
  Reports reports;
  StateFile file(reports, machine_clock);
  file.configure(show);
  const fs::path path = scratch.path() / "at/state";
  std::string why_not;
  SECTION("Renewed") {
    file.save(show_state);
    REQUIRE(eventually([&] { return fs::exists(path); }));
    const std::string first = read_file(path);
    file.tend(machine_clock.now() + 1min);
    CHECK(eventually([&] { return read_file(path) != first; }));
    CHECK(StateFile::load(show, machine_clock, why_not) == show_state);
    file.close(false, 30s);
    CHECK(fs::is_empty(path.parent_path()));
  }
  SECTION("One that a power cut has damaged") {
    const bool is_named = GENERATE(true, false);
    if (!is_named) file.configure(show = load_show(scratch.write("show.toml", small_show)));
    scratch.write(is_named ? "at/state" : ".show.toml.state", std::string(90, is_named ? '\0' : '\xFF'));
    CHECK_FALSE(StateFile::load(show, machine_clock, why_not));
    CHECK_THAT(why_not, Contains("damaged"));
    file.save(show_state);
    CHECK(eventually([&] { return StateFile::load(show, machine_clock, why_not) == show_state; }));
  }
  SECTION("One that cannot be renewed stays, unless the show has moved on") {
    file.save(show_state);
    REQUIRE(eventually([&] { return fs::exists(path); }));
    fs::create_directory(path.string() + ".new");
    CHECK(eventually([&] {
      file.tend(machine_clock.now() + 1min);
      return !reports.take_notices().empty();
    }));
    CHECK(StateFile::load(show, machine_clock, why_not) == show_state);
    show_state.all_muted = true;
    file.save(show_state);
    CHECK(eventually([&] { return !fs::exists(path); }));
  }
  SECTION("One that has turned read-only may be out of date") {
    file.save(show_state);
    file.close(true, 30s);
    fs::permissions(scratch.path(), fs::perms(0755));
    fs::permissions(path, fs::perms(0644));
    fs::permissions(path.parent_path(), fs::perms(0555));
    const uid_t user = ::geteuid();
    constexpr uid_t nobody = 65534;
    REQUIRE(::seteuid(user == 0 ? nobody : user) == 0);
    CHECK_FALSE(StateFile::load(show, machine_clock, why_not));
    REQUIRE(::seteuid(user) == 0);
    fs::permissions(path.parent_path(), fs::perms(0755));
    CHECK_THAT(why_not, Contains("no longer be written"));
  }
  SECTION("Another file") {
    scratch.write("at/state", "my notes");
    file.save(show_state);
    CHECK(eventually([&] {
      file.tend(machine_clock.now());
      return !reports.take_notices().empty();
    }));
    file.close(false, 30s);
    CHECK(read_file(path) == "my notes");
  }
}

TEST_CASE("While the state file cannot be written, the state is kept in memory") {
  const Scratch scratch;
  const RuntimeFolder memory(scratch.path() / "run");
  const Show show = load_show(scratch.write("show.toml", "state_file = 'state'\n" + small_show));
  Reports reports;
  StateFile file(reports, machine_clock);
  file.configure(show);
  std::string why_not;
  fs::create_directory(scratch.path() / "state.new");
  file.save({"act 2"});
  file.close(true, 30s);
  CHECK(StateFile::load(show, machine_clock, why_not) == NamedState{"act 2"});
  fs::remove(scratch.path() / "state.new");
  file.save({"act 3"});
  file.close(true, 30s);
  CHECK(StateFile::load(show, machine_clock, why_not) == NamedState{"act 3"});
  CHECK(fs::is_empty(scratch.path() / "run"));
}

TEST_CASE("Saved releases come back with the time that they have left, or not at all") {
  const std::vector<Release> releases{{"o ut", "osc.udp://h:1", "", "/a\0\nend "s, 110s},
                                      {"synth", "midi:synth", "drone", "\x80<\0"s, never}};
  const std::string text = releases_text(releases, {1000h, "boot", 5h, 100s});
  std::vector<Release> expected = releases;
  expected[0].due = 9s;
  CHECK(read_releases(text, {1000h + 4s, "next boot", 3s, 3s}) == expected);
  expected[0].due = never;
  CHECK(read_releases(text, {1000h + 11s, "next boot", 3s, 3s}) == expected);
  CHECK(read_releases(text, {1000h + 4s, "next boot", 3s, 3s, false}) == expected);
  for (std::size_t at = 0; at < text.size(); ++at) {
    REQUIRE_FALSE(read_releases(text.substr(0, at), {}));
    REQUIRE_FALSE(read_releases(std::string(text).replace(at, 1, text[at] == '1' ? "2" : "1"), {}));
  }
}

TEST_CASE("A show's copy loads as the show did, though its files are gone") {
  const Scratch scratch;
  scratch.write("themes/one.tsv", "id\tpitches\nreel\t60 62 64 67\njig\t60 63 65 70\n");
  scratch.write("themes/two.abc", "L:1/4\nK:C\nCEGc|\n");
  scratch.write("air.abc", "L:1/4\nK:C\nDFAd|\n");
  const fs::path file = scratch.write(
      "show.toml", input("keys") + up + "[[pattern]]\nfile = 'themes/'\n[[pattern]]\nfile = 'themes/../air.abc'\n");
  ShowCopy copy;
  const Show show = copy.load(file, {});
  REQUIRE(show.patterns.size() == 5);
  const std::string bytes = copy.bytes();
  fs::remove_all(scratch.path() / "themes");
  scratch.write("air.abc", "");
  scratch.write("show.toml", "[");
  CHECK((ShowCopy::of_bytes(bytes).value().load_again(file, {}).patterns == show.patterns));
  for (std::size_t size = 0; size < bytes.size(); ++size) REQUIRE_FALSE(ShowCopy::of_bytes(bytes.substr(0, size)));
}

}  // namespace
}  // namespace notecue::test::state_test
