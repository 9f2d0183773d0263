#include <fmt/format.h>

#include <catch2/catch.hpp>
#include <ctime>

#include "config/formats/recording.hpp"
#include "config/library/library_file.hpp"
#include "config/show/advice.hpp"
#include "config/show/load_show.hpp"
#include "tests/config/error_of.hpp"
#include "tests/matchers/identify/material.hpp"
#include "tests/support/scratch.hpp"

// Ten times the size must not take a hundred times as long.
namespace notecue::test {
namespace {

using Catch::Contains;

// With each # as the number of the copy.
std::string copies(int count, std::string_view text) {
  std::string all;
  for (int copy = 0; copy < count; ++copy) {
    for (const char c : text) all += c == '#' ? std::to_string(copy) : std::string(1, c);
  }
  return all;
}

// `write` makes the file of a size. Returns what the larger one was refused with.
template <class Write>
std::string check_growth(int size, const Write& write) {
  std::string error;
  const auto seconds = [&](int count) {
    const Scratch scratch;
    const std::filesystem::path file = write(scratch, count);
    const Warn listen = [](std::string_view) {};
    const std::clock_t start = std::clock();
    error = error_of([&] {
      if (file.extension() == ".toml") {
        advise(load_show(file, listen));
      } else {
        read_recordings(file, listen);
      }
    });
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  };
  const double small = seconds(size);
  CHECK(seconds(10 * size) < 25 * small + 0.3);
  return error;
}

struct Shape {
  int size;
  std::string head, repeated, tail;
  std::string error = "no error";
};

void check_shapes(const std::string& name, const std::vector<Shape>& shapes) {
  for (const Shape& shape : shapes) {
    INFO(shape.head << shape.repeated);
    const auto write = [&](const Scratch& scratch, int count) {
      return scratch.write(name, shape.head + copies(count, shape.repeated) + shape.tail);
    };
    CHECK_THAT(check_growth(shape.size, write), Contains(shape.error));
  }
}

std::string sending_to(std::string_view target) {
  return fmt::format("[[pattern]]\nname = 'p'\nnotes = '60 62'\n[[output]]\nto = '{}'\n[[cue]]\non = 'p'\nsend = [",
                     target);
}

TEST_CASE("growth: a show's messages, sends, scenes and long lines") {
  const std::string osc = sending_to("osc.udp://127.0.0.1:9000");
  check_shapes("show.toml",
               {{5000, osc + "{ address = '/", "a", "' }]", "too long"},
                {3000, osc, "{ address = '/#' },", "]"},
                {3000, osc, "{ address = '/a/{number + #}' },", "]"},
                {500, sending_to("virtual:x"), "{ note = 60, delay = # },", "]"},
                {3000, sending_to("http://127.0.0.1") + "{ headers = { ", "h# = '', ", "a = '' } }]", "too long"},
                {1000, "pattern = [", "{ name = '#', notes = '60 62:1 64' },", "]"},
                {500, "",
                 "[[pattern]]\nname = '#'\nnotes = '60 65 61 70'\n[[scene]]\nname = '#'\npatterns = '#'\n"
                 "[[cue]]\non = '#'\nscene = '#'\ngoto = 'next'\n",
                 ""}});
}

TEST_CASE("growth: cues on the pieces of a library") {
  const auto write = [](const Scratch& scratch, int count) {
    Random random(1);
    write_library(Songbook(random, count, 8).library, scratch.path() / "l.lib");
    return scratch.write("show.toml", "[library]\nfile = 'l.lib'\n" + copies(count, "[[cue]]\npiece = '#'\n"));
  };
  CHECK(check_growth(1500, write) == "no error");
}

TEST_CASE("growth: tunes chosen from a book") {
  const auto write = [](const Scratch& scratch, int count) {
    scratch.write("b.abc", copies(200 * count, "X:#\nT:The tune that is number #\nK:C\nCDEG|\n\n"));
    return scratch.write("show.toml",
                         copies(count, "[[pattern]]\nfile = 'b.abc'\ntune = 'The tune that is number #'\n"));
  };
  CHECK(check_growth(15, write) == "no error");
}

TEST_CASE("growth: odd scores and tunes") {
  const std::string head = "<score-partwise><part>", tail = "</part></score-partwise>";
  check_shapes(
      "s.xml",
      {{3000, head + "<measure><attributes><time>", "<beats>1</beats>", "</time></attributes></measure>" + tail},
       {3000, head, "<measure><sound segno='s' tocoda='c'/></measure><measure><sound dalsegno='s'/></measure>", tail}});
  check_shapes("t.abc", {{5000, "X:1\nK:C\nC ", ":", "\n"}});
  const auto timewise = [](const Scratch& scratch, int count) {
    return scratch.write("s.xml", "<score-timewise><measure" + copies(count, " a#=''") + ">" +
                                      copies(count, "<part/>") + "</measure></score-timewise>");
  };
  CHECK(check_growth(3000, timewise) == "no error");
}

}  // namespace
}  // namespace notecue::test
