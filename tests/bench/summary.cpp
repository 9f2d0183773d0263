#include "tests/bench/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace notecue::bench {
namespace {

std::vector<Row>& summary_rows() {
  static std::vector<Row> rows;
  return rows;
}

const char* verdict_text(Verdict verdict) {
  if (verdict == Verdict::none) return "";
  return verdict == Verdict::met ? "yes" : "**no**";
}

}  // namespace

void add_row(Row row) { summary_rows().push_back(std::move(row)); }

void add_faster(const std::string& measure, double ours, const std::string& peer, double theirs, double factor) {
  add_row({measure, duration_text(ours), peer + " " + duration_text(theirs), figure(theirs / ours),
           factor == 1 ? "no slower" : fmt::format("{} times as fast", factor), met_if(ours * factor <= theirs)});
}

void add_within(const std::string& measure, double ours, const std::string& peer, double theirs, double factor) {
  add_row({measure, duration_text(ours), peer + " " + duration_text(theirs), figure(ours / theirs),
           fmt::format("within {} times", factor), met_if(ours <= theirs * factor)});
}

std::string figure(double value) {
  if (!std::isnormal(value)) return fmt::format("{}", value);
  const int decimals = 2 - static_cast<int>(std::floor(std::log10(std::abs(value))));
  const double scale = std::pow(10, decimals);
  return fmt::format("{:.{}f}", std::round(value * scale) / scale, std::max(decimals, 0));
}

std::string duration_text(double seconds) {
  if (seconds < 1e-6) return figure(seconds * 1e9) + " ns";
  if (seconds < 1e-3) return figure(seconds * 1e6) + " µs";
  if (seconds < 1) return figure(seconds * 1e3) + " ms";
  return figure(seconds) + " s";
}

void print_summary() {
  const std::vector<Row>& rows = summary_rows();
  if (rows.empty()) return;
  fmt::print("\n## Summary\n\n| Measure | notecue | Beside | Ratio | Target | Met |\n|---|---|---|---|---|---|\n");
  for (const Row& row : rows) {
    fmt::print("| {} | {} | {} | {} | {} | {} |\n", row.measure, row.ours, row.peer, row.ratio, row.target,
               verdict_text(row.verdict));
  }
  fmt::print("\n{} targets met, {} missed.\n", std::ranges::count(rows, Verdict::met, &Row::verdict),
             std::ranges::count(rows, Verdict::missed, &Row::verdict));
}

}  // namespace notecue::bench
