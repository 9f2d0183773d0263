#include "daemon/rehearse/time_reasons.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "config/text.hpp"
#include "daemon/rehearse/closing.hpp"

namespace notecue {
namespace {

std::string tempo_text(double tempo) { return fmt::format("{:.0f}% of the written tempo", 100 * tempo); }

Cure wider_tempo_range(const TempoRange& range, double tempo) {
  constexpr TempoRange widest{0.05, 20};  // that a show may have
  constexpr double headroom = 1.1;
  const double slowest = std::min(range.slowest, tempo / headroom);
  const double fastest = std::max(range.fastest, tempo * headroom);
  if (slowest < widest.slowest || fastest > widest.fastest) return {};
  const auto bound = [](double value, double own) {
    return value == own ? fmt::format("{:g}", own) : fmt::format("{:.2g}", value);
  };
  return {"tempo_range",
          fmt::format("Try tempo_range = [{}, {}].", bound(slowest, range.slowest), bound(fastest, range.fastest)),
          fastest / slowest};
}

// A wrong overall tempo has been told already.
void check_strict_time(Inquiry& inquiry) {
  double error = 0;
  double worst = 0;
  std::size_t worst_place = 0;
  for (const Timeline::Gap& gap : inquiry.line.gaps()) {
    error += gap.played - gap.written / inquiry.line.tempo();
    if (std::abs(error) > std::abs(worst)) std::tie(worst, worst_place) = std::pair(error, gap.to);
  }
  if (std::abs(worst) <= to_seconds(inquiry.options.slack)) return;
  inquiry.say("rhythm", fmt::format("{} {:.2f} s {}, and slack is {:g}", inquiry.name_of_place(worst_place),
                                    std::abs(worst), worst > 0 ? "late" : "early", to_seconds(inquiry.options.slack)));
}

}  // namespace

std::optional<Reason> tempo_outside(const TempoRange& range, double tempo) {
  if (tempo >= range.slowest && tempo <= range.fastest) return std::nullopt;
  const bool is_slow = tempo < range.slowest;
  return Reason{"tempo",
                fmt::format("too {}: {}, and tempo_range ends at {:.0f}%", is_slow ? "slow" : "fast", tempo_text(tempo),
                            100 * (is_slow ? range.slowest : range.fastest)),
                wider_tempo_range(range, tempo)};
}

bool check_tempo(Inquiry& inquiry) {
  const PatternOptions& options = inquiry.options;
  const Timeline& line = inquiry.line;
  const std::size_t said = inquiry.found.reasons.size();
  const TempoRange& range = options.tempo_range;
  const bool has_range = inquiry.is_elastic() || inquiry.model().timing == Timing::scaled || range != TempoRange();
  const double length = to_seconds(inquiry.found.notes.back().time - inquiry.found.notes.front().time);
  if (inquiry.pattern.has_rhythm && inquiry.model().timing == Timing::fixed) {
    if (std::abs(line.played() - line.written()) > to_seconds(options.slack)) {
      inquiry.say("tempo", fmt::format("too {}: {}", line.tempo() < 1 ? "slow" : "fast", tempo_text(line.tempo())));
    }
  } else if (inquiry.pattern.has_rhythm && has_range && line.played() > 0) {
    if (auto reason = tempo_outside(range, line.tempo())) inquiry.found.reasons.push_back(std::move(*reason));
  }
  if (length > to_seconds(options.within)) {
    inquiry.say("tempo", fmt::format("too slow: {:.2f} s, and within is {:g}", length, to_seconds(options.within)));
  }
  return inquiry.found.reasons.size() == said;
}

void remark_on_tempo(Inquiry& inquiry) {
  const double tempo = inquiry.line.tempo();
  if (inquiry.is_elastic() && inquiry.pattern.has_rhythm && std::abs(std::log2(tempo)) > 0.75)
    inquiry.say("tempo", fmt::format("{}: {}", tempo < 1 ? "slow" : "fast", tempo_text(tempo)));
}

void check_waits(Inquiry& inquiry) {
  const Time longest = inquiry.model().longest_gap != nullptr ? inquiry.model().longest_gap(inquiry.pattern) : never;
  for (const Timeline::Gap& gap : inquiry.line.gaps()) {
    const double most = gap.is_free ? to_seconds(inquiry.options.max_pause)
                                    : to_seconds(longest) * static_cast<double>(gap.to - gap.from);
    if (gap.played <= most + (gap.is_free ? inquiry.line.stretch() * gap.written : 0) || inquiry.model().ignores_time())
      continue;
    inquiry.say("tempo",
                fmt::format("too slow: {:.1f} s before the {}, and it waits {:.2g} s", gap.played,
                            inquiry.name_of_place(gap.to), std::floor(most * 10) / 10),
                !inquiry.model().has_key("max_pause") ? Cure()
                : gap.is_free                         ? longer_max_pause(gap.played)
                                                      : free_pause_before("the " + inquiry.name_of_place(gap.to)));
    break;
  }
}

void check_rhythm(Inquiry& inquiry) {
  const Timeline& line = inquiry.line;
  if (!inquiry.pattern.has_rhythm) return;
  if (inquiry.model().keeps_strict_time()) return check_strict_time(inquiry);
  if (!inquiry.is_elastic()) return;
  // The tracker follows a tempo that bends, and what it has let pass is no fault.
  constexpr double least_cost = 0.25;
  std::vector<std::pair<double, std::string>> faults;
  double all = 0;
  double carried = 0;  // a late note shortens the gap after it, which is no second fault
  for (const Timeline::Gap& gap : line.gaps()) {
    const double expected = line.stretch() * gap.written;
    const auto stands_out = [&](double error) {
      return std::abs(error) > 0.06 && (error > 0.35 * expected || error < -0.26 * expected);
    };
    // The first gap only sets the tempo, so its error is paid for at the second.
    const bool sets_tempo = &gap == line.gaps().data() && line.gaps().size() > 1;
    const double cost = inquiry.places[sets_tempo ? line.gaps()[1].to : gap.to].timing;
    const bool was_let_pass = inquiry.is_timed && line.was_paired(gap.to) && cost < least_cost;
    const double error = gap.played - expected;
    const bool is_fault = !gap.is_free && !was_let_pass && stands_out(error) && stands_out(error + carried);
    carried = is_fault ? error : 0;
    all += inquiry.places[gap.to].timing;
    if (is_fault) {
      faults.emplace_back(cost, fmt::format("{} {:.2f} s {}", inquiry.name_of_place(gap.to), std::abs(error),
                                            error > 0 ? "late" : "early"));
    }
  }
  if (faults.size() > 2)
    return inquiry.charge(all, "rhythm", "another rhythm: " + count_of(faults.size(), "note") + " out of time");
  for (auto& [cost, text] : faults) inquiry.charge(cost, "rhythm", std::move(text));
}

void check_rolls(Inquiry& inquiry) {
  const std::vector<Place>& places = inquiry.places;
  for (std::size_t place = 0; place < places.size() && inquiry.model().has_key("spread"); ++place) {
    const auto& played = places[place].played;
    if (played.empty() || played.back().time - played.front().time <= inquiry.options.spread) continue;
    const double roll = to_seconds(played.back().time - played.front().time);
    const double wider = std::ceil(roll * 24) / 20;
    inquiry.charge(places[place].company, "spread",
                   fmt::format("{} rolled over {:.2f} s, and spread is {:g}", inquiry.name_of_place(place), roll,
                               to_seconds(inquiry.options.spread)),
                   {"spread", fmt::format("Try spread = {:g}.", wider), wider});
  }
}

}  // namespace notecue
