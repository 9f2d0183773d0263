#include "daemon/web/live_analyser.hpp"

#include <pthread.h>

#include <deque>
#include <map>

#include "daemon/cues/rules.hpp"
#include "daemon/engine/lane.hpp"
#include "daemon/engine/tap.hpp"
#include "daemon/rehearse/near_misses.hpp"
#include "daemon/system/log.hpp"
#include "daemon/system/threads.hpp"

namespace notecue {
namespace {

using namespace std::chrono_literals;

struct AnalysedNote {
  std::string source;
  Note note;
  Time arrival{};
};

// A show of some of the script's patterns, all of them armed.
Show excerpt_of(const Script& script, std::span<const PatternId> ids) {
  Show show;
  for (const PatternId id : ids) {
    show.patterns.push_back(*script.roles[id].pattern);
    show.rules.emplace_back().tie = script.parts[script.roles[id].part].tie;
  }
  return show;
}

// Only `follow` can tell how far a playing has come, so it stands in for the other models.
Show as_follow(Show show) {
  for (Pattern& pattern : show.patterns) {
    if (pattern.options.model->tells_progress) continue;
    Pattern stand_in = pattern;
    stand_in.options = {.transpose = pattern.options.transpose};
    stand_in.has_rhythm = pattern.has_rhythm && !pattern.options.model->ignores_time();
    if (!fault_of(stand_in)) pattern = std::move(stand_in);
  }
  return show;
}

// A lane for each input, of which only the progress is wanted.
struct Followers final : EventSink {
  Followers(const Script& whole, std::span<const PatternId> ids) : script(as_follow(excerpt_of(whole, ids))) {
    for (InputConfig input : whole.inputs) {
      input.instrument = Instrument::keys;  // the notes that come here are already as they were meant
      const auto entry = lanes.try_emplace(input.name).first;
      entry->second.emplace(rules, entry->first, input, &*entry);
    }
  }
  void on_event(const ShowEvent& /*event*/) noexcept override {}
  void hear(const AnalysedNote& heard) {
    if (const auto lane = lanes.find(heard.source); lane != lanes.end())
      lane->second->hear(MidiMessage::of(heard.note));
  }

  Script script;
  Rules rules{script, *this};
  std::map<std::string, std::optional<Lane>> lanes;
};

}  // namespace

// All that one round is given.
struct LiveAnalyser::Batch {
  struct Matched {
    std::string source;
    std::string pattern;
    std::vector<Note> notes;
  };

  std::shared_ptr<const Script> script;
  std::vector<PatternId> followed;
  std::vector<PatternId> judged;
  std::vector<AnalysedNote> notes{};
  std::vector<Matched> matches{};
};

// Belongs to the analyser's thread while `is_busy`, and otherwise to the main thread.
class LiveAnalyser::Analysis {
 public:
  void analyse(const Batch& batch, Time now) {
    const bool is_new_show = std::exchange(script_, batch.script) != batch.script;
    if (is_new_show) forget_other_inputs();
    const bool follows_others = std::exchange(followed_, batch.followed) != batch.followed || is_new_show;
    if (follows_others) {
      followers_.emplace(*script_, followed_);
      for (const AnalysedNote& heard : recent_) followers_->hear(heard);
    }
    if (std::exchange(judged_, batch.judged) != batch.judged || is_new_show) make_near_miss_finders();
    for (const Batch::Matched& match : batch.matches) {
      if (const auto judge = judges_.find(match.source); judge != judges_.end())
        judge->second.matched(match.pattern, match.notes);
    }
    for (const AnalysedNote& heard : batch.notes) hear(heard);
    tell_near_misses(now);
    if (follows_others || !batch.notes.empty() || !told_.empty()) tell_progress(now);
  }

  // Without new notes, another round would find nothing.
  [[nodiscard]] bool is_at_rest(const Batch& batch) const {
    const auto is_waiting = [](const auto& entry) { return entry.second.deadline() != never; };
    return told_.empty() && script_ == batch.script && std::ranges::none_of(judges_, is_waiting);
  }

