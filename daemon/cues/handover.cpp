#include <algorithm>
#include <functional>
#include <map>

#include "daemon/cues/script.hpp"

namespace notecue {
namespace {

using OldIndices = std::vector<std::uint32_t>;

template <class Item>
OldIndices old_indices(const std::vector<Item>& old, const std::vector<Item>& fresh) {
  std::unordered_map<std::string_view, std::uint32_t> by_name;
  for (const Item& item : old) by_name.emplace(item.name, &item - old.data());
  OldIndices indices;
  indices.reserve(fresh.size());
  for (const Item& item : fresh) indices.push_back(by_name.try_emplace(item.name, no_index).first->second);
  return indices;
}

using Digest = std::function<std::size_t(const Script& script, std::uint32_t index)>;
using IsSame = std::function<bool(std::uint32_t before, std::uint32_t index)>;

// Gives each thing whose name is new the first of those whose name has gone that `is_same`. Only things with one
// digest are compared.
void find_renamed(const Script& old, const Script& fresh, std::size_t old_count, OldIndices& indices,
                  const IsSame& is_same, const Digest& digest = {}) {
  std::vector<bool> stays(old_count);
  for (const std::uint32_t before : indices) {
    if (before != no_index) stays[before] = true;
  }
  std::multimap<std::size_t, std::uint32_t> gone;
  for (std::uint32_t before = 0; before < old_count; ++before) {
    if (!stays[before]) gone.emplace(digest ? digest(old, before) : 0, before);
  }
  for (std::uint32_t index = 0; index < indices.size() && !gone.empty(); ++index) {
    if (indices[index] != no_index) continue;
    const auto [first, last] = gone.equal_range(digest ? digest(fresh, index) : 0);
    const auto found = std::find_if(first, last, [&](const auto& entry) { return is_same(entry.second, index); });
    if (found != last) indices[index] = gone.extract(found).mapped();
  }
}

std::size_t digest_of_pattern(const Script& script, PatternId id) {
  std::size_t digest = 0;
  for (const PatternNote& note : script.roles[id].pattern->notes) digest = digest * 131 + note.pitch.number();
  return digest;
}

std::size_t digest_of_cue(const Script& script, std::uint32_t cue) {
  const PatternId pattern = script.cues[cue].pattern;
  return pattern == no_pattern ? 0 : digest_of_pattern(script, pattern);
}

std::size_t digest_of_group(const Script& script, std::uint32_t group) {
  return digest_of_pattern(script, script.groups[group].members[0]);
}

// What makes a thing of the fresh script the one that the old had, whatever its name. Each kind needs those before it
// to have been found.
struct Likeness {
  const Script& old;
  const Script& fresh;
  const Handover& handover;

  [[nodiscard]] bool has_same_tie(PatternId before, PatternId id) const {
    return old.parts[old.roles[before].part].tie == fresh.parts[fresh.roles[id].part].tie;
  }

  [[nodiscard]] bool is_pattern(PatternId before, PatternId id) const {
    const Pattern& was = *old.roles[before].pattern;
    const Pattern& is = *fresh.roles[id].pattern;
    return was.notes == is.notes && was.chords == is.chords && has_same_tie(before, id);
  }

  [[nodiscard]] bool is_group(std::uint32_t before, std::uint32_t group) const {
    return are_same(old.groups[before].members, fresh.groups[group].members, handover.patterns);
  }

  // Many scenes arm nothing, so its place in the show counts too.
  [[nodiscard]] bool is_scene(SceneId before, SceneId scene) const {
    const SceneConfig& was = old.scenes[before];
    const SceneConfig& is = fresh.scenes[scene];
    const bool arms = !is.patterns.empty() || !is.scores.empty();
    return before == scene && (arms || old.scenes.size() == fresh.scenes.size()) &&
           are_same(was.patterns, is.patterns, handover.patterns) && are_same(was.scores, is.scores, handover.scores);
  }

