#pragma once
#include <iosfwd>
#include <span>
#include <vector>

#include "matchers/core/stream.hpp"

namespace notecue::test {

// A Match that owns its notes.
struct Found {
  PatternId pattern = 0;
  Time at{};
  std::int64_t last = 0;
  int transpose = 0;
  double tempo = 1;
  double score = 1;
  bool inverted = false;
  std::vector<Note> notes;
  bool operator==(const Found&) const = default;
};
std::ostream& operator<<(std::ostream& out, const Found& found);

struct Collector final : MatchSink {
  std::vector<Found> found;
  void on_match(const Match& match) noexcept override;
};

// Allocates nothing.
struct Counter final : MatchSink {
  std::size_t count = 0;
  void on_match(const Match& /*match*/) noexcept override { ++count; }
};

// The matches of one whole stream.
std::vector<Found> scan(const std::shared_ptr<const PatternSet>& set, std::span<const Note> notes);
std::vector<Found> scan(std::vector<Pattern> patterns, std::span<const Note> notes, CompileOptions options = {});

}  // namespace notecue::test
