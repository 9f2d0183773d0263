#include "daemon/cues/script.hpp"

#include <algorithm>

#include "config/scores/score_file.hpp"
#include "config/show/overlap.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

// Asking a rival how far it has come is done while a cue waits, so few are asked.
constexpr std::size_t most_rivals = 16;
constexpr Time least_usual_wait = std::chrono::seconds(2);

template <class Items, class Key, class KeyOf>
std::uint32_t index_of(const Items& items, const Key& key, KeyOf key_of) {
  const auto found = std::ranges::find(items, key, key_of);
  return found == items.end() ? no_index : found - items.begin();
}

// See Rival::nearly_whole. The shorter pattern ends with note `last`. If it ends just before the closing note, a
// silence there is how it is played, and so no fermata.
std::optional<int> nearly_whole(const Pattern& longer, std::size_t last) {
  const std::vector<PatternNote>& notes = longer.notes;
  std::optional<int> count;
  for (std::size_t index = last + 1; !longer.is_progression() && notes[index - 1].onset < notes.back().onset; ++index) {
    const PatternNote& note = notes[index];
    if (note.onset > notes[index - 1].onset && note.onset < notes.back().onset && !note.is_optional) count = index + 1;
  }
  return count;
}

void find_rivals(const Show& show, const Script::Group& group, PatternId id, Script::Role& role) {
  const Pattern& pattern = show.patterns[id];
  Time rest{};
  for (const PatternId other : group.members) {
    const Pattern& longer = show.patterns[other];
    if (longer.notes.size() <= pattern.notes.size() || role.rivals.size() == most_rivals) continue;
    const auto place = place_within(pattern, longer);
    // A pattern can also be heard in one that begins only nearly like it, but only progress can show that.
    if (!place && (!longer.options.model->tells_progress || group.members.size() > most_rivals)) continue;
    const std::size_t last = place.value_or(0) + pattern.notes.size() - 1;
    role.rivals.push_back({other, place.has_value(), nearly_whole(longer, last)});
    const auto remaining = std::span(longer.notes).subspan(last);
    const bool pauses = std::ranges::any_of(remaining.subspan(1), &PatternNote::after_pause);
    rest =
        std::max(rest, remaining.back().onset - remaining.front().onset + (pauses ? longer.options.max_pause : Time{}));
  }
  role.wait = show.rule_of(id).wait.value_or(std::max(least_usual_wait, 2 * rest));
}

}  // namespace

NoteFilter narrowed(NoteFilter filter, const Tie& tie) noexcept {
  filter.channels.set &= tie.channels;
  filter.lowest = std::max(filter.lowest, tie.lowest);
  filter.highest = std::min(filter.highest, tie.highest);
  return filter;
}

Script::Script(const Show& show, CompileOptions options)
    : inputs(show.inputs),
      roles(show.patterns.size()),
      scenes(show.scenes),
      events(show.events),
      library(show.library),
      is_recorded(show.record.has_value()),
      tells_skips(show.events.skipped || show.server.listen || show.server.web),
      middle_c(show.middle_c) {
  add_parts(show, options);
  add_groups(show);
  add_piece_cues(show);
  for (const CueConfig& cue : show.cues) {
    for (const PatternId id : cue.on) roles[id].cues.push_back(cues.size());
    cues.push_back({cue.name, cue.scenes, cue.go_to, cue.on.empty() ? no_pattern : cue.on[0],
                    cue.pieces.empty() ? "" : cue.pieces[0]});
    cues.back().patterns = cue.on;
    cues.back().sends = cue.sends;
    gates.push_back({"cue " + cue.name, cue.gate});
  }
  for (const Cue& cue : cues) cues_by_name_.emplace(cue.name, &cue - cues.data());
  add_scores(show);
  add_plain_cues(show);
  for (SceneId scene = 0; scene < scenes.size(); ++scene) {
    for (const ScoreId id : scenes[scene].scores) scores[id].scenes.push_back(scene);
    for (const PatternId id : scenes[scene].patterns) roles[id].scenes.push_back(scene);
  }
  for (PatternId id = 0; id < roles.size(); ++id) {
    by_name_.emplace(name_of(id), id);
    const PatternRule& rule = show.rule_of(id);
    roles[id].hold = rule.hold;
    roles[id].has_own_wait = rule.wait.has_value();
    if (rule.hold > Time::zero()) held.push_back(id);
    if (rule.progress) watched.push_back(id);
    if (rule.gate == Gate()) continue;
    roles[id].gate = gates.size();
    gates.push_back({"pattern " + name_of(id), rule.gate});
  }
}

