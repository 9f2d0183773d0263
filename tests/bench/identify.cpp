// Which piece is this: the accuracy, time and memory of every method, of the recogniser, and at the thesis's size.
#include <edlib.h>
#include <fmt/core.h>

#include <algorithm>

#include "config/library/library_file.hpp"
#include "matchers/identify/library_builder.hpp"
#include "matchers/registry/identify_methods.hpp"
#include "tests/bench/bench.hpp"
#include "tests/bench/composer.hpp"
#include "tests/bench/identify_trials.hpp"
#include "tests/bench/peer_text.hpp"
#include "tests/bench/summary.hpp"
#include "tests/support/scratch.hpp"

namespace notecue::bench::identify_bench {
namespace {

using identify::Intervals;
using identify::Library;
using identify::MethodEntry;

constexpr std::size_t thesis_pieces = 317'210;
const MethodEntry& default_method() { return identify::methods().front(); }

std::string percent(double value) { return fmt::format("{:.1f}%", value); }
std::string megabytes(std::size_t bytes) { return figure(static_cast<double>(bytes) / 1e6) + " MB"; }
std::string with_held_out(const Tries& tries) {
  return fmt::format("{} of {} (held-out half: {})", percent(tries.percent()), tries.count(),
                     percent(tries.held_out_percent()));
}

struct Answers {
  Tries found;
  double seconds = 0;  // a query
};

Answers ask(identify::Method& method, std::span<const Question> questions, std::size_t top) {
  Answers answers;
  answers.seconds = cpu_seconds([&] { answers.found = sources_found(method, questions, top); }) / questions.size();
  return answers;
}

std::vector<Recording> tune_families() {
  std::vector<Recording> tunes;
  std::ranges::copy_if(melodies(), std::back_inserter(tunes), [](const auto& tune) { return !tune.group.empty(); });
  return tunes;
}

void compare_methods(const Library& all, std::span<const Question> excerpts) {
  const std::vector<Recording> families = tune_families();
  const Library of_families = library_of(families);
  fmt::print("{} tunes; {} excerpts.\n\n", all.size(), excerpts.size());
  fmt::print(
      "| Method | Intervals | Same family | Excerpt in top three | A query | Memory |\n|---|---|---|---|---|---|\n");
  for (const MethodEntry& entry : identify::methods()) {
    for (const Intervals intervals : {Intervals::chromatic, Intervals::diatonic}) {
      if (intervals == Intervals::diatonic && !entry.takes_diatonic) continue;
      const auto method = entry.make(all, intervals);
      const Answers answers = ask(*method, excerpts, 3);
      const Tries kin = families_found(*entry.make(of_families, intervals), of_families, families);
      fmt::print("| `{}` | {} | {} | {} | {} | {} |\n", entry.name,
                 intervals == Intervals::diatonic ? "diatonic" : "chromatic",
                 families.empty() ? "" : percent(kin.percent()), percent(answers.found.percent()),
                 duration_text(answers.seconds), megabytes(method->bytes()));
      if (&entry != &default_method() || families.empty()) continue;
      add_row({"Identify: the nearest tune is of the same family", with_held_out(kin), "", "", "97%",
               met_if(kin.percent() >= 97)});
    }
  }
}

void measure_excerpts() {
  const Library all = library_of(melodies());
  const std::vector<Question> excerpts = slipped_excerpts(melodies(), 2000, true);
  compare_methods(all, std::span(excerpts).first(200));

  const auto method = default_method().make(all, Intervals::chromatic);
  fmt::print("\n| Query, by the default method | Found | A query |\n|---|---|---|\n");
  const auto row = [](std::string_view name, const Answers& answers) {
    fmt::print("| {} | {} | {} |\n", name, with_held_out(answers.found), duration_text(answers.seconds));
    return answers.found;
  };
  const Tries found = row("Excerpt, in top three", ask(*method, excerpts, 3));
  add_row({"Identify: an excerpt's source is in the top three", with_held_out(found), "", "", "98%",
           met_if(found.percent() >= 98)});
  row("Excerpt without rhythm, in top three", ask(*method, slipped_excerpts(melodies(), 2000, false), 3));
  const std::vector<Recording> pieces = first_takes(performances()), others = first_takes(performances(), false);
  if (others.empty()) return;
  row("24 notes of another pianist's fugue, first",
      ask(*default_method().make(library_of(pieces), Intervals::chromatic), passages(others, pieces, 24, 1000), 1));
}

void measure_listening() {
  const std::vector<Recording> others = first_takes(performances(), false);
  if (others.empty()) return;
  const Library library = library_of(first_takes(performances()));
  Listening listening;
  const double seconds = cpu_seconds([&] { listening = join_playings(library, others, 10); });
  const Tries strangers = strangers_named(performances());
  // These two are one song, a fifth apart: each is by far the other's nearest, and the phrases of one match in the
  // other.
  std::vector<Recording> merged = performances();
  for (Recording& take : merged) {
    if (take.group == "pop/103") take.group = "pop/101";
  }
  const Tries true_strangers = strangers_named(merged);
  fmt::print(
      "\nLive, among {} pieces: named after {} notes at the median (held-out half: {}) and {} at the 90th "
      "percentile; not within 200 notes: {}. A note takes {}.\n",
      library.size(), listening.quantile(0.5), listening.quantile(0.5, true), listening.quantile(0.9),
      percent(listening.unnamed.percent()), duration_text(seconds / listening.heard));
  add_row({"Live: notes until the piece is named, median", std::to_string(listening.quantile(0.5)), "", "", "20",
           met_if(listening.quantile(0.5) <= 20)});
  add_row({"Live: named wrongly", with_held_out(listening.wrong), "", "", "under 1%",
           met_if(listening.wrong.percent() < 1)});
  add_row({"Live: an unknown piece is named", with_held_out(strangers), "", "", "under 2%",
           met_if(strangers.percent() < 2)});
  add_row({"Live: the same, with pop songs 101 and 103 as one piece", with_held_out(true_strangers), "", "", "under 2%",
           met_if(true_strangers.percent() < 2)});
}

// In seconds a query, for the three nearest pieces. Each question scans its own share of the library, and edlib may
// give up on a piece once that cannot be among the three.
double edlib_scan(const Library& library, std::span<const Question> questions, EdlibAlignMode mode) {
  double seconds = 0;
  for (std::size_t turn = 0; turn < questions.size(); ++turn) {
    const std::string query = interval_bytes(questions[turn].query.melody());
    std::vector<std::string> texts;
    for (std::size_t piece = turn; piece < library.size(); piece += questions.size()) {
      texts.push_back(interval_bytes(library.melody(piece)));
    }
    std::vector<int> nearest(3, 1000);
    seconds += cpu_seconds([&] {
      for (const std::string& text : texts) {
        const EdlibAlignResult result =
            edlibAlign(query.data(), static_cast<int>(query.size()), text.data(), static_cast<int>(text.size()),
                       edlibNewAlignConfig(nearest.back(), mode, EDLIB_TASK_DISTANCE, nullptr, 0));
        if (result.editDistance >= 0) nearest.back() = result.editDistance;
        std::ranges::sort(nearest);
        edlibFreeAlignResult(result);
      }
    });
  }
  return seconds;
}

// A generated library, as a user has it: mapped from its file.
struct Collection {
  explicit Collection(std::size_t pieces) {
    const Composer composer(melodies());
    const auto file = scratch.path() / "composed.lib";
    const double building = cpu_seconds([&] {
      identify::LibraryBuilder builder;
      for (std::size_t piece = 0; piece < pieces; ++piece) {
        const Recording tune = composer.compose(piece);
        builder.add({tune.name}, tune.notes);
      }
      write_library(std::move(builder).finish(), file);
    });
    const double opening = cpu_seconds([&] { library = open_library(file); });
    fmt::print("\n{} generated pieces, {} notes, {}: generated and indexed in {}, opened and checked in {}.\n\n",
               pieces, library.tables().pitches.size(), megabytes(library.bytes()), duration_text(building),
               duration_text(opening));
    test::Random random(pieces);
    while (excerpts.size() < 1000) {
      const auto source = static_cast<identify::PieceId>(random() % pieces);
      const Recording tune = composer.compose(source);
      excerpts.push_back({slipped_excerpt(tune, true, random), source});
      wholes.push_back({slipped_tune(tune, random), source});
    }
  }

