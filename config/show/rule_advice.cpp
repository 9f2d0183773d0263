#include "config/show/rule_advice.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/show/pattern_keys.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

// For each pattern, a longer one that starts with it and fires together with it. Sorted by their intervals, the
// patterns that start with one come right after it.
std::vector<std::optional<PatternId>> find_continuations(const Show& show, const Arming& arming) {
  constexpr std::ptrdiff_t most_compared = 256;
  std::vector<std::pair<std::string, PatternId>> shapes(show.patterns.size());
  for (PatternId id = 0; id < shapes.size(); ++id) {
    const auto& notes = show.patterns[id].notes;
    for (const PatternNote& note : notes) shapes[id].first += static_cast<char>(note.pitch - notes[0].pitch);
    if (show.patterns[id].is_progression()) {
      for (char& interval : shapes[id].first)
        interval = static_cast<char>(pitch_class(static_cast<signed char>(interval)));
    }
    shapes[id].second = id;
  }
  std::ranges::sort(shapes);
  std::vector<std::optional<PatternId>> found(shapes.size());
  for (auto shorter = shapes.begin(); shorter != shapes.end(); ++shorter) {
    const auto& [shape, id] = *shorter;
    for (auto longer = shorter + 1; longer != shapes.end() && longer - shorter < most_compared; ++longer) {
      if (found[id] || !longer->first.starts_with(shape)) break;
      const bool starts = place_within(show.patterns[id], show.patterns[longer->second]) == std::size_t{0};
      if (starts && show.rule_of(id).hold == Time::zero() && arming.fire_together(id, longer->second))
        found[id] = longer->second;
    }
  }
  return found;
}

const char* fault_of_tie(const Show& show, const Pattern& pattern, const Tie& tie) {
  if (!fits_between(pattern, tie.lowest, tie.highest))
    return "does not fit in its own range, so it can never be heard whole. Widen the range";
  const auto feeds = [&](const InputConfig& input) {
    return tie.hears(input.name) && (input.filter.channels.usual() & tie.channels) != 0;
  };
  if (show.inputs.empty() || std::ranges::any_of(show.inputs, feeds)) return nullptr;
  return "is tied to channels that none of its inputs hears, so it can never fire. Add them to an input's channels";
}

// It listens beyond loopback, where nobody may change the scene.
bool names_no_sender(const Source& source) {
  const auto is_deaf = [](const auto* network) {
    if (network == nullptr) return false;
    const std::string& host = network->address.host;
    return network->senders.named.empty() && !host.starts_with("127.") && host != "::1" && host != "localhost";
  };
  const auto* rtp = std::get_if<RtpSource>(&source);
  return is_deaf(std::get_if<UdpSource>(&source)) || is_deaf(std::get_if<OscSource>(&source)) ||
         (is_deaf(rtp) && rtp->role == RtpRole::listener);
}

bool can_fire(const Arming& arming, const CueConfig& cue) {
  const auto is_armed = [&](PatternId id) { return arming.is_armed(id, cue.scenes); };
  return cue.plain || cue.in_score || cue.on_any_piece || !cue.pieces.empty() || std::ranges::any_of(cue.on, is_armed);
}

// What to say of a cue, as the rest of a sentence that begins with its name.
std::optional<std::string> fault_of_trigger(const Show& show, const CueConfig& cue) {
  const PlainTrigger& trigger = *cue.plain;
  if (trigger.kind == PlainTrigger::Kind::enter) {
    if (cue.scenes.empty() || std::ranges::count(cue.scenes, trigger.number) > 0) return std::nullopt;
    return "is limited to other scenes than the one whose start it waits for, so only a hand can fire it. Remove scene";
  }
  const InputConfig* deaf = nullptr;
  for (const InputConfig& input : show.inputs) {
    if (!trigger.hears(input.name) || trigger.channels_through(input.filter, input.switches.channels) == 0) continue;
    if (trigger.kind == PlainTrigger::Kind::note || !names_no_sender(input.source)) return std::nullopt;
    deaf = &input;
  }
  if (deaf != nullptr) {
    return fmt::format("waits for {}, which input {} takes from this machine only. List the others in its senders",
                       trigger.label, in_quotes(deaf->name));
  }
  if (show.inputs.empty()) return std::nullopt;
  return fmt::format("waits for {}, which none of its inputs hears. Widen an input's channels or range", trigger.label);
}

// A program change is also how a player changes sound, so among several players it must be said whose count.
void advise_on_programs(const Show& show, std::vector<Advice>& advice) {
  if (std::ranges::none_of(show.scenes, [](const SceneConfig& scene) { return scene.program.has_value(); })) return;
  std::size_t choosers = 0;
  std::string unsaid;
  for (const InputConfig& input : show.inputs) {
    if (input.switches.channels != ChannelSet{0}) ++choosers;
    if (!input.switches.channels) unsaid += (unsaid.empty() ? "" : " or ") + in_quotes(input.name);
  }
  if (choosers < 2 || unsaid.empty()) return;
  advice.push_back(
      {"", fmt::format("a program change on input {} chooses a scene, even if the player only changes sound. "
                       "Give each input scene_channels = false, or the channels that may choose.",
                       unsaid)});
}

}  // namespace

void advise_on_rules(const Show& show, const Arming& arming, std::vector<Advice>& advice) {
  const auto continuations = find_continuations(show, arming);
  for (PatternId id = 0; id < show.patterns.size(); ++id) {
    const Pattern& pattern = show.patterns[id];
    const PatternRule& rule = show.rule_of(id);
    const auto say = [&](std::string_view remark) {
      advice.push_back({pattern.name, fmt::format("pattern {} {}.", in_quotes(pattern.name), remark)});
    };
    if (const auto longer = continuations[id]) {
      say(fmt::format("is the start of pattern {}, so playing that fires both. Put them in one group",
                      in_quotes(show.patterns[*longer].name)));
    }
    if (const char* fault = fault_of_tie(show, pattern, rule.tie)) say(fault);
    if (rule.wait && rule.group.empty()) say("has a wait but no group, so it waits for nothing. Give it a group");
    if (rule.progress && !pattern.options.model->tells_progress) {
      say(fmt::format("asks for progress, which only model {} reports. Change the model, or remove progress",
                      models_that(&Model::tells_progress)));
    }
  }
  for (const CueConfig& cue : show.cues) {
    if (const auto fault = cue.plain ? fault_of_trigger(show, cue) : std::nullopt)
      advice.push_back({"", fmt::format("cue {} {}.", in_quotes(cue.name), *fault)});
    if (can_fire(arming, cue)) continue;
    advice.push_back({"", fmt::format("cue {} is limited to a scene that arms none of its patterns, so only a hand "
                                      "can fire it. Add one to that scene's patterns.",
                                      in_quotes(cue.name))});
  }
  advise_on_programs(show, advice);
  const bool has_switches =
      std::ranges::any_of(show.scenes, [](const SceneConfig& scene) { return scene.program || scene.pedal; });
  for (const InputConfig& input : show.inputs) {
    const bool steps = input.switches.next || input.switches.previous;
    if ((steps || has_switches) && input.switches.channels != ChannelSet{0} && names_no_sender(input.source)) {
      advice.push_back({"", fmt::format("input {} takes program changes and pedals from this machine only. List the "
                                        "others in its senders, or set scene_channels = false.",
                                        in_quotes(input.name))});
    }
    if (!show.scenes.empty() || !steps) continue;
    advice.push_back({"", fmt::format("input {} has a pedal for scenes, but the show has no [[scene]]. Add some.",
                                      in_quotes(input.name))});
  }
}

}  // namespace notecue