void Script::add_parts(const Show& show, CompileOptions options) {
  parts.emplace_back();
  for (PatternId id = 0; id < roles.size(); ++id) {
    const Tie& tie = show.rule_of(id).tie;
    Role& role = roles[id];
    role.part = std::min<std::uint32_t>(index_of(parts, tie, &Part::tie), parts.size());
    if (role.part == parts.size()) parts.emplace_back().tie = tie;
    role.id_in_part = parts[role.part].ids.size();
    parts[role.part].ids.push_back(id);
  }
  for (Part& part : parts) {
    std::vector<Pattern> patterns;
    patterns.reserve(part.ids.size());
    for (const PatternId id : part.ids) patterns.push_back(show.patterns[id]);
    part.set = PatternSet::compile(std::move(patterns), options);
  }
  for (Role& role : roles) role.pattern = &(*parts[role.part].set)[role.id_in_part];
}

void Script::add_groups(const Show& show) {
  std::unordered_map<std::string_view, std::uint32_t> known;
  for (PatternId id = 0; id < roles.size(); ++id) {
    const std::string& name = show.rule_of(id).group;
    if (name.empty()) continue;
    const auto [entry, is_new] = known.try_emplace(name, groups.size());
    if (is_new) groups.push_back({name, {}});
    roles[id].group = entry->second;
    groups[entry->second].members.push_back(id);
  }
  for (const Group& group : groups) {
    for (const PatternId id : group.members) find_rivals(show, group, id, roles[id]);
  }
}

void Script::add_piece_cues(const Show& show) {
  for (std::uint32_t index = 0; index < show.cues.size(); ++index) {
    const CueConfig& cue = show.cues[index];
    for (const std::string& piece : cue.pieces) {
      std::vector<std::uint32_t>& waiting = piece_cues_.try_emplace(piece, any_piece_cues_).first->second;
      if (!cue.on_any_piece && (waiting.empty() || waiting.back() != index)) waiting.push_back(index);
    }
    if (!cue.on_any_piece) continue;
    any_piece_cues_.push_back(index);
    for (auto& [piece, waiting] : piece_cues_) waiting.push_back(index);
  }
}

void Script::add_scores(const Show& show) {
  if (show.scores.empty()) return;
  const std::hash<std::string> key_of;
  std::vector<scores::Piece> pieces;
  for (const ScoreConfig& score : show.scores) {
    scores.push_back({score});
    pieces.push_back({.score = score.file->score, .key = key_of(score.name)});
  }
  for (std::uint32_t index = 0; index < cues.size(); ++index) {
    const std::optional<CuePlace>& place = show.cues[index].in_score;
    if (!place) continue;
    cues[index].score = place->score;
    cues[index].mark = scores[place->score].cues.size();
    scores[place->score].cues.push_back(index);
    // A cue that a reload moves to a later bar is to fire there, though it has fired at the earlier one.
    pieces[place->score].marks.push_back(
        {place->positions, place->lead, key_of(cues[index].name + '\n' + place->label)});
  }
  set_list = scores::SetList::compile(std::move(pieces));
}

void Script::add_plain_cues(const Show& show) {
  for (std::uint32_t index = 0; index < cues.size(); ++index) {
    const std::optional<PlainTrigger>& plain = cues[index].plain = show.cues[index].plain;
    if (!plain) continue;
    has_plain_cues = true;
    const bool enters = plain->kind == PlainTrigger::Kind::enter;
    auto& waiting = plain_cues_[static_cast<std::size_t>(plain->kind)];
    waiting.resize(enters ? scenes.size() : plain->numbers.size());
    if (enters) waiting[plain->number].push_back(index);
    for (std::size_t number = 0; number < plain->numbers.size(); ++number) {
      if (plain->numbers[number]) waiting[number].push_back(index);
    }
  }
}

