#include "daemon/live/status.hpp"

#include <numeric>

#include "config/show/address.hpp"
#include "daemon/control/cue_sheet.hpp"
#include "daemon/events/event_lines.hpp"

namespace notecue {
namespace {

// So that a reply fits in what a connection may have waiting.
constexpr std::size_t most_names = 1000;

std::string latency_json(const Latencies& latencies) {
  JsonLine json;
  json.count("count", latencies.count());
  for (const auto& [key, share] : {std::pair("p50", 0.5), {"p90", 0.9}, {"p99", 0.99}, {"p999", 0.999}, {"max", 1.0}}) {
    json.integer(key, latencies.percentile(share).count());
  }
  return json.object();
}

std::vector<JsonLine> inputs_json(const Script& script, const Snapshot& snapshot, const DaemonStats& stats) {
  std::vector<JsonLine> list;
  for (const InputConfig& input : script.inputs) {
    const auto known = stats.inputs.find(input.name);
    const InputChange change = known != stats.inputs.end() ? known->second : InputChange();
    JsonLine json;
    json.text("name", input.name).text("from", to_string(input.source)).text("state", name_of(change.state));
    json.text("instrument", name_of(input.instrument));
    list.push_back(json.text("detail", change.detail).integer("notes", snapshot.notes[list.size()]));
  }
  return list;
}

std::vector<JsonLine> outputs_json(const std::vector<OutputHealth>& outputs) {
  std::vector<JsonLine> list;
  for (const OutputHealth& output : outputs) {
    JsonLine& json = list.emplace_back();
    json.text("name", output.name).text("to", output.to).text("state", name_of(output.state));
    json.text("detail", output.detail).count("sent", output.sent).count("dropped", output.dropped);
    json.count("queued", output.queued).count("connections", output.connections).flag("confirmed", output.is_confirmed);
  }
  return list;
}

std::vector<JsonLine> scores_json(const Script& script, const Snapshot& snapshot) {
  std::vector<JsonLine> list;
  for (ScoreId id = 0; id < script.scores.size(); ++id) {
    const std::optional<double> position = snapshot.show_state.scores[id].position;
    JsonLine& json = list.emplace_back();
    json.text("name", script.scores[id].name)
        .flag("armed", covers(script.scores[id].scenes, snapshot.show_state.scene));
    if (position) json.add(reached_place_json(script.scores[id], *position));
    if (snapshot.next_cues[id] != no_index) json.text("next", script.cues[snapshot.next_cues[id]].name);
    if (script.scores[id].has_clock || snapshot.clocks[id])
      json.text("clock", snapshot.clocks[id] ? "running" : "stopped");
  }
  return list;
}

std::vector<std::string> muted_names(const Script& script, const ShowState& show_state) {
  std::vector<std::string> names;
  const auto add_if = [&](bool is_muted, const std::string& name) {
    if (is_muted && names.size() < most_names) names.push_back(name);
  };
  for (ScoreId id = 0; id < script.scores.size(); ++id) add_if(show_state.scores[id].muted, script.scores[id].name);
  for (std::size_t cue = 0; cue < script.cues.size(); ++cue)
    add_if(show_state.cues[cue].muted.value_or(show_state.all_muted && script.cues[cue].plain), script.cues[cue].name);
  for (PatternId id = 0; id < script.roles.size(); ++id) add_if(show_state.muted[id] != 0, script.name_of(id));
  return names;
}

JsonLine counts_json(const Snapshot& snapshot) {
  JsonLine json;
  json.integer("notes", std::accumulate(snapshot.notes.begin(), snapshot.notes.end(), std::int64_t{0}));
  return json.count("matches", snapshot.tally.matches).count("cues", snapshot.tally.cues);
}

JsonLine uptime_and_scene(const Script& script, const Snapshot& snapshot, const DaemonStats& stats) {
  JsonLine json;
  json.number("uptime", to_seconds(stats.uptime), 3);
  if (const std::string* scene = script.scene_name(snapshot.show_state.scene)) json.text("scene", *scene);
  return json;
}

}  // namespace

void Snapshot::take(const Engine& engine, const Tally& counted) noexcept {
  show_state = engine.rules().show_state();
  for (std::size_t input = 0; input < notes.size(); ++input) notes[input] = engine.notes_heard(input);
  for (ScoreId score = 0; score < next_cues.size(); ++score) {
    next_cues[score] = engine.next_cue(score).value_or(Command()).cue;
    clocks[score] = engine.clocks().is_running(score);
  }
  next = engine.next_cue(no_score);
  current_score = engine.rules().current_score();
  revision = engine.rules().revision();
  tally = counted;
}

JsonLine status_json(const Script& script, const Snapshot& snapshot, const DaemonStats& stats,
                     const std::vector<OutputHealth>& outputs) {
  std::vector<std::string> spent;
  for (std::size_t gate = 0; gate < script.gates.size() && spent.size() < most_names; ++gate) {
    if (script.gates[gate].gate.once && snapshot.show_state.gates[gate].spent) spent.push_back(script.gates[gate].name);
  }
  JsonLine counts = counts_json(snapshot);
  counts.count("patterns", script.roles.size()).count("dropped", stats.dropped).count("reloads", stats.reloads);
  JsonLine json;
  json.text("version", NOTECUE_VERSION).text("started", stats.started).add(uptime_and_scene(script, snapshot, stats));
  json.texts("muted", muted_names(script, snapshot.show_state)).texts("spent", spent);
  if (!script.scores.empty()) json.objects("scores", scores_json(script, snapshot));
  json.objects("inputs", inputs_json(script, snapshot, stats)).objects("outputs", outputs_json(outputs));
  json.raw("counts", counts.count("subscribers", stats.subscribers).object());
  json.raw("latency_us", latency_json(snapshot.tally.notes));
  return json.raw("match_latency_us", latency_json(snapshot.tally.closing_notes));
}

JsonLine heartbeat_json(const Script& script, const Snapshot& snapshot, const DaemonStats& stats) {
  return uptime_and_scene(script, snapshot, stats).raw("counts", counts_json(snapshot).object());
}

}  // namespace notecue