  std::atomic<bool> is_busy = false;
  std::vector<Finding> findings;

 private:
  using Playings = std::map<std::pair<std::string, std::string>, int>;  // notes played, by source and pattern

  void hear(const AnalysedNote& heard) {
    followers_->hear(heard);
    if (const auto judge = judges_.find(heard.source); judge != judges_.end()) judge->second.hear(heard.note);
    latest_[heard.source] = heard;
    if (recent_.size() == 2 * max_pattern_notes) recent_.pop_front();
    recent_.push_back(heard);
  }

  // An input that now has another source has another clock too.
  void forget_other_inputs() {
    const auto is_kept = [&](const std::string& name) {
      const auto before = std::ranges::find(inputs_, name, &InputConfig::name);
      const auto after = std::ranges::find(script_->inputs, name, &InputConfig::name);
      return before != inputs_.end() && after != script_->inputs.end() && before->source == after->source;
    };
    std::erase_if(recent_, [&](const AnalysedNote& heard) { return !is_kept(heard.source); });
    std::erase_if(latest_, [&](const auto& entry) { return !is_kept(entry.first); });
    inputs_ = script_->inputs;
  }

  // Of those that have been played. It is a little slow, since a note may be on its way here.
  [[nodiscard]] std::optional<Time> clock_of(const InputConfig& input, Time now) const {
    const auto latest = latest_.find(input.name);
    if (latest == latest_.end()) return std::nullopt;
    const auto* file = std::get_if<FileSource>(&input.source);
    const Time since = std::max<Time>(now - latest->second.arrival - 30ms, Time::zero());
    return latest->second.note.time + from_seconds(to_seconds(since) * (file != nullptr ? file->speed : 1));
  }

  void make_near_miss_finders() {
    const auto show = std::make_shared<const LenientShow>(*script_, judged_);
    judges_.clear();
    for (const InputConfig& input : inputs_) judges_.try_emplace(input.name, show, input);
  }

  void tell_near_misses(Time now) {
    for (const InputConfig& input : inputs_) {
      const auto clock = clock_of(input, now);
      if (!clock) continue;
      for (const NearMiss& miss : judges_.at(input.name).advance(*clock)) {
        findings.push_back({"near-miss", miss.pattern, near_miss_json(miss, input.name)});
      }
    }
  }

  void tell_progress(Time now) {
    Playings playings;
    for (const InputConfig& input : inputs_) {
      const auto clock = clock_of(input, now);
      for (PatternId id = 0; clock && id < followed_.size(); ++id) {
        const int played = followers_->lanes.at(input.name)->progress(id, *clock).notes;
        if (played > 0) playings[{input.name, followers_->script.name_of(id)}] = played;
      }
    }
    const auto tell = [&](const Playings::key_type& playing, int played) {
      const auto& [source, pattern] = playing;
      findings.push_back(
          {"underway", pattern, JsonLine().text("pattern", pattern).text("source", source).integer("played", played)});
    };
    for (const auto& [playing, played] : told_) {
      if (!playings.contains(playing)) tell(playing, 0);
    }
    for (const auto& [playing, played] : playings) {
      if (told_[playing] != played) tell(playing, played);
    }
    told_ = std::move(playings);
  }