std::span<const std::uint32_t> Script::cues_on(PlainTrigger::Kind kind, std::size_t number) const noexcept {
  const auto& waiting = plain_cues_[static_cast<std::size_t>(kind)];
  return number < waiting.size() ? waiting[number] : std::span<const std::uint32_t>();
}

bool Script::has_cues_on(PlainTrigger::Kind kind) const noexcept {
  return !plain_cues_[static_cast<std::size_t>(kind)].empty();
}

std::span<const std::uint32_t> Script::cues_on_piece(std::string_view name) const noexcept {
  const auto found = piece_cues_.find(name);
  return found == piece_cues_.end() ? any_piece_cues_ : found->second;
}

PatternId Script::pattern_named(std::string_view name) const noexcept {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? no_pattern : found->second;
}

ScoreId Script::score_named(std::string_view name) const noexcept { return index_of(scores, name, &Score::name); }

std::uint32_t Script::cue_named(std::string_view name) const noexcept {
  const auto found = cues_by_name_.find(name);
  return found == cues_by_name_.end() ? no_index : found->second;
}

std::optional<Command> Script::command(Verb verb, std::string_view name) const {
  Command command{verb};
  if (verb == Verb::scene) {
    command.scene = scene_named(scenes, name);
    if (command.scene == no_scene) return std::nullopt;
  } else if (verb == Verb::locate) {
    command.position = parse_number<double>(take_word(name));
    command.score = score_named(name.substr(name.empty() ? 0 : 1));
    if (!command.position || !(*command.position >= 0) || command.score == no_score) return std::nullopt;
  } else if (verb == Verb::fire || (verb != Verb::reset && !name.empty())) {
    if (verb != Verb::go) command.pattern = pattern_named(name);
    if (verb != Verb::go && command.names_nothing()) command.cue = cue_named(name);
    if (verb != Verb::fire && command.names_nothing()) command.score = score_named(name);
    if (command.names_nothing()) return std::nullopt;
  }
  return command;
}

std::optional<Command> Script::command(std::string_view text) const {
  const std::string_view word = text.substr(0, text.find(' '));
  std::string_view name = text.substr(std::min(text.size(), word.size() + 1));
  const std::string_view kind = word.substr(std::min(word.size(), word.find('-')));
  const auto verb = verb_named(word.substr(0, word.size() - kind.size()));
  if (!verb || kind.empty()) return verb ? command(*verb, name) : std::nullopt;
  const bool mutes = verb == Verb::mute || verb == Verb::unmute;
  Command found{*verb};
  if (kind == "-cue" && (mutes || verb == Verb::fire)) found.cue = cue_named(name);
  if (kind == "-at" && verb == Verb::fire) {
    const auto position = parse_number<double>(take_word(name));
    found.cue = cue_named(name.substr(name.empty() ? 0 : 1));
    if (found.cue == no_index || !position) return std::nullopt;
    // The show may have changed since.
    const Cue& cue = cues[found.cue];
    if (cue.score != no_score && std::ranges::count(positions_of(cue), *position) > 0) found.position = position;
  }
  if (kind == "-score" && mutes) found.score = score_named(name);
  return found.names_nothing() ? std::nullopt : std::optional(found);
}

const std::string* Script::name_in(const Command& command) const noexcept {
  if (command.pattern != no_pattern) return &name_of(command.pattern);
  if (command.cue != no_index) return &cues[command.cue].name;
  return command.score != no_score ? &scores[command.score].name : nullptr;
}

const char* Script::kind_in(const Command& command) const noexcept {
  const std::string* name = name_in(command);
  if (name == nullptr || command.pattern != no_pattern || command.verb == Verb::locate) return "";
  if (command.cue != no_index && command.position && positions_of(cues[command.cue]).size() > 1) return "-at";
  const bool is_a_patterns = pattern_named(*name) != no_pattern;
  if (command.cue != no_index) return is_a_patterns ? "-cue" : "";
  return is_a_patterns || cue_named(*name) != no_index ? "-score" : "";
}

}  // namespace notecue
