#include "daemon/control/commands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <nlohmann/json.hpp>

#include "config/text.hpp"
#include "daemon/control/access.hpp"
#include "daemon/outputs/event_lines.hpp"

namespace notecue {
namespace {

using Json = nlohmann::json;

constexpr const char* example = R"(Send one JSON object a line, such as {"command":"fire","pattern":"x"})";

struct Refusal : std::runtime_error {
  Refusal(const std::string& cause, const std::string& cure) : std::runtime_error(cause + ". " + cure + ".") {}
};

struct Request {
  std::string verb;  // empty until it is known to be one
  std::optional<std::string> name{};
  std::string id{};  // as JSON
};

std::string known_verb(std::string_view verb) {
  if (std::ranges::count(command_names, verb) > 0) return std::string(verb);
  throw Refusal("unknown command " + in_quotes(verb), suggestion(verb, command_names));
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

Command resolve(const Request& request, Verb verb, const Script& script) {
  const std::string_view kind = verb == Verb::scene ? "scene" : "pattern";
  const std::string name = request.name.value_or("");
  // An empty name is no way to say "all".
  if (const auto command = script.command(verb, name); command && !(request.name && name.empty())) return *command;
  if ((verb == Verb::mute || verb == Verb::unmute) && (name == "all" || name == "*")) return {verb};
  if (!request.name) {
    throw Refusal(fmt::format("{} needs a {}", request.verb, kind),
                  fmt::format("Give its name (in JSON, as \"{}\")", subject_of(request.verb)));
  }
  std::vector<std::string_view> names;
  if (verb == Verb::scene) {
    for (const SceneConfig& scene : script.scenes) names.emplace_back(scene.name);
  } else {
    for (const Script::Role& role : script.roles) names.emplace_back(role.pattern->name);
  }
  throw Refusal(fmt::format("there is no {} named {}", kind, in_quotes(name)),
                names.empty() ? fmt::format("Add a [[{}]] to the show", kind) : suggestion(name, names));
}

void carry_out(const Request& request, const Caller& caller, Controls& controls, const Answer& answer) {
  check_access(caller, controls.token());
  const Controls::Done done = replier(request, answer);
  if (const auto verb = verb_named(request.verb))
    return controls.obey(resolve(request, *verb, controls.script()), done);
  if (request.verb == "patterns") return controls.patterns(request.name.value_or(""), done);
  return request.verb == "reload" ? controls.reload(done) : controls.status(done);
}

std::string text_in(const Json& value, std::string_view key) {
  if (!value.is_string()) throw Refusal(fmt::format("\"{}\" must be text", key), "Put it in \"quotes\"");
  return value.get<std::string>();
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

int whole_number_in(const Json& json, const char* key, int least, int most, std::optional<int> usual) {
  const auto value = json.find(key);
  if (value == json.end() && usual) return *usual;
  if (value != json.end() && value->is_number_integer() && *value >= least && *value <= most) return *value;
  throw Refusal(fmt::format("\"{}\" must be a whole number", key), fmt::format("Give one from {} to {}", least, most));
}

// Without a name, the first that is not a file.
std::size_t input_to_play(const std::optional<std::string>& name, const std::vector<InputConfig>& inputs) {
  std::vector<std::string_view> names;
  for (const InputConfig& input : inputs) {
    if (name ? input.name == *name : !std::holds_alternative<FileSource>(input.source)) return names.size();
    names.emplace_back(input.name);
  }
  if (!name && !inputs.empty()) return 0;
  throw Refusal("there is no input named " + in_quotes(name.value_or("")), suggestion(name.value_or(""), names));
}

void play_note(const Json& json, const Request& request, const Caller& caller, Controls& controls,
               const Answer& answer) {
  check_access(caller, controls.token());
  const auto& inputs = controls.script().inputs;
  const std::size_t input = input_to_play(request.name, inputs);
  Note note;
  note.pitch = Pitch(whole_number_in(json, "pitch", 0, Pitch::count - 1, std::nullopt));
  note.velocity = whole_number_in(json, "velocity", 0, 127, 100);
  note.channel = whole_number_in(json, "channel", 1, 16, std::countr_zero(inputs[input].filter.channels) % 16 + 1);
  controls.play(input, note, replier(request, answer));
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

// A mistyped key must not turn "mute this" into "mute all".
void read_keys(const Json& json, Request& request, Caller& caller) {
  if (const auto id = json.find("id"); id != json.end()) {
    if (id->is_structured()) throw Refusal("\"id\" must be text or a number", "Change it, or leave it out");
    request.id = id->dump();
  }
  if (!json.contains("command")) throw Refusal("the line has no \"command\"", example);
  request.verb = known_verb(text_in(json["command"], "command"));
  const std::string_view subject = subject_of(request.verb);
  std::vector<std::string_view> keys{"command", "id", "token"};
  if (!subject.empty()) keys.push_back(subject);
  if (request.verb == "play") keys.insert(keys.end(), {"pitch", "velocity", "channel"});
  for (const auto& [key, value] : json.items()) {
    if (std::ranges::count(keys, key) == 0) {
      throw Refusal(fmt::format("unknown key {} for {}", in_quotes(key), request.verb), suggestion(key, keys));
    }
    if (key == "token") caller.token = text_in(value, key);
    if (key == subject && key != "events") request.name = text_in(value, key);
  }
}

}  // namespace

void take_command(std::string_view line, Caller& caller, Controls& controls, const Answer& answer) {
  Request request;
  try {
    const Json json = parse(line, caller);
    read_keys(json, request, caller);
    if (request.verb == "play") return play_note(json, request, caller, controls, answer);
    if (request.verb != "subscribe") return carry_out(request, caller, controls, answer);
    caller.kinds = json.contains("events") ? std::optional(kinds_in(json["events"])) : std::nullopt;
    replier(request, answer)({}, "");
  } catch (const Refusal& refusal) {
    replier(request, answer)({}, refusal.what());
  }
}

void take_command(const OscCommand& command, Controls& controls) {
  Request request;
  try {
    request.verb = known_verb(command.verb);
    if (std::ranges::count(std::span(command_names).last(socket_only_commands), request.verb) > 0) {
      throw Refusal(request.verb + " does not work by OSC", "Send it to the event socket");
    }
    std::vector<std::string> words = command.words;
    Caller caller{command.is_local};
    if (!words.empty() && is_token(words.back(), controls.token())) {
      caller.token = words.back();
      words.pop_back();
    }
    check_access(caller, controls.token());
    if (words.size() > (subject_of(request.verb).empty() ? 0U : 1U)) {
      throw Refusal("there are too many arguments for " + request.verb, "Send at most a name, and then the token");
    }
    if (!words.empty()) request.name = words[0];
    carry_out(request, caller, controls, command.reply);
  } catch (const Refusal& refusal) {
    replier(request, command.reply)({}, refusal.what());
  }
}

}  // namespace notecue
