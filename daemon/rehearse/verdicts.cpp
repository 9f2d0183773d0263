#include "daemon/rehearse/verdicts.hpp"

#include <fmt/core.h>

#include <cmath>

#include "config/show/hold.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

// False triggers an hour that are worth a word.
constexpr double often = 0.5;

// Music is full of passages that are a little like a pattern, and a setting that caught those would misfire.
bool was_meant(const Attempt& miss, const Pattern& pattern) {
  if (pattern.is_progression()) return std::ranges::count(miss.diagnosis.reasons, "wrong", &Reason::kind) == 0;
  return miss.diagnosis.mistakes.size() <= std::max<std::size_t>(1, pattern.notes.size() / 4);
}

// `unwanted` has the settings from which other patterns' playings fire this one.
void suggest(Verdict& verdict, const Pattern& pattern, Time hold, std::span<const double> unwanted) {
  const ToleranceSetting& tolerance = verdict.tolerance;
  std::optional<double> heard, wanted;
  for (const Attempt* attempt : verdict.attempts) {
    if (!attempt->needs || attempt->better != no_pattern) continue;
    if (attempt->was_heard()) heard = std::max(heard, attempt->needs);
    if (attempt->was_heard() || was_meant(*attempt, pattern)) wanted = std::max(wanted, attempt->needs);
  }
  if (heard) verdict.margin = tolerance.value - *heard;

  constexpr double rounding = 1e-6;
  const double headroom = tolerance.key == "sensitivity" ? sensitivity_headroom - rounding : 0;
  const auto* level = &*std::ranges::lower_bound(
      tolerance.levels, std::min(tolerance.levels.back(), std::max(tolerance.value, wanted ? *wanted + headroom : 0)));
  const double wanted_level = *level;
  for (const double misfires : unwanted) {
    // No setting tells two patterns apart if one's own playings need as much; nor can one that was never played tell.
    if (misfires <= heard.value_or(tolerance.value)) continue;
    while (*level >= misfires) --level;
  }
  verdict.suggested = *level;

  const auto caught = std::ranges::count_if(verdict.attempts, [&](const Attempt* attempt) {
    return !attempt->was_heard() && attempt->needs && *attempt->needs <= verdict.suggested;
  });
  const std::string change = fmt::format("Try {} = {:g} (now {:g})", tolerance.key, verdict.suggested, tolerance.value);
  if (verdict.suggested < tolerance.value) {
    verdict.advice = change + ": it keeps these playings, and is not fired by another pattern's.";
  } else if (caught > 0) {
    verdict.advice = fmt::format("{}: it catches {}.", change, count_of(caught, "near miss"));
  } else if (verdict.suggested > tolerance.value) {
    verdict.advice = change + ": a playing only just fired.";
  } else {
    verdict.advice = fmt::format("Keep {} = {:g}{}.", tolerance.key, tolerance.value,
                                 wanted_level > tolerance.value ? ": with more, another pattern would fire it" : "");
  }
  if (verdict.suggested <= tolerance.value) return;
  const double then = chance_an_hour(with_tolerance(pattern, verdict.suggested), hold).value_or(0);
  if (then < often) return;
  verdict.advice += fmt::format(" Other music may then fire it {:.1f} times an hour (now {:.1f}).", then,
                                chance_an_hour(pattern, hold).value_or(0));
}

// Each key once. A match that came on time needs no cure.
void suggest_cures(Verdict& verdict, const Pattern& pattern) {
  std::vector<Cure> cures;
  for (const Attempt* attempt : verdict.attempts) {
    if (attempt->better != no_pattern) continue;
    for (const Reason& reason : attempt->diagnosis.reasons) {
      const bool matters =
          attempt->was_heard() ? reason.kind == "late" || reason.kind == "early" : was_meant(*attempt, pattern);
      if (reason.cure.key.empty() || !matters) continue;
      const auto known = std::ranges::find(cures, reason.cure.key, &Cure::key);
      if (known == cures.end()) {
        cures.push_back(reason.cure);
      } else if (reason.cure.extent > known->extent) {
        *known = reason.cure;
      }
    }
  }
  for (const Cure& cure : cures) verdict.advice += (verdict.advice.empty() ? "" : " ") + cure.advice;
}

// For a figure that other music fires, if the player keeps to the written key.
void suggest_one_key(Verdict& verdict, const Pattern& pattern, Time hold) {
  if (pattern.options.transpose != Transpose::any) return;
  std::size_t in_key = 0;
  std::size_t elsewhere = 0;
  for (const Attempt* attempt : verdict.attempts) {
    if (attempt->was_heard()) ++(attempt->transpose == 0 ? in_key : elsewhere);
  }
  Pattern tuned = with_tolerance(pattern, verdict.suggested);
  const double in_any_key = chance_an_hour(tuned, hold).value_or(0);
  if (in_key < 2 || in_key <= elsewhere || in_any_key < often) return;
  tuned.options.transpose = Transpose::none;
  verdict.advice +=
      fmt::format(" If {}, try transpose = false: other music may then fire it {:.2f} times an hour, and not {:.1f}.",
                  elsewhere == 0 ? "it is always played in this key, as here"
                                 : "you did not mean its " + count_of(elsewhere, "match") + " in another key",
                  chance_an_hour(tuned, hold).value_or(0), in_any_key);
}

}  // namespace

std::vector<Verdict> verdicts_of(const Show& show, const Review& review, std::span<const Confusion> confusions) {
  std::vector<Verdict> verdicts(show.patterns.size());
  for (const Attempt& attempt : review.attempts()) {
    verdicts[attempt.id].attempts.push_back(&attempt);
    verdicts[attempt.id].matches += attempt.outcome == Attempt::Outcome::match ? 1 : 0;
  }
  std::vector<std::vector<double>> unwanted(show.patterns.size());
  for (const Confusion& confusion : confusions) unwanted[confusion.fires].push_back(confusion.needs);
  for (PatternId id = 0; id < verdicts.size(); ++id) {
    Verdict& verdict = verdicts[id];
    verdict.tolerance = tolerance_of(show.patterns[id]);
    if (!verdict.tolerance.key.empty()) suggest(verdict, show.patterns[id], show.rule_of(id).hold, unwanted[id]);
    suggest_cures(verdict, show.patterns[id]);
    suggest_one_key(verdict, show.patterns[id], show.rule_of(id).hold);
    if (verdict.attempts.empty()) verdict.advice = "Nothing like it was played.";
  }
  return verdicts;
}

std::string tally_of(const Verdict& verdict) {
  return count_of(verdict.matches, "match") + ", " + count_of(verdict.near_misses(), "near miss");
}

std::string remark_on(const Attempt& attempt) {
  std::string remark = attempt.diagnosis.reasons.empty() ? "clean" : summary_of(attempt.diagnosis.reasons);
  if (attempt.key.empty() || attempt.outcome == Attempt::Outcome::held_back) return remark;
  if (!attempt.needs) return fmt::format("{} (no {} would do)", remark, attempt.key);
  if (attempt.was_heard()) return fmt::format("{} (margin {:.3g})", remark, attempt.setting - *attempt.needs);
  return fmt::format("{} (needs {} {:g})", remark, attempt.key, *attempt.needs);
}

}  // namespace notecue
