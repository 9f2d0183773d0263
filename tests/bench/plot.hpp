#pragma once
#include <filesystem>
#include <string>

// The log-log plot of cost against pattern count. Any benchmark may add to it.
namespace notecue::bench {

enum class Side { ours, peer };  // a peer's line is dashed

// Adds a point to the line of that name, which is plain text of about 24 letters at most. Give counts in rising order.
void plot_cost(const std::string& line, Side side, double patterns, double seconds_a_note);

// Writes an SVG that is legible on light and dark pages. False if there are no points.
bool write_cost_plot(const std::filesystem::path& file);

}  // namespace notecue::bench
