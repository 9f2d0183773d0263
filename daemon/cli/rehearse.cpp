#include "daemon/cli/rehearse.hpp"

#include <fmt/core.h>

#include <map>

#include "config/text.hpp"
#include "daemon/cli/page_name.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/cli/scan_files.hpp"
#include "daemon/events/event_lines.hpp"
#include "daemon/instruments/signs.hpp"
#include "daemon/rehearse/page.hpp"
#include "daemon/rehearse/score_review.hpp"
#include "daemon/system/log.hpp"
#include "daemon/system/rewrite_file.hpp"

namespace notecue {
namespace {

ScanOptions with_its_show(ScanOptions options) {
  if (!options.show.empty() || !options.patterns.empty()) return options;
  const auto named =
      std::ranges::find_if(options.files, [](const std::string& file) { return lower_case(file).ends_with(".toml"); });
  options.show = named != options.files.end() ? *named : "show.toml";
  if (named != options.files.end()) options.files.erase(named);
  if (options.files.empty()) {
    throw InputError("rehearse", "there are no recordings", "Give a file or folder of them after the show");
  }
  return options;
}

class Reviewer final : public ScanReport {
 public:
  Reviewer(Review& review, ScoreReview& scores) : review_(review), scores_(scores) {}

  void on_event(const ShowEvent& event) override {
    ScanReport::on_event(event);
    review_.hear(event);
    scores_.hear(event);
  }

  void on_done(const Recording& recording, const InputConfig& input, const ScanTally& tally) override {
    if (review_.conclude(recording, input) > 0) {
      warn(printable(recording.name) + ": a limit on work was reached, so near misses may be missing.");
    }
    scores_.conclude(recording, input);
    look_for_instrument(recording, input);
    ScanReport::on_done(recording, input, tally);
  }

  void print_hints(bool as_json) const {
    for (const auto& [name, hint] : hints_) {
      std::string keys = hint.keys();
      keys.pop_back();
      if (const std::size_t end = keys.find('\n'); end != std::string::npos) keys.replace(end, 1, " and ");
      const std::string advice = fmt::format("The instrument {}. Try {} on {}.", hint.sign, keys,
                                             name.empty() ? "its [[input]]" : "input " + in_quotes(name));
      JsonLine json;
      json.text("kind", "instrument").text("input", name).text("instrument", name_of(hint.instrument));
      if (hint.bend_range) json.integer("bend_range", *hint.bend_range);
      print(as_json ? json.text("advice", advice).line() : advice + "\n\n");
    }
  }

 private:
  void look_for_instrument(const Recording& recording, const InputConfig& input) {
    if (hints_.contains(input.name)) return;
    std::vector<MidiMessage> messages;
    for_each_message(recording.notes, recording.asides,
                     [&](const MidiMessage& message) { messages.push_back(message); });
    if (auto hint = hint_from(messages, input)) hints_.emplace(input.name, std::move(*hint));
  }

  std::map<std::string, InstrumentHint> hints_;  // by input
  Review& review_;
  ScoreReview& scores_;
};

void print_verdict_json(const Pattern& pattern, const Verdict& verdict, const Review& review) {
  for (const Attempt* attempt : verdict.attempts) {
    JsonLine json;
    json.text("kind", attempt->outcome == Attempt::Outcome::match ? "match" : "near-miss");
    json.add(near_miss_json(*attempt, review.takes()[attempt->take].name));
    if (attempt->was_heard()) json.number("tempo", attempt->tempo, 4).number("score", attempt->score, 4);
    print(json.line());
  }
  JsonLine json;
  json.text("kind", "pattern").text("pattern", pattern.name);
  json.count("matches", verdict.matches).count("near_misses", verdict.near_misses());
  if (!verdict.tolerance.key.empty()) {
    json.text("key", verdict.tolerance.key)
        .number("setting", verdict.tolerance.value)
        .number("suggested", verdict.suggested);
  }
  if (verdict.margin) json.number("margin", *verdict.margin);
  print(json.text("advice", verdict.advice).line());
}

void print_verdict(const Pattern& pattern, const Verdict& verdict, const Review& review) {
  print(fmt::format("{}: {}\n", printable(pattern.name), tally_of(verdict)));
  for (const Attempt* attempt : verdict.attempts) {
    print(fmt::format("  {}{:>9}  {:9}  {}\n",
                      review.takes().size() > 1 ? printable(review.takes()[attempt->take].name) + ' ' : "",
                      clock_text(attempt->start()), attempt->outcome == Attempt::Outcome::match ? "match" : "near miss",
                      remark_on(*attempt)));
  }
  print(verdict.advice.empty() ? "\n" : "  " + verdict.advice + "\n\n");
}

JsonLine confusion_json(const Confusion& confusion, const Show& show) {
  JsonLine json;
  json.text("kind", "confusion").text("played", show.patterns[confusion.played].name);
  json.text("fires", show.patterns[confusion.fires].name).number("needs", confusion.needs);
  return json.flag("as_written", confusion.as_written)
      .count("times", confusion.times)
      .text("advice", text_of(confusion, show));
}

}  // namespace

int rehearse_command(const RehearseOptions& options) {
  if (!options.html.empty()) check_page_name(options.html);
  const ScanOptions scan = with_its_show(options);
  Show show = show_to_scan(scan);
  show.events.skipped = true;
  show.library.reset();
  const Script script(show);
  Review review(show, script, !options.html.empty());
  ScoreReview scores(show, script);
  Reviewer reviewer(review, scores);
  const int status = reviewer.scan(script, scan);
  if (reviewer.recordings() == 0) return status;

  const std::vector<Confusion> confusions = confusions_of(show, script, review);
  const std::vector<Verdict> verdicts = verdicts_of(show, review, confusions);
  // The page comes first, since a reader such as `head` ends the program.
  if (!options.html.empty()) {
    rewrite_file(options.html,
                 [&](const std::string&) { return rehearsal_page(show, review, verdicts, confusions, scores.html()); });
  }
  reviewer.print_hints(options.json);
  print(options.json ? scores.json_lines() : scores.text());
  for (PatternId id = 0; id < verdicts.size(); ++id) {
    (options.json ? print_verdict_json : print_verdict)(show.patterns[id], verdicts[id], review);
  }
  if (!options.json && !confusions.empty()) print("Can be mistaken for each other:\n");
  for (const Confusion& confusion : confusions) {
    print(options.json ? confusion_json(confusion, show).line() : "  " + text_of(confusion, show) + '\n');
  }
  if (!options.json && !review.attempts().empty())
    print(fmt::format("{}Each playing is listed at its first note. `run` and `scan` list a match when it fires.\n",
                      confusions.empty() ? "" : "\n"));
  flush_output();
  if (!options.json) {
    std::string what = count_of(verdicts.size(), "pattern");
    if (!show.scores.empty()) what = (verdicts.empty() ? "" : what + " and ") + count_of(show.scores.size(), "score");
    if (verdicts.empty() && show.scores.empty() && !show.cues.empty()) what = count_of(show.cues.size(), "cue");
    log::info(fmt::format("Rehearsed {} on {}.{}", what, reviewer.extent(),
                          options.html.empty() ? "" : " The page is " + printable(options.html) + '.'));
  }
  return status;
}

}  // namespace notecue
