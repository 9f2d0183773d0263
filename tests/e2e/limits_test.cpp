#include <catch2/catch.hpp>

#include "tests/e2e/shell.hpp"

// The limits of docs/reference/show-file.md, each passed under a cap on memory.
namespace notecue::test::limits_test {
namespace {

using Catch::Contains;

TEST_CASE("What is past a limit is refused by name, in 500 MB") {
  const auto [make, command, words] = GENERATE(table<std::string, std::string, std::string>({
      {"truncate -s 300M big", "notes big", "larger than 256 MB"},
      {"", "notes /dev/zero", "/dev/zero: "},
      {"printf MThd >big; truncate -s 101M big", "notes big", "at most 100 MB"},
      {"(printf 'id\\tpitches\\nx\\t'; yes 1 | head -10000001 | tr '\\n' ' ') >big", "notes big",
       "big:2: a row may have at most"},
      {"(printf 'id\\tpitches'; yes | head -3000000 | tr 'y\\n' '\\t\\t') >big", "notes big", "at most 16384 columns"},
      {"(printf 'id\\tpitches\\n'; seq -f $'%g\\t60 62' 100001) >big.tsv", "scan -p big.tsv big.tsv",
       "at most 100000 patterns"},
      {"yes '# a comment' | head -c 17M >big", "check big", "at most 16 MB"},
      {"(echo; yes a. | head -200000 | tr -d '\\n'; echo a = 1) >big", "check big",
       "big:2: a key may have at most 32 parts"},
      {"yes $'[[cue]]\\n[[cue.send]]' | head -400000 >big", "check big",
       "big:200002: a show's keys and headers may have"},
      {"seq -f 'a%g.b = 0.5' 200000 >big", "check big", "big:100001: a show's keys and headers may have"},
      {"printf '[[scene]]\\nname = \"%4097s\"' x >big", "check big", "big:2:8: name is too long"},
      {"(printf 'a = '; yes [ | head -200000) >big", "check big", "nested"},
      {"yes '[[input]]' | head -257 >big", "check big", "big:257:1: a show may have at most 256 inputs"},
      {"yes '[[output]]' | head -257 >big", "check big", "at most 256 outputs"},
      {"yes '[[scene]]' | head -10001 >big", "check big", "at most 10000 scenes"},
      {"yes '[[cue]]' | head -100001 >big", "check big", "at most 100000 cues"},
      {"for n in {0..599}; do printf '[[pattern]]\\nname = \"%s\"\\nnotes = \"60 62\"\\nrange = [%s, %s]\\n' $n $((n % "
       "50)) $((70 + n / 50)); done >big",
       "check big", "more than 512 different ways"},
      {"(printf '[[pattern]]\\nname = \"x\"\\nnotes = \"'; yes C4 | head -1000000 | tr '\\n' ' '; echo '\"') >big",
       "check big", "at most 256 notes"},
      {"mkfifo pipe", "notes pipe", "pipe: this is a pipe, and nothing writes to it"},
      {"mkfifo pipe; echo \"server.token_file = 'pipe'\" >big", "check big", "big:1:21: token_file: this is a pipe"},
      {"", "notes /dev/ptmx", "/dev/ptmx: this is a device"},
  }));
  if (is_sanitized && command != "check big") return;
  const Outcome outcome =
      Shell().run(fmt::format("{}\n{}\nnotecue {}", make, is_sanitized ? "" : "ulimit -v 500000", command));
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Contains(words));
}

TEST_CASE("A file within the limits but too large for the memory is named") {
  if (is_sanitized) return;
  const auto [make, command, file] = GENERATE(table<std::string, std::string, std::string>({
      {R"(printf 'MThd\0\0\0\6\0\0\0\1\1\0MTrk\3\0\0\0\0\x90'; yes '<@' | head -c 48M)", "notes", "big.mid"},
      {"echo '<score-partwise>'; yes '<a/>x' | head -3900000", "notes", "big.xml"},
      {"echo 'a = ['; yes 1, | head -5000000; echo ']'", "check", "big.toml"},
  }));
  const Outcome outcome =
      Shell().run(fmt::format("({0}) >{2}\nulimit -v 300000; notecue {1} {2}", make, command, file));
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Contains(file + ": there is not enough memory"));
}

TEST_CASE("A pipe's writer may take its time, and a folder's pipes are no files of notes") {
  const Shell shell;
  shell.write("themes/t.tsv", "id\tpitches\na\t60 62 67 61\n");
  const Outcome outcome =
      shell.run("mkfifo themes/pipe.mid; notecue scan --json -p themes <(sleep 3.5; cat themes/t.tsv)");
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.out, Contains(R"("pattern":"a")"));
}

TEST_CASE("Dots in text, comments and lists are no parts of a key") {
  const Shell shell;
  std::string notes;
  for (int count = 0; count < 50; ++count) notes += "C4:0.5 D4:0.5 ";
  shell.write("show.toml", fmt::format("# {0}\n[[pattern]]\nname = \"a\\\"{1}\"\nnotes = '''\n{0}'''\n", notes,
                                       std::string(40, '.')));
  CHECK(shell.run("notecue check show.toml").status == 0);
}

}  // namespace
}  // namespace notecue::test::limits_test