  // The same thing fires it, and it does the same.
  [[nodiscard]] bool is_cue(std::uint32_t before, std::uint32_t cue) const {
    const Script::Cue& was = old.cues[before];
    const Script::Cue& is = fresh.cues[cue];
    if (was.piece != is.piece || !are_same(was.patterns, is.patterns, handover.patterns)) return false;
    if (was.go_to != old_scene(is.go_to) ||
        !std::ranges::equal(was.sends, is.sends, {}, &SendConfig::message, &SendConfig::message))
      return false;
    if (was.plain && is.plain) {
      const bool enters = is.plain->kind == PlainTrigger::Kind::enter;
      return was.plain->kind == is.plain->kind && was.plain->channels == is.plain->channels &&
             was.plain->number == (enters ? old_scene(is.plain->number) : is.plain->number);
    }
    if (was.score != no_score && is.score != no_score) {
      return was.score == handover.scores[is.score] &&
             std::ranges::equal(old.positions_of(was), fresh.positions_of(is));
    }
    return !was.plain && !is.plain && was.score == is.score;
  }

  [[nodiscard]] SceneId old_scene(SceneId scene) const {
    return scene < handover.scenes.size() ? handover.scenes[scene] : scene;
  }

  static bool are_same(const OldIndices& before, const OldIndices& now, const OldIndices& indices) {
    return std::ranges::equal(before, now, {}, {}, [&](std::uint32_t index) { return indices[index]; });
  }
};

// An input is its port, whatever it is called. Of several on one port, each prefers its own name.
OldIndices old_inputs(const std::vector<InputConfig>& old, const std::vector<InputConfig>& fresh) {
  OldIndices inputs(fresh.size(), no_index);
  for (const bool by_name : {true, false}) {
    for (std::size_t index = 0; index < inputs.size(); ++index) {
      for (std::uint32_t before = 0; inputs[index] == no_index && before < old.size(); ++before) {
        if (old[before].source != fresh[index].source || std::ranges::count(inputs, before) > 0) continue;
        if (!by_name || old[before].name == fresh[index].name) inputs[index] = before;
      }
    }
  }
  return inputs;
}

}  // namespace

Handover::Handover(const Script& old, const Script& fresh)
    : scores(old_indices(old.scores, fresh.scores)),
      cues(old_indices(old.cues, fresh.cues)),
      groups(old_indices(old.groups, fresh.groups)),
      scenes(old_indices(old.scenes, fresh.scenes)),
      inputs(old_inputs(old.inputs, fresh.inputs)) {
  static_assert(no_pattern == no_index && no_score == no_index);
  for (const Script::Role& role : fresh.roles) patterns.push_back(old.pattern_named(role.pattern->name));
  const Likeness like{old, fresh, *this};
  find_renamed(old, fresh, old.roles.size(), patterns, std::bind_front(&Likeness::is_pattern, like), digest_of_pattern);
  find_renamed(old, fresh, old.groups.size(), groups, std::bind_front(&Likeness::is_group, like), digest_of_group);
  find_renamed(old, fresh, old.scores.size(), scores,
               [&](ScoreId before, ScoreId id) { return old.scores[before].path == fresh.scores[id].path; });
  find_renamed(old, fresh, old.scenes.size(), scenes, std::bind_front(&Likeness::is_scene, like));
  find_renamed(old, fresh, old.cues.size(), cues, std::bind_front(&Likeness::is_cue, like), digest_of_cue);

  gates = cues;
  for (PatternId id = 0; id < patterns.size(); ++id) {
    const PatternId before = patterns[id];
    const Script::Role& role = fresh.roles[id];
    if (role.gate != no_index) gates.push_back(before == no_pattern ? no_index : old.roles[before].gate);
    edited.push_back(before != no_pattern &&
                     (*old.roles[before].pattern != *role.pattern || !like.has_same_tie(before, id)));
  }
  for (const Script::Part& part : fresh.parts) {
    const auto before = std::ranges::find(old.parts, part.tie, &Script::Part::tie);
    parts.push_back(before == old.parts.end() ? no_index : before - old.parts.begin());
    new_ids.push_back(before == old.parts.end() ? std::vector<PatternId>() : part.set->ids_of(*before->set));
  }
}

std::uint32_t Handover::heir(std::span<const std::uint32_t> indices, std::uint32_t before) noexcept {
  const auto found = std::ranges::find(indices, before);
  return before == no_index || found == indices.end() ? no_index : found - indices.begin();
}

}  // namespace notecue
