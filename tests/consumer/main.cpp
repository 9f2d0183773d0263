#include <cstdio>

#include "matchers/core/stream.hpp"

using namespace std::chrono_literals;

struct Printer final : notecue::MatchSink {
  void on_match(const notecue::Match& match) noexcept override { std::printf("%+d\n", match.transpose); }
};

int main() {  // NOLINT(bugprone-exception-escape)
  notecue::Pattern pattern;
  for (const int pitch : {60, 64, 67, 72})
    pattern.notes.push_back({500ms * pattern.notes.size(), notecue::Pitch(pitch)});
  notecue::Stream stream(notecue::PatternSet::compile({pattern}));
  Printer printer;
  notecue::Time now{};
  for (const int pitch : {62, 66, 69, 74}) stream.push({now += 400ms, notecue::Pitch(pitch)}, printer);
}
