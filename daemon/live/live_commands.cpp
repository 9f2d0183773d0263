// How a LiveShow carries out commands and answers questions.
#include <fmt/core.h>

#include "config/text.hpp"
#include "daemon/control/cue_sheet.hpp"
#include "daemon/control/outcome.hpp"
#include "daemon/control/pattern_list.hpp"
#include "daemon/control/request.hpp"
#include "daemon/live/instance_pieces.hpp"
#include "daemon/live/live_show.hpp"
#include "daemon/live/metrics.hpp"
#include "daemon/outputs/output.hpp"
#include "daemon/outputs/ping.hpp"

namespace notecue {

void LiveShow::obey(const Command& command, const Done& done) {
  if (refuses(done)) return;
  // A reload that begins before it is carried out must not recall what it ends.
  continuity_.on_command(command);
  ask(command, [this, command, done](const Snapshot& snapshot) {
    const Script& obeyed = *instance_->script;
    if (snapshot.at - started_ > command.before) return done({}, too_late().what());
    if (!snapshot.done) {
      const std::uint32_t next =
          command.score != no_score ? snapshot.next_cues[command.score] : snapshot.next.value_or(Command()).cue;
      return done({}, why_not_done(obeyed, command, next));
    }
    if (command.verb == Verb::mute || command.verb == Verb::unmute || command.verb == Verb::reset) {
      const std::string* name = obeyed.name_in(command);
      JsonLine mute = subject_json(obeyed, command).flag("muted", command.verb == Verb::mute);
      publisher_.publish("mute", command.verb == Verb::reset ? mute.flag("reset", true) : mute);
      reports_.info(fmt::format("{} {}", verb_names[static_cast<std::size_t>(command.verb)],
                                name != nullptr ? in_quotes(*name) : "all"));
    }
    if (command.verb == Verb::reset) current_score_.clear();
    if (command.verb == Verb::locate) current_score_ = obeyed.scores[command.score].name;
    JsonLine fields;
    if (command.verb == Verb::go || command.verb == Verb::locate) fields = subject_json(obeyed, *snapshot.done);
    if (snapshot.done->verb == Verb::go)
      fields.text("warning", "nothing was sent, since the music had just fired this cue.");
    if (snapshot.done->verb == Verb::fire)
      fields.add(
          firing_json(instance_->show, obeyed, snapshot.show_state, *snapshot.done, snapshot.at, sender_.health()));
    if (const std::string* scene = obeyed.scene_name(snapshot.show_state.scene)) fields.text("scene", *scene);
    done(fields, "");
  });
}

void LiveShow::reload(const Done& done) { edit(plain_reload(), done); }

void LiveShow::edit(Edit edit, const Done& done) {
  if (!refuses(done)) reloader_.request(std::move(edit), done);
}

void LiveShow::status(const Done& done) {
  if (refuses(done)) return;
  ask({}, [this, done](const Snapshot& snapshot) {
    JsonLine json = status_json(*instance_->script, snapshot, stats(), sender_.health());
    json.add(pieces_status(*instance_));
    done(fault_.empty() ? json : json.text("fault", fault_), "");
  });
}

void LiveShow::patterns(const std::string& find, const Done& done) {
  if (refuses(done)) return;
  ask({}, [this, find, done](const Snapshot& snapshot) {
    PatternList list(*instance_->script, snapshot.show_state, find);
    monitor_feed_.prefer(*instance_->script, list.listed);
    done(list.json.integer("middle_c", instance_->show.middle_c), "");
  });
}

void LiveShow::cues(const Done& done) {
  if (refuses(done)) return;
  ask({}, [this, done](const Snapshot& snapshot) {
    done(cue_sheet_json(*instance_->script, snapshot.show_state, snapshot.next, snapshot.current_score), "");
  });
}

void LiveShow::ping(const std::string& output, const Done& done) {
  if (refuses(done)) return;
  const auto& configs = instance_->show.outputs;
  const auto config = std::ranges::find(configs, output, &OutputConfig::name);
  if (config == configs.end()) return done({}, "there is no output named " + in_quotes(output) + ".");
  const Ping ping = ping_for(config->target);
  if (ping.bytes.empty()) return done({}, ping.words);
  const auto send = [to = sender_.outputs()[config - configs.begin()], ping, max_age = config->max_age](
                        Engine*& /*engine*/, Time now) { to->send("", ping.bytes, now + max_age); };
  post(send, [ping, done] { done(JsonLine().text("message", ping.words), ""); });
}

void LiveShow::play(std::size_t input, const Note& note, const Done& done) {
  if (refuses(done)) return;
  const std::string& name = script().inputs[input].name;
  if (const auto known = stats_.inputs.find(name);
      known != stats_.inputs.end() && known->second.state == InputState::finished) {
    return done({}, "input " + in_quotes(name) + " has finished. Play into another.");
  }
  Note stamped = note;
  stamped.time = clock_.now();
  post([input, stamped](Engine*& engine, Time now) { engine->play(input, stamped, now); }, [done] { done({}, ""); });
}

bool LiveShow::refuses(const Done& done) const {
  if (!stopped_ && asking_ < MatcherThread::most_tasks / 2) return false;
  done({}, stopped_ ? "the daemon is stopping." : "too many commands are waiting. Send it again.");
  return true;
}

void LiveShow::post(std::function<void(Engine*&, Time)> work, std::function<void()> then) {
  ++asking_;
  matcher_->post({std::move(work), [this, then = std::move(then)] {
                    --asking_;
                    then();
                  }});
}

void LiveShow::ask(std::optional<Command> command, std::function<void(const Snapshot&)> then) {
  const auto snapshot = std::make_shared<Snapshot>(script());
  const auto work = [this, command, snapshot](Engine*& engine, Time now) {
    snapshot->at = now;
    if (command && now - started_ <= command->before) snapshot->done = engine->obey(*command, now);
    if (snapshot->done && command->verb == Verb::reset)
      sender_.cut_short("the show was reset before its delay was over");
    snapshot->take(*engine, router_.tally());
  };
  post(work, [this, command, snapshot, then = std::move(then)] {
    if (command) continuity_.on_command(*command);
    if (std::exchange(revision_saved_, snapshot->revision) != snapshot->revision) {
      continuity_.save(*instance_->script, snapshot->show_state);
    }
    then(*snapshot);
    monitor_feed_.set_show(instance_->script, snapshot->show_state);
  });
}

void LiveShow::refresh() {
  if (!std::exchange(refreshing_, true)) ask({}, [this](const Snapshot& /*snapshot*/) { refreshing_ = false; });
}

void LiveShow::metrics(const std::function<void(std::string)>& answer) {
  if (refuses([&](const auto&... /*why*/) { answer(""); })) return;
  ask({}, [this, answer](const Snapshot& snapshot) {
    answer(metrics_text(*instance_->script, snapshot, stats(), sender_.health()));
  });
}

Time LiveShow::uptime() const { return clock_.now() - started_; }

const DaemonStats& LiveShow::stats() {
  stats_.uptime = uptime();
  stats_.subscribers = server_.subscribers();
  return stats_;
}

}  // namespace notecue
