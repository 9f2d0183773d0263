#include <algorithm>
#include <set>
#include <span>
#include <stdexcept>

#include "tests/bench/bench.hpp"
#include "tests/support/paths.hpp"
#include "tests/support/player.hpp"

namespace notecue::bench {
namespace {

std::vector<Recording> load_melodies() {
  std::vector<Recording> rows;
  if (const auto folder = test::shared("data/melodies")) {
    for (const auto& file : note_files_at(*folder)) {
      for_each_recording(file, [&](Recording&& row) { rows.push_back(std::move(row)); });
    }
    return rows;
  }
  test::Random random(1);
  for (int number = 0; number < 7000; ++number) {
    const Pattern tune = test::generated_tune(random, 180);
    Recording& row = rows.emplace_back();
    row.name = std::to_string(number);
    for (const PatternNote& note : tune.notes) row.notes.push_back({note.onset, note.pitch});
  }
  return rows;
}

std::vector<Pattern> as_patterns(std::span<const Recording> rows) {
  std::vector<Pattern> patterns;
  for (const Recording& row : rows) {
    Pattern& tune = patterns.emplace_back();
    tune.name = row.name;
    for (const Note& note : row.notes) tune.notes.push_back({note.time, note.pitch});
  }
  return patterns;
}

}  // namespace

const std::vector<Recording>& melodies() {
  static const std::vector<Recording> all = load_melodies();
  return all;
}

const std::vector<Pattern>& tunes() {
  static const std::vector<Pattern> all = as_patterns(melodies());
  return all;
}

std::vector<Pattern> phrases(std::size_t count, std::size_t length) {
  test::Random random(length);
  std::vector<Pattern> chosen;
  std::set<std::vector<int>> shapes;
  for (std::size_t tries = 0; chosen.size() < count; ++tries) {
    if (tries > 1000 * count) throw std::runtime_error("the tunes hold too few different phrases of that length");
    const Pattern& tune = tunes()[random() % tunes().size()];
    if (tune.notes.size() < length) continue;
    const auto notes = std::span(tune.notes).subspan(random() % (tune.notes.size() - length + 1), length);
    Pattern phrase;
    phrase.name = "p" + std::to_string(chosen.size());
    std::vector<int> shape;
    for (const PatternNote& note : notes) {
      phrase.notes.push_back({note.onset - notes.front().onset, note.pitch});
      shape.push_back(note.pitch - notes.front().pitch);
    }
    if (!fault_of(phrase) && shapes.insert(shape).second) chosen.push_back(std::move(phrase));
  }
  return chosen;
}

std::vector<std::filesystem::path> takes_of(const std::string& set) {
  std::vector<std::filesystem::path> takes;
  if (const auto folder = test::shared("data/" + set)) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(*folder)) {
      const std::filesystem::path& path = entry.path();
      if (path.stem().string().starts_with("take") && path.extension() == ".mid") takes.push_back(path);
    }
  }
  std::ranges::sort(takes);
  return takes;
}

}  // namespace notecue::bench
