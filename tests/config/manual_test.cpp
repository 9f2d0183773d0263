// The manual's shows load, and what it and the sources point to is there.
#include <catch2/catch.hpp>
#include <filesystem>

#include "config/files/read_file.hpp"
#include "config/input_error.hpp"
#include "tests/config/markdown.hpp"
#include "tests/config/stand_ins.hpp"
#include "tests/support/paths.hpp"

namespace notecue::test::manual_test {
namespace {

namespace fs = std::filesystem;
using Catch::Contains;

// From the top of the tree, and sorted.
std::set<fs::path> files_at(std::initializer_list<const char*> places) {
  std::set<fs::path> files;
  for (const char* place : places) {
    if (!is_directory(source_dir() / place)) {
      files.insert(place);
      continue;
    }
    for (fs::recursive_directory_iterator entry(source_dir() / place), end; entry != end; ++entry) {
      const fs::path name = entry->path().filename();
      if (name == "node_modules" || name == "findings") entry.disable_recursion_pending();
      if (entry->is_regular_file()) files.insert(entry->path().lexically_relative(source_dir()));
    }
  }
  return files;
}

std::set<fs::path> sources() {
  return files_at(
      {".ci", "CMakeLists.txt", "cmake", "config", "daemon", "link", "matchers", "run", "systemd", "tests"});
}

const std::map<fs::path, MarkdownPage>& pages() {
  static const auto all = [] {
    std::map<fs::path, MarkdownPage> found;
    for (const fs::path& file : files_at({"README.md", "CHANGELOG.md", "docs"})) {
      if (file.extension() == ".md") found.emplace(file, read_file(source_dir() / file));
    }
    return found;
  }();
  return all;
}

const std::string loads = "it loads";

std::string fault_in(const std::string& block, const std::string& earlier = "") try {
  ShowExcerpt(block, earlier).load();
  return loads;
} catch (const InputError& error) {
  return error.what();
}

// `target` is a path from `from`'s folder, an #anchor, or both.
bool leads_somewhere(const fs::path& from, const std::string& target) {
  const std::size_t hash = std::min(target.find('#'), target.size());
  const fs::path file = hash == 0 ? from : (from.parent_path() / target.substr(0, hash)).lexically_normal();
  if (file.is_absolute() || *file.begin() == ".." || !exists(source_dir() / file)) return false;
  const auto page = pages().find(file);
  return hash == target.size() || page == pages().end() || page->second.anchors.contains(target.substr(hash + 1));
}

// Each run of those `letters` that comes just after `opening`.
std::vector<std::string> runs_after(std::string_view opening, std::string_view letters, const std::string& text) {
  std::vector<std::string> runs;
  for (std::size_t at = 0; (at = text.find(opening, at)) != std::string::npos;) {
    const bool is_in_path =
        at > 0 && text[at - 1] == '/' && text.compare(at - std::min<std::size_t>(at, 8), 8, "notecue/") != 0;
    at += opening.size();
    if (!is_in_path) runs.push_back(text.substr(at, text.find_first_not_of(letters, at) - at));
  }
  return runs;
}

const std::string name_letters = "abcdefghijklmnopqrstuvwxyz0123456789-";

TEST_CASE("Every show in the manual loads, and would not with a wrong key") {
  std::size_t blocks = 0;
  for (const auto& [file, page] : pages()) {
    // An upgrade step may show what no longer loads.
    if (file == "CHANGELOG.md") continue;
    std::string earlier;
    for (const auto& [line, text] : page.toml_blocks) {
      INFO(file.string() << ':' << line);
      // So that a message has the page's line.
      CHECK(fault_in(std::string(line - 1, '\n') + text, earlier) == loads);
      CHECK_THAT(fault_in(text + "no_such_key = 1\n", earlier), Contains("no_such_key"));
      earlier += text;
      ++blocks;
    }
  }
  CHECK(blocks > 20);
}

TEST_CASE("A stand-in excuses no slip in an excerpt") {
  const std::string fate = "[[pattern]]\nname = \"fate\"\nnotes = \"G4 G4 G4 Eb4\"\n";
  const std::string on_storm = "[[cue]]\non = \"storm\"\n";
  CHECK(fault_in(on_storm) == loads);
  CHECK_THAT(fault_in(fate + on_storm), Contains("storm"));
  CHECK(fault_in(fate + on_storm, "name = \"storm\"") == loads);
  CHECK_THAT(fault_in(on_storm + "send = [{ address = '/go', dealy = 1 }]\n"), Contains("dealy"));
  CHECK_THAT(fault_in(on_storm + "cooldown = 'long'\n"), Contains("cooldown"));
  CHECK_THAT(fault_in("[[pattern]]\nfile = 'theme.mid'\ntune = 'The Kesh'\n"), Contains("tune"));
  CHECK_THAT(fault_in("sensitivity = 0.7\n"), Contains("outside any table"));
}

TEST_CASE("An excerpt gets the outputs, music and pieces that it asks for") {
  CHECK(fault_in(R"(
[[pattern]]
file = "/srv/themes"
[[pattern]]
file = "songs/take.mid"
track = "Right hand"
bars = "9-12"
[[pattern]]
file = "tunes.tsv"
row = "reel"
[[cue]]
mark = "Coda"
pass = 2
goto = "previous"
send = [{ output = "a", topic = "t" }, { output = "b" }, { output = "c", note = "C4" }, { output = "d", body = "x" }]
[[cue]]
piece = "The Kesh"
)") == loads);
}

TEST_CASE("A page's links and anchors are read as GitHub reads them") {
  const MarkdownPage page(
      "# 2. Teach `it` a [phrase](a.md)\n## Why?\n## Why?\n```sh\n# [no](link)\n```\n`[no](link)` ![yes](b.svg "
      "\"B\")\n");
  CHECK(page.anchors == std::set<std::string>{"2-teach-it-a-phrase", "why", "why-1"});
  REQUIRE(page.links.size() == 2);
  CHECK(page.links[1].text == "b.svg");
  CHECK(page.links[1].line == 7);
  CHECK_FALSE(leads_somewhere("README.md", "#no-such-heading"));
  CHECK_FALSE(leads_somewhere("README.md", "no-such-page.md"));
}

TEST_CASE("Every relative link in the manual leads to a file and a heading") {
  for (const auto& [file, page] : pages()) {
    for (const auto& [line, target] : page.links) {
      INFO(file.string() << ':' << line << ": " << target);
      if (target.find(':') == std::string::npos) CHECK(leads_somewhere(file, target));
    }
  }
}

TEST_CASE("Every page that a source names is there") {
  const std::string folder = "docs/";
  for (const fs::path& file : sources()) {
    for (std::string name : runs_after(folder, name_letters + "_./#", read_file(source_dir() / file))) {
      name.erase(name.find_last_not_of('.') + 1);
      INFO(file.string() << ": " << folder << name);
      CHECK(leads_somewhere("README.md", folder + name));
    }
  }
}

TEST_CASE("Every benchmark that the manual or a source tells of is there") {
  std::string benchmarks;
  for (const fs::path& file : files_at({"tests/bench"})) {
    const std::string text = read_file(source_dir() / file);
    for (std::size_t at = 0; (at = text.find("const Registration ", at)) != std::string::npos;) {
      at = text.find('"', at);
      benchmarks += text.substr(at, text.find(',', at) - at);
    }
  }
  std::set<fs::path> files = sources();
  for (const auto& page : pages()) files.insert(page.first);
  for (const fs::path& file : files) {
    for (const std::string& names : runs_after("`./run bench ", name_letters + ' ', read_file(source_dir() / file))) {
      INFO(file.string());
      for (std::string_view rest = trimmed(names); !rest.empty();)
        CHECK_THAT(benchmarks, Contains(fmt::format("\"{}\"", take_word(rest))));
    }
  }
}

}  // namespace
}  // namespace notecue::test::manual_test
