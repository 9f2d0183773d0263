#pragma once
#include <map>
#include <memory>
#include <string_view>
#include <unordered_map>

#include "config/show/show.hpp"
#include "daemon/cues/command.hpp"
#include "matchers/core/pattern_set.hpp"
#include "matchers/scores/follower.hpp"

namespace notecue {

// What a pattern with this tie hears of an input with this filter.
NoteFilter narrowed(NoteFilter filter, const Tie& tie) noexcept;
// No scenes stands for all.
inline bool covers(const std::vector<SceneId>& scenes, SceneId scene) noexcept {
  return scenes.empty() || std::ranges::find(scenes, scene) != scenes.end();
}

// A show's patterns, scores, cues and scenes, compiled. Immutable, so any thread may share it. Ids are those of the
// Show.
struct Script {
  // Patterns that hear the same notes, and so can share a Stream.
  struct Part {
    Tie tie;
    std::shared_ptr<const PatternSet> set;
    std::vector<PatternId> ids;  // of the set's patterns
  };
  // A longer pattern of the same group, which may yet explain a match better.
  struct Rival {
    PatternId pattern = 0;
    bool contains = false;  // it has the shorter one's very notes, and goes on
    // A playing with so many notes behind it has left the shorter one behind, and lacks only its closing note.
    std::optional<int> nearly_whole{};
  };
  // What a pattern does in the show.
  struct Role {
    const Pattern* pattern = nullptr;
    std::uint32_t part = 0;
    PatternId id_in_part = 0;
    std::uint32_t gate = no_index;
    std::uint32_t group = no_index;
    Time wait{};
    Time hold{};
    bool has_own_wait = false;
    std::vector<Rival> rivals;
    std::vector<std::uint32_t> cues;
    std::vector<SceneId> scenes;  // that arm it; none stands for all
  };
  struct Cue {
    std::string name;
    std::vector<SceneId> scenes;
    SceneId go_to = no_scene;
    PatternId pattern = no_pattern;  // its first, as is the next
    std::string piece{};
    ScoreId score = no_score;
    std::size_t mark = 0;               // among that score's in the set list
    std::vector<PatternId> patterns{};  // all that it is on
    std::optional<PlainTrigger> plain{};
    std::vector<SendConfig> sends{};  // to know it by when it is renamed

    // It is one of those that `go` steps through in the show's order. That on a scene's start comes by itself.
    [[nodiscard]] bool is_listed() const noexcept {
      return score == no_score && !(plain && plain->kind == PlainTrigger::Kind::enter);
    }
  };
  // What a score does in the show.
  struct Score : ScoreConfig {
    std::vector<std::uint32_t> cues{};  // one for each of its marks
    std::vector<SceneId> scenes{};      // that arm it; none stands for all
  };
  struct NamedGate {
    std::string name;  // "cue NAME" or "pattern NAME"
    Gate gate;
  };
  struct Group {
    std::string name;
    std::vector<PatternId> members;
  };

  explicit Script(const Show& show, CompileOptions options = {});

  [[nodiscard]] const std::string& name_of(PatternId pattern) const noexcept { return roles[pattern].pattern->name; }
  // Null in a show without scenes.
  [[nodiscard]] const std::string* scene_name(SceneId scene) const noexcept {
    return scene < scenes.size() ? &scenes[scene].name : nullptr;
  }
  [[nodiscard]] PatternId pattern_named(std::string_view name) const noexcept;
  [[nodiscard]] ScoreId score_named(std::string_view name) const noexcept;
  [[nodiscard]] std::uint32_t cue_named(std::string_view name) const noexcept;
  // Of a cue in a score: one for each pass, rising.
  [[nodiscard]] std::span<const double> positions_of(const Cue& cue) const noexcept {
    return set_list->pieces()[cue.score].marks[cue.mark].positions;
  }
  // The cues that wait for this piece or for any, in the show's order.
  [[nodiscard]] std::span<const std::uint32_t> cues_on_piece(std::string_view name) const noexcept;
  // Those that wait for this key, controller, program or scene, in the show's order.
  [[nodiscard]] std::span<const std::uint32_t> cues_on(PlainTrigger::Kind kind, std::size_t number) const noexcept;
  [[nodiscard]] bool has_cues_on(PlainTrigger::Kind kind) const noexcept;
  // Nothing if the name is unknown, or is empty where one is needed. A pattern goes before a cue of the same name, and
  // that before a score. For `locate` the name is a position and a score, as in "64.5 ballade".
  [[nodiscard]] std::optional<Command> command(Verb verb, std::string_view name) const;
  // From text such as "scene act 2", "mute", "fire-cue x" or "fire-at 64.5 x".
  [[nodiscard]] std::optional<Command> command(std::string_view text) const;
  // The pattern, cue or score that it is about, or null.
  [[nodiscard]] const std::string* name_in(const Command& command) const noexcept;
  // What its verb must end in as text, where the name alone would mean another thing: "-cue", "-score" or nothing.
  // For one pass of a cue in a repeat it is "-at", and the position goes before the name.
  [[nodiscard]] const char* kind_in(const Command& command) const noexcept;

  std::vector<InputConfig> inputs;
  std::vector<Part> parts;  // the first is tied to nothing, and may be empty
  std::vector<Role> roles;
  std::vector<Score> scores;
  std::shared_ptr<const scores::SetList> set_list;  // of those; null if there are none
  std::vector<Cue> cues;
  std::vector<NamedGate> gates;  // one for each cue, then those of patterns
  std::vector<Group> groups;
  std::vector<SceneConfig> scenes;
  std::vector<PatternId> watched;  // for `progress` events
  std::vector<PatternId> held;     // those with a hold
  EventsConfig events;
  std::optional<LibraryConfig> library;
  bool is_recorded = false;
  bool has_plain_cues = false;
  bool tells_skips = false;  // for `skipped` events, or for subscribers to near misses
  int middle_c = 4;          // as in the Show

 private:
  void add_parts(const Show& show, CompileOptions options);
  void add_groups(const Show& show);
  void add_piece_cues(const Show& show);
  void add_scores(const Show& show);
  void add_plain_cues(const Show& show);

  std::unordered_map<std::string_view, PatternId> by_name_;
  std::unordered_map<std::string_view, std::uint32_t> cues_by_name_;
  std::map<std::string, std::vector<std::uint32_t>, std::less<>> piece_cues_;
  std::vector<std::uint32_t> any_piece_cues_;
  std::array<std::vector<std::vector<std::uint32_t>>, 4> plain_cues_;  // by kind and number
};

// How a script's things were numbered in the one before a reload; no_index for those that are new. They are known by
// name, and parts by their tie. Where one name goes and another comes for the same thing, it has been renamed.
struct Handover {
  Handover(const Script& old, const Script& fresh);

  // The other way round: what a thing's index in one of the lists below has become, or no_index if it has gone.
  static std::uint32_t heir(std::span<const std::uint32_t> indices, std::uint32_t before) noexcept;

  std::vector<std::uint32_t> patterns, scores, cues, gates, groups, scenes, parts, inputs;
  std::vector<std::vector<PatternId>> new_ids;  // for each part, as Stream::take_over wants them
  std::vector<bool> edited;  // for each pattern: it was there before, but with another name, notes, options or ties
};

}  // namespace notecue
