#pragma once
#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "config/formats/recording.hpp"
#include "matchers/core/pattern.hpp"

// What the benchmarks share. Each prints its own table, and may add to summary.hpp and plot.hpp.
namespace notecue::bench {

// Define one at namespace scope to add a benchmark to `./run bench`.
struct Registration {
  enum When { always, by_name };  // by_name: left out unless asked for, to keep the whole under twenty minutes
  Registration(std::string_view name, std::string_view title, void (*run)(), When when = always);
};

// The processor time that this thread spends in `work`, in seconds.
double cpu_seconds(const std::function<void()>& work);

// The tunes of the evaluation material, or generated ones if it is not there.
const std::vector<Recording>& melodies();
// The same as patterns, which may be too long to compile.
const std::vector<Pattern>& tunes();
// So many different phrases of that length, from places spread over tunes().
std::vector<Pattern> phrases(std::size_t count, std::size_t length);
// The performances of a set of the evaluation material, "fugues" or "pop", sorted. None if it is not there.
std::vector<std::filesystem::path> takes_of(const std::string& set);

}  // namespace notecue::bench
