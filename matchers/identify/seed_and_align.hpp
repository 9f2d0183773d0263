#pragma once
#include <memory>

#include "matchers/identify/method.hpp"

// The default method. Each line of the query is cut into excerpts, each excerpt is looked up (shortlist.hpp) and then
// aligned by pitch and rhythm (place_aligner.hpp). A score is the share of the query that the piece accounts for.
namespace notecue::identify {

std::unique_ptr<Method> make_seed_and_align(const Library& library, Intervals intervals = Intervals::chromatic);

}  // namespace notecue::identify
