#include "tests/support/matching.hpp"

#include <ostream>

namespace notecue::test {

std::ostream& operator<<(std::ostream& out, const Found& found) {
  return out << "{pattern " << found.pattern << " at " << to_seconds(found.at) << " last " << found.last
             << " transpose " << found.transpose << " tempo " << found.tempo << " score " << found.score << ", "
             << found.notes.size() << " notes}";
}

void Collector::on_match(const Match& match) noexcept {
  found.push_back({match.pattern, match.at, match.last, match.transpose, match.tempo, match.score, match.inverted,
                   std::vector<Note>(match.notes.begin(), match.notes.end())});
}

std::vector<Found> scan(const std::shared_ptr<const PatternSet>& set, std::span<const Note> notes) {
  Stream stream(set);
  Collector collector;
  for (const Note& note : notes) stream.push(note, collector);
  stream.finish(collector);
  return std::move(collector.found);
}

std::vector<Found> scan(std::vector<Pattern> patterns, std::span<const Note> notes, CompileOptions options) {
  return scan(PatternSet::compile(std::move(patterns), options), notes);
}

}  // namespace notecue::test