  test::Scratch scratch;
  Library library;
  std::vector<Question> excerpts, wholes;
};

void race_edlib(std::size_t pieces) {
  const Collection collection(pieces);
  const auto method = default_method().make(collection.library, Intervals::chromatic);
  fmt::print("| Query | In top three | A query | edlib scan | Ratio |\n|---|---|---|---|---|\n");
  const auto row = [&](std::string_view name, std::span<const Question> questions, EdlibAlignMode mode) {
    const Answers ours = ask(*method, questions, 3);
    const double theirs = edlib_scan(collection.library, questions.first(20), mode);
    fmt::print("| {} | {} | {} | {} | {} |\n", name, percent(ours.found.percent()), duration_text(ours.seconds),
               duration_text(theirs), figure(theirs / ours.seconds));
    add_faster(fmt::format("Identify among {} pieces: {}", pieces, name), ours.seconds, "edlib", theirs, 1000);
  };
  row("an excerpt", collection.excerpts, EDLIB_MODE_HW);
  row("a whole piece", collection.wholes, EDLIB_MODE_NW);
  if (pieces != thesis_pieces) return;
  add_row({fmt::format("Identify among {} pieces: memory", pieces), megabytes(method->bytes()), "", "", "under 500 MB",
           met_if(method->bytes() < 500'000'000)});
}

void compare_at_thesis_size() {
  const Collection collection(thesis_pieces);
  const auto questions = std::span(collection.wholes).first(10);
  fmt::print("| Method | Setting up | Whole piece in top three | A query | Memory |\n|---|---|---|---|---|\n");
  for (const MethodEntry& entry : identify::methods()) {
    std::unique_ptr<identify::Method> method;
    const double making = cpu_seconds([&] { method = entry.make(collection.library, Intervals::chromatic); });
    const Answers answers = ask(*method, questions, 3);
    fmt::print("| `{}` | {} | {} | {} | {} |\n", entry.name, duration_text(making), percent(answers.found.percent()),
               duration_text(answers.seconds), megabytes(method->bytes()));
  }
}

const Registration usual("identify", "Which piece is this", [] {
  measure_excerpts();
  measure_listening();
  race_edlib(thesis_pieces);
});
const Registration every_method("identify-large", "Every method among 317,210 pieces", compare_at_thesis_size,
                                Registration::by_name);
const Registration tenfold(
    "identify-tenfold", "The default method among 3,172,100 pieces", [] { race_edlib(10 * thesis_pieces); },
    Registration::by_name);

}  // namespace
}  // namespace notecue::bench::identify_bench