  std::shared_ptr<const Script> script_;
  std::vector<InputConfig> inputs_;
  std::vector<PatternId> followed_;
  std::optional<Followers> followers_;
  std::vector<PatternId> judged_;
  std::map<std::string, NearMisses> judges_;  // by input
  std::deque<AnalysedNote> recent_;           // so that new followers know the phrases under way
  std::map<std::string, AnalysedNote> latest_;
  Playings told_;
};

LiveAnalyser::LiveAnalyser() : batch_(std::make_shared<Batch>()), analysis_(std::make_shared<Analysis>()) {
  thread_.add(1, [] {
    ::pthread_setname_np(::pthread_self(), "analyser");
    give_way(10);
  });
}

// A spool does not wait for a thread that has work left.
LiveAnalyser::~LiveAnalyser() {
  thread_.add(1, [analysis = std::move(analysis_)] {});
}

void LiveAnalyser::set_show(std::shared_ptr<const Script> script, const ShowState& show_state) {
  const std::size_t count = script->roles.size();
  can_fire_.resize(count);
  for (PatternId id = 0; id < count; ++id)
    can_fire_[id] = covers(script->roles[id].scenes, show_state.scene) && show_state.muted[id] == 0;
  const auto choose = [&](std::size_t most) {
    std::vector<PatternId> ids;
    // A small show is taken whole, so that a change of scene does not make it start over.
    const auto take = [&](PatternId id) {
      if (id != no_pattern && ids.size() < most && (count <= most || can_fire_[id]) && std::ranges::count(ids, id) == 0)
        ids.push_back(id);
    };
    for (const std::string& name : preferred_) take(script->pattern_named(name));
    for (PatternId id = 0; id < count && ids.size() < most; ++id) take(id);
    std::ranges::sort(ids);
    return ids;
  };
  batch_->followed = choose(most_followed);
  batch_->judged = choose(most_judged);
  batch_->script = std::move(script);
}

void LiveAnalyser::prefer(const Script& script, std::span<const PatternId> patterns) {
  std::vector<std::string> names;
  for (const PatternId id : patterns) names.push_back(script.name_of(id));
  for (std::string& name : preferred_) {
    if (names.size() < most_followed && std::ranges::count(names, name) == 0) names.push_back(std::move(name));
  }
  preferred_ = std::move(names);
}

void LiveAnalyser::hear(const HeardNote& note) {
  if (batch_->notes.size() < most_tapped_notes) batch_->notes.push_back({*note.source, note.note, note.arrival});
}

void LiveAnalyser::matched(const Trigger& trigger, const Match& match) {
  if (batch_->matches.size() == most_judged) return;
  batch_->matches.push_back(
      {std::string(trigger.source), std::string(trigger.name), {match.notes.begin(), match.notes.end()}});
}

std::optional<LiveAnalyser::Finding> LiveAnalyser::held_back(const SkipEvent& event) {
  // A pattern often has a cue for each scene, and all but one of them are meant to pass.
  if (event.trigger.cause != Cause::match || (event.cue != nullptr && std::string_view(event.reason) == "scene"))
    return std::nullopt;
  if (event.cue == nullptr) matched(event.trigger, event.match);
  const Match& match = event.match;
  NearMiss miss{std::string(event.trigger.name), match.transpose, match.inverted, {}};
  miss.diagnosis.reasons = {reason_for_skip(event)};
  miss.diagnosis.notes.assign(match.notes.begin(), match.notes.end());
  return Finding{"near-miss", miss.pattern, near_miss_json(miss, event.trigger.source)};
}

std::vector<LiveAnalyser::Finding> LiveAnalyser::exchange(Time now) {
  if (analysis_->is_busy || !batch_->script) return {};
  std::vector<Finding> findings = std::exchange(analysis_->findings, {});
  std::erase_if(findings, [&](const Finding& finding) {
    const PatternId id = batch_->script->pattern_named(finding.pattern);
    return finding.kind == "near-miss" && (id == no_pattern || !can_fire_[id]);
  });
  if (now < next_round_ || (batch_->notes.empty() && analysis_->is_at_rest(*batch_))) return findings;
  next_round_ = now + 50ms;
  const auto batch =
      std::exchange(batch_, std::make_shared<Batch>(Batch{batch_->script, batch_->followed, batch_->judged}));
  analysis_->is_busy = true;
  thread_.add(1, [analysis = analysis_, batch, now] {
    try {
      analysis->analyse(*batch, now);
      analysis->is_busy = false;
    } catch (const std::exception& error) {
      log::warn(std::string("the monitor shows no progress or near misses until all its pages are closed: ") +
                error.what());
    }
  });
  return findings;
}

}  // namespace notecue
