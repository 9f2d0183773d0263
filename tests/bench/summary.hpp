#pragma once
#include <string>

// The table of targets that `./run bench` prints last. Any benchmark may add rows.
namespace notecue::bench {

enum class Verdict { met, missed, none };  // none: no target, or the peer is not there

struct Row {
  std::string measure;
  std::string ours;    // with its unit: "0.31 µs"
  std::string peer;    // with its name: "edlib 48 µs"
  std::string ratio;   // "155"
  std::string target;  // "3 times as fast"
  Verdict verdict = Verdict::none;
};

void add_row(Row row);
// Rows from two times in seconds: ours must be `factor` times as fast as the peer's, or at most `factor` times as slow.
void add_faster(const std::string& measure, double ours, const std::string& peer, double theirs, double factor);
void add_within(const std::string& measure, double ours, const std::string& peer, double theirs, double factor);

inline Verdict met_if(bool met) { return met ? Verdict::met : Verdict::missed; }
// Three significant digits, without an exponent: "0.312", "48.0", "1200".
std::string figure(double value);
// The same with a unit: "312 ns", "1.20 s".
std::string duration_text(double seconds);

void print_summary();

}  // namespace notecue::bench
