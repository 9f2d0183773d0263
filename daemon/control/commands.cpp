#include "daemon/control/commands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <nlohmann/json.hpp>

#include "config/text.hpp"
#include "daemon/control/cue_sheet.hpp"
#include "daemon/control/edit_commands.hpp"
#include "daemon/control/lesson_commands.hpp"
#include "daemon/control/request.hpp"
#include "daemon/events/event_lines.hpp"
#include "daemon/system/access.hpp"

namespace notecue {
namespace {

constexpr const char* example = R"(Send one JSON object a line, such as {"command":"fire","pattern":"x"})";

bool is_editing(std::string_view verb) { return std::ranges::count(editing_commands, verb) > 0; }

std::string known_verb(std::string_view verb) {
  std::vector<std::string_view> verbs(command_names.begin(), command_names.end());
  verbs.insert(verbs.end(), editing_commands.begin(), editing_commands.end());
  if (std::ranges::count(verbs, verb) > 0) return std::string(verb);
  throw Refusal("unknown command " + in_quotes(verb), suggestion(verb, verbs));
}

Controls::Done replier(const Request& request, const Answer& answer) {
  return [request, answer](const JsonLine& fields, const std::string& error) {
    JsonLine reply;
    reply.text("reply", request.verb.empty() ? "error" : request.verb).flag("ok", error.empty());
    if (!request.id.empty()) reply.raw("id", request.id);
    if (!error.empty()) reply.text("error", error);
    answer(reply.add(fields).object());
  };
}

void check_access(const Caller& caller, const std::string& token) {
  if (caller.is_local || is_token(caller.token, token)) return;
  if (token.empty()) {
    throw Refusal("control from beyond loopback needs a token, and this show has none", "Set token in its [server]");
  }
  throw Refusal(caller.token.empty() ? "control from beyond loopback needs a token" : "the token is wrong",
                "Give the one in the show's [server]");
}

void carry_out(const Request& request, Controls& controls, const Controls::Done& done) {
  if (const auto verb = verb_named(request.verb))
    return controls.obey(command_of(request, *verb, controls.script(), controls.current_score()), done);
  if (request.verb == "history") return controls.history(done);
  if (request.verb == "cues" && request.name) return done(found_cues_json(controls.script(), *request.name), "");
  if (request.verb == "cues") return controls.cues(done);
  if (request.verb == "bars") return done(bars_json(controls.script(), score_of(request, controls.script())), "");
  if (request.verb == "ping") return controls.ping(request.name.value_or(""), done);
  if (request.verb == "patterns") return controls.patterns(request.name.value_or(""), done);
  return request.verb == "reload" ? controls.reload(done) : controls.status(done);
}

std::vector<std::string> kinds_in(const Json& list) {
  if (!list.is_array()) throw Refusal("\"events\" must be a list", R"(Write it like ["match","cue"])");
  std::vector<std::string> kinds;
  for (const Json& item : list) {
    const std::string& kind = kinds.emplace_back(text_in(item, "events"));
    if (std::ranges::count(event_kinds, kind) > 0) continue;
    throw Refusal("unknown kind of event " + in_quotes(kind), suggestion(kind, event_kinds));
  }
  return kinds;
}

// Without a name, the first that is not a file.
std::size_t input_to_play(const std::optional<std::string>& name, const std::vector<InputConfig>& inputs) {
  std::vector<std::string_view> names;
  for (const InputConfig& input : inputs) {
    if (name ? input.name == *name : !std::holds_alternative<FileSource>(input.source)) return names.size();
    names.emplace_back(input.name);
  }
  if (inputs.empty()) throw Refusal("the show has no input to play into", "Add one");
  if (!name) return 0;
  throw Refusal("there is no input named " + in_quotes(*name), suggestion(*name, names));
}

void play_note(const Json& json, const Request& request, Controls& controls, const Controls::Done& done) {
  const auto& inputs = controls.script().inputs;
  const std::size_t input = input_to_play(request.name, inputs);
  Note note;
  note.pitch = Pitch(whole_number_in(json, "pitch", 0, Pitch::count - 1, std::nullopt));
  note.velocity = whole_number_in(json, "velocity", 0, 127, 100);
  const ChannelSet heard = inputs[input].filter.channels.usual();
  const bool is_kit = inputs[input].instrument == Instrument::drums && (heard & channel_bit(drum_channel)) != 0;
  note.channel = whole_number_in(json, "channel", 1, 16, is_kit ? drum_channel : std::countr_zero(heard) % 16 + 1);
  controls.play(input, note, done);
}

Json parse(std::string_view line, Caller& caller) {
  // A web page can make a browser on this machine post to loopback, with lines of the page's choosing in the body.
  if (line.starts_with("POST /") || line.starts_with("Host:")) caller.is_local = false;
  if (line.size() > longest_command) {
    throw Refusal(fmt::format("the line is longer than {} bytes", longest_command), example);
  }
  Json json = Json::parse(line, nullptr, false);
  if (!json.is_object()) throw Refusal("the line is not a JSON object", example);
  return json;
}

void check_in_time(const Json& json, Request& request, Time uptime) {
  const auto before = json.find("before");
  if (before == json.end()) return;
  if (!before->is_number()) throw Refusal("\"before\" must be a number", "Give an uptime, in seconds");
  if (*before < to_seconds(uptime)) throw too_late();
  if (*before < 1e9) request.before = from_seconds(before->get<double>());
}

// The other verbs set a state that their sender counts on, and a desk seldom reads replies, so late beats never.
void check_in_time(const OscCommand& command, Time now) {
  const bool is_timely = command.verb == "fire" || command.verb == "go" || command.verb == "locate";
  if (!is_timely || command.arrival >= now - stale_command) return;
  if (command.if_stale) command.if_stale->add();
  throw too_late();
}

// The keys under which a verb's subject may be given.
std::vector<std::string_view> subject_keys(std::string_view verb) {
  if (verb == "fire") return {"pattern", "cue"};
  if (verb == "mute" || verb == "unmute") return {"pattern", "cue", "score"};
  if (verb == "locate") return {"bar", "mark"};
  return subject_of(verb).empty() ? std::vector<std::string_view>() : std::vector{subject_of(verb)};
}

// A mistyped key must not turn "mute this" into "mute all".
void read_keys(const Json& json, Request& request, Caller& caller) {
  if (const auto id = json.find("id"); id != json.end()) {
    if (id->is_structured()) throw Refusal("\"id\" must be text or a number", "Change it, or leave it out");
    request.id = id->dump();
  }
  if (!json.contains("command")) throw Refusal("the line has no \"command\"", example);
  request.verb = known_verb(text_in(json["command"], "command"));
  const std::vector<std::string_view> subjects = subject_keys(request.verb);
  std::vector<std::string_view> keys{"command", "id", "token", "before", "ticket"};
  keys.insert(keys.end(), subjects.begin(), subjects.end());
  if (request.verb == "locate") keys.insert(keys.end(), {"score", "pass", "position"});
  if (request.verb == "go") keys.insert(keys.end(), {"cue", "pass"});
  if (request.verb == "unmute") keys.emplace_back("keep");
  if (request.verb == "play") keys.insert(keys.end(), {"pitch", "velocity", "channel"});
  if (request.verb == "learn")
    keys.insert(keys.end(), {"playings", "trigger", "chords", "rhythm", "replace", "save", "drums"});
  if (request.verb == "sensitivity") keys.insert(keys.end(), {"value", "save"});
  std::ranges::copy(keys_of_editing(request.verb), std::back_inserter(keys));
  for (const auto& [key, value] : json.items()) {
    if (std::ranges::count(keys, key) == 0) {
      throw Refusal(fmt::format("unknown key {} for {}", in_quotes(key), request.verb), suggestion(key, keys));
    }
    if (key == "token") caller.token = text_in(value, key);
    if (key == "events" || std::ranges::count(subjects, key) == 0) continue;
    if (request.name) throw Refusal(fmt::format("{} has two names", request.verb), "Keep one of them");
    request.name = request.verb == "locate" && value.is_number_integer() ? value.dump() : text_in(value, key);
    request.key = key;
  }
  if (request.verb == "unmute") request.keeps_singles = flag_in(json, "keep", false);
  if (request.verb != "locate" && request.verb != "go") return;
  if (json.contains("score")) request.score = text_in(json["score"], "score");
  if (json.contains("cue")) request.cue = text_in(json["cue"], "cue");
  request.pass = whole_number_in(json, "pass", 1, scores::most_bars, request.verb == "go" ? 0 : 1);
  if (json.contains("position")) request.position = json["position"].is_number() ? json["position"].get<double>() : -1;
}

bool is_lesson(std::string_view verb) { return verb == "learn" || verb == "sensitivity"; }

}  // namespace

void take_command(std::string_view line, Caller& caller, Controls& controls, const Answer& to_caller) {
  Request request;
  Answer answer = to_caller;
  try {
    const Json json = parse(line, caller);
    read_keys(json, request, caller);
    if (request.verb != "subscribe" || json.contains("ticket")) check_access(caller, controls.token());
    if (json.contains("ticket") && !controls.tickets.admit(text_in(json["ticket"], "ticket"), answer)) return;
    check_in_time(json, request, controls.uptime());
    const Controls::Done done = replier(request, answer);
    if (request.verb == "play") return play_note(json, request, controls, done);
    if (is_lesson(request.verb)) return controls.edit(lesson_in(json, request, controls.script()), done);
    if (is_editing(request.verb)) {
      auto edit = editing_in(json, request.verb, caller);
      return edit ? controls.edit(std::move(*edit), done) : done({}, "");
    }
    if (request.verb != "subscribe") return carry_out(request, controls, done);
    caller.kinds = json.contains("events") ? std::optional(kinds_in(json["events"])) : std::nullopt;
    done({}, "");
  } catch (const Refusal& refusal) {
    replier(request, answer)({}, refusal.what());
  }
}

void take_command(const OscCommand& command, Controls& controls, Time now) {
  Request request;
  try {
    request.verb = known_verb(command.verb);
    if (is_lesson(request.verb) || is_editing(request.verb) ||
        std::ranges::count(std::span(command_names).last(socket_only_commands), request.verb) > 0) {
      throw Refusal(request.verb + " does not work by OSC", "Send it to the event socket");
    }
    std::vector<std::string> words = command.words;
    Caller caller{command.is_local};
    if (!words.empty() && is_token(words.back(), controls.token())) {
      caller.token = words.back();
      words.pop_back();
    }
    check_access(caller, controls.token());
    if (request.verb == "locate") {
      if (command.number) words.insert(words.begin(), fmt::format("{}", *command.number));
      if (words.size() == 2) {
        request.score = words.back();
        words.pop_back();
      }
    }
    if (words.size() > (subject_of(request.verb).empty() ? 0U : 1U)) {
      throw Refusal("there are too many arguments for " + request.verb, "Send at most a name, and then the token");
    }
    if (!words.empty()) request.name = words[0];
    check_in_time(command, now);
    carry_out(request, controls, replier(request, command.reply));
  } catch (const Refusal& refusal) {
    replier(request, command.reply)({}, refusal.what());
  }
}

}  // namespace notecue
