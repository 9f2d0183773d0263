#include "tests/bench/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <stdexcept>
#include <vector>

namespace notecue::bench {
namespace {

struct PlotPoint {
  double x, y;  // powers of ten
};

struct PlotLine {
  std::string name;
  Side side;
  std::vector<PlotPoint> points;
};

std::vector<PlotLine>& plot_lines() {
  static std::vector<PlotLine> lines;
  return lines;
}

// Whole powers of ten around all the points, laid between two pixels.
struct PlotAxis {
  PlotAxis(double PlotPoint::*part, double first_pixel, double last_pixel) : from(first_pixel), to(last_pixel) {
    for (const PlotLine& line : plot_lines()) {
      for (const PlotPoint& point : line.points) {
        low = std::min(low, static_cast<int>(std::floor(point.*part + 1e-9)));
        high = std::max(high, static_cast<int>(std::ceil(point.*part - 1e-9)));
      }
    }
    high = std::max(high, low + 1);
  }
  double operator()(double power) const { return from + (to - from) * (power - low) / (high - low); }

  double from, to;
  int low = 99, high = -99;
};

// A page's colour scheme does not reach an image reliably, so every colour is a middle tone that suits both.
constexpr std::string_view plot_ink = "#7d848d";
constexpr std::array plot_colours{"#2f81d9", "#d1620f", "#1f9659", "#cc4f9a",
                                  "#8f6fdb", "#a38200", "#14939e", "#de4b4b"};

std::string svg_text(double x, double y, std::string_view anchor, std::string_view colour, std::string_view text) {
  return fmt::format("<text x='{:.0f}' y='{:.0f}' text-anchor='{}' fill='{}'>{}</text>\n", x, y + 5, anchor, colour,
                     text);
}

std::string svg_grid(const PlotAxis& x, const PlotAxis& y) {
  std::string labels = svg_text((x.from + x.to) / 2, y.from + 40, "middle", plot_ink, "patterns") +
                       svg_text(8, y.to - 24, "start", plot_ink, "µs a note");
  std::string path;
  for (int power = x.low; power <= x.high; ++power) {
    path += fmt::format("M{:.0f} {}V{}", x(power), y.from, y.to);
    labels += svg_text(x(power), y.from + 16, "middle", plot_ink, fmt::format("{:g}", std::pow(10, power)));
  }
  for (int power = y.low; power <= y.high; ++power) {
    path += fmt::format("M{} {:.0f}H{}", x.from, y(power), x.to);
    labels += svg_text(x.from - 8, y(power), "end", plot_ink, fmt::format("{:g}", std::pow(10, power)));
  }
  return fmt::format("<path d='{}' stroke='{}' opacity='0.3'/>\n{}", path, plot_ink, labels);
}

// Each line is named at the right, level with its end or just below the name above.
std::string svg_lines(const PlotAxis& x, const PlotAxis& y) {
  std::vector<PlotLine> lines = plot_lines();
  std::ranges::sort(lines, std::greater(), [](const PlotLine& line) { return line.points.back().y; });
  std::string svg;
  double level = 0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const PlotLine& line = lines[i];
    const char* colour = plot_colours[i % plot_colours.size()];
    std::string points;
    for (const PlotPoint& point : line.points) {
      points += fmt::format("{:.1f},{:.1f} ", x(point.x), y(point.y));
      svg += fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='3.5' fill='{}'/>\n", x(point.x), y(point.y), colour);
    }
    svg += fmt::format("<polyline points='{}' fill='none' stroke='{}' {}/>\n", points, colour,
                       line.side == Side::peer ? "stroke-width='1.5' stroke-dasharray='6 4'" : "stroke-width='2.5'");
    level = std::max(level + 17, y(line.points.back().y));
    svg += svg_text(x.to + 12, level, "start", colour, line.name);
  }
  return svg;
}

}  // namespace

void plot_cost(const std::string& line, Side side, double patterns, double seconds_a_note) {
  std::vector<PlotLine>& lines = plot_lines();
  auto found = std::ranges::find(lines, line, &PlotLine::name);
  if (found == lines.end()) found = lines.insert(found, {line, side, {}});
  found->points.push_back({std::log10(patterns), std::log10(seconds_a_note * 1e6)});
}

bool write_cost_plot(const std::filesystem::path& file) {
  if (plot_lines().empty()) return false;
  const PlotAxis x(&PlotPoint::x, 60, 530);
  const PlotAxis y(&PlotPoint::y, 400, 40);
  std::ofstream out(file);
  out << "<svg xmlns='http://www.w3.org/2000/svg' width='740' height='460' viewBox='0 0 740 460' role='img' "
         "font-family='sans-serif' font-size='14'>\n<title>Cost of a note against the number of patterns</title>\n"
      << svg_grid(x, y) << svg_lines(x, y) << "</svg>\n";
  if (!out.flush()) throw std::runtime_error("cannot write " + file.string());
  return true;
}

}  // namespace notecue::bench
