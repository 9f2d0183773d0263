#pragma once
#include <memory>

#include "matchers/identify/method.hpp"

// The methods that Mulyadi's thesis compares. They read only the intervals of each piece's melody, and build what they
// need in memory. docs/reference/commands.md defines their scores.
namespace notecue::identify::published {

std::unique_ptr<Method> make_maw(const Library& library, Intervals intervals);
std::unique_ptr<Method> make_blast(const Library& library, Intervals intervals);
std::unique_ptr<Method> make_edit(const Library& library, Intervals intervals);
std::unique_ptr<Method> make_global(const Library& library, Intervals intervals);
std::unique_ptr<Method> make_local(const Library& library, Intervals intervals);
std::unique_ptr<Method> make_pass_join(const Library& library, Intervals intervals);
std::unique_ptr<Method> make_pivotal(const Library& library, Intervals intervals);

// The pigeonring filter follows a hit through so many parts; 0 turns it off. It changes only the speed.
inline constexpr int usual_chain = 4;
inline constexpr int longest_chain = 8;
std::unique_ptr<Method> make_chained_pass_join(const Library& library, Intervals intervals, int chain);
std::unique_ptr<Method> make_chained_pivotal(const Library& library, Intervals intervals, int chain);

}  // namespace notecue::identify::published
