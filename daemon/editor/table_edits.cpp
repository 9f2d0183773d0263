#include "daemon/editor/table_edits.hpp"

#include <fmt/format.h>

#include <random>
#include <set>

#include "config/files/decode.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/editor/edit_lock.hpp"
#include "daemon/editor/show_json.hpp"
#include "daemon/editor/uploads.hpp"

namespace notecue {
namespace {

constexpr auto table_verbs = std::to_array<std::string_view>({"add", "change", "remove", "move"});
constexpr std::size_t most_effects_told = 50;

// Salted, so that it is no check on a guess at a password.
std::string revision_of(const std::string& bytes) {
  static const std::string salt = fmt::format("{}{}", std::random_device()(), std::random_device()());
  return fmt::format("{:016x}", std::hash<std::string>()(salt + bytes));
}

// Those that no cue sends to.
std::set<std::string> outputs_for_every_match(const Show& show) {
  std::set<std::string> names;
  for (const OutputConfig& output : show.outputs) {
    if (!output.on_match.empty()) names.insert(output.name);
  }
  return names;
}

// One change, made to one version of the file.
class ChangedShow {
 public:
  ChangedShow(const std::filesystem::path& file, const std::string& bytes, const TableChange& change)
      : editor_(file, decode_text(bytes)), place_{change.kind} {
    const std::string place = printable(file.string());
    if (change.revision && *change.revision != revision_of(bytes))
      throw InputError(place, "the show has changed since you were shown it", "Look at it again");
    if (place_.kind == "send") place_.cue = index_of("cue", change.cue);
    if (change.verb != TableChange::Verb::add) place_.index = index_of(place_.kind, change.table);
    old_name_ = name();
    const std::set<std::string> told_before = outputs_for_every_match(editor_.show());
    switch (change.verb) {
      case TableChange::Verb::add:
        place_.index = editor_.add(place_, change.keys);
        break;
      case TableChange::Verb::change:
        editor_.change(place_, change.keys);
        break;
      case TableChange::Verb::remove:
        effects_ = editor_.remove(place_);
        break;
      case TableChange::Verb::move:
        editor_.move(place_, change.to);
        place_.index = change.to;
        break;
    }
    editor_.check([&](std::string_view message) { warnings_.emplace_back(message); });
    const bool is_gone = change.verb == TableChange::Verb::remove;
    const std::string subject = is_gone ? old_name_ : name();
    deed = fmt::format("{} {}{}", table_verbs[static_cast<std::size_t>(change.verb)],
                       place_.kind == "send" ? "a send of cue" : place_.kind,
                       subject.empty() ? "" : ' ' + in_quotes(subject));
    if (effects_.size() > most_effects_told) {
      effects_[most_effects_told - 1] = fmt::format("and {} more", effects_.size() - most_effects_told + 1);
      effects_.resize(most_effects_told);
    }
    if (change.save && !change.force && !effects_.empty()) {
      throw InputError(place, fmt::format("if that goes, {}", fmt::join(effects_, "; ")),
                       "To go ahead, add \"force\":true");
    }
    for (const std::string& output : outputs_for_every_match(editor_.show())) {
      if (place_.kind != "output" && !told_before.contains(output))
        effects_.push_back(fmt::format("output {} then gets every match, since no cue sends to it", in_quotes(output)));
    }
    if (!is_gone || place_.kind == "send") report.raw("table", table_json(editor_, place_).object());
    report.texts("effects", effects_).objects("warnings", warnings_json(editor_.show(), warnings_));
  }

  [[nodiscard]] const std::string& text() const { return editor_.toml().text(); }

  // A sensitivity on trial follows its pattern, until the file says otherwise.
  void adjust(Trials& trials, const TableChange& change) const {
    if (place_.kind != "pattern" || change.verb == TableChange::Verb::add) return;
    auto trial = trials.extract(old_name_);
    if (!trial || change.verb == TableChange::Verb::remove ||
        std::ranges::count(change.keys, "sensitivity", &KeyValue::key) > 0)
      return;
    trials[name()] = trial.mapped();
  }

  std::string deed;
  JsonLine report;

 private:
  [[nodiscard]] std::size_t index_of(std::string_view kind, const TableChange::Choice& choice) const {
    return choice.name ? editor_.index_named(kind, *choice.name) : choice.index;
  }
  // Of a send, its cue's.
  [[nodiscard]] std::string name() const {
    return editor_.name_at(place_.kind == "send" ? TablePlace{"cue", place_.cue} : place_);
  }

  ShowEditor editor_;
  TablePlace place_;
  std::string old_name_;
  std::vector<std::string> effects_, warnings_;
};

}  // namespace

Edit table_edit(TableChange change) {
  if (!change.save) {
    return {[change = std::move(change)](Workbench& bench) {
              return ChangedShow(bench.show, bench.bytes(), change).report.flag("saved", false);
            },
            false};
  }
  const auto make = [change = std::move(change)](Workbench& bench) {
    std::optional<ChangedShow> changed;
    bench.rewrite([&](const std::string& bytes) {
      bench.deed = changed.emplace(bench.show, bytes, change).deed;
      return changed->text();
    });
    changed->adjust(bench.trials, change);
    return changed->report.text("did", changed->deed)
        .text("revision", revision_of(changed->text()))
        .flag("saved", true);
  };
  return {make, true, true};
}

Edit show_listing(std::string kind, std::size_t from) {
  const auto make = [kind = std::move(kind), from](Workbench& bench) {
    const std::string bytes = bench.bytes();
    std::vector<std::string> warnings;
    const ShowEditor editor(bench.show, decode_text(bytes),
                            [&](std::string_view message) { warnings.emplace_back(message); });
    JsonLine json;
    json.text("revision", revision_of(bytes));
    if (!kind.empty()) return json.add(tables_json(editor, kind, from));
    json.flag("locked", is_locked(bench.show, bytes));
    if (const std::string deed = bench.history.next(EditHistory::undo, bytes); !deed.empty()) json.text("undo", deed);
    if (const std::string deed = bench.history.next(EditHistory::redo, bytes); !deed.empty()) json.text("redo", deed);
    JsonLine trials;
    for (const auto& [pattern, sensitivity] : bench.trials) trials.number(pattern, sensitivity);
    json.raw("trials", trials.object()).texts("files", music_files_of(bench.show));
    return json.add(show_json(editor)).objects("warnings", warnings_json(editor.show(), warnings));
  };
  return {make, false};
}

}  // namespace notecue
