#include "daemon/cli/learn.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/formats/recording.hpp"
#include "config/input_error.hpp"
#include "config/show/address.hpp"
#include "config/show/value.hpp"
#include "config/text.hpp"
#include "daemon/cli/daemon_tap.hpp"
#include "daemon/cli/describe.hpp"
#include "daemon/cli/exit_status.hpp"
#include "daemon/cli/learn_trigger.hpp"
#include "daemon/cli/listen.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/events/caller.hpp"
#include "daemon/instruments/interpreter.hpp"
#include "daemon/learn/chord_lesson.hpp"
#include "daemon/learn/consensus.hpp"
#include "daemon/learn/lesson.hpp"
#include "daemon/system/log.hpp"

namespace notecue {
namespace {

std::vector<Playing> playings_heard_by(NoteSource& tap, const LearnOptions& options) {
  const unsigned times = std::max(1U, options.times);
  prompt(fmt::format("Play {} now{}. {:g} s of silence ends {}; Ctrl-C gives up.", in_quotes(options.name),
                     times > 1 ? fmt::format(", {} times", times) : "", options.pause,
                     times > 1 ? "each playing" : "it"));
  unsigned heard = 0;
  return listen_for_playings(tap, times, from_seconds(options.pause), [&](const Playing& playing) {
    prompt(fmt::format("Heard {} in {:.1f} s.{}", count_of(playing.size(), "note"),
                       to_seconds(playing.back().time - playing.front().time),
                       ++heard < times ? fmt::format(" Again ({} of {}).", heard + 1, times) : ""));
  });
}

std::vector<Playing> playings_in_file(const InputConfig& input, const LearnOptions& options) {
  const std::filesystem::path& file = std::get<FileSource>(input.source).path;
  const std::vector<Recording> recordings = read_recordings(file, log::warn);
  const auto cut_at = [&](Time pause) {
    std::vector<Playing> playings;
    for (const Recording& recording : recordings) {
      PlayingCutter cutter(input.filter, pause);
      if (std::ranges::any_of(recording.notes, &Note::is_release)) cutter.expect_releases();
      for (const Note& note : notes_meant(recording, input)) cutter.hear(note);
      cutter.advance(never);
      std::ranges::copy(cutter.take_finished(), std::back_inserter(playings));
    }
    return playings;
  };
  std::vector<Playing> playings = cut_at(from_seconds(options.pause));
  if (playings.size() < std::max(1U, options.times)) {
    throw InputError(
        printable(file.string()),
        playings.empty() ? "it has no phrase of two notes or more, drums aside"
                         : "it has only " + count_of(playings.size(), "playing"),
        fmt::format("Record the phrase again, or change --pause: {:g} s of silence ends a playing", options.pause));
  }
  playings.resize(std::min<std::size_t>(playings.size(), options.times > 0 ? options.times : most_playings));
  if (options.chords) {
    const bool is_one = options.times == 0 && recordings.size() == 1 && !have_same_chords(playings);
    return is_one ? cut_at(std::chrono::hours(1)) : playings;
  }
  const auto is_short = [](const Playing& playing) { return playing.size() <= max_pattern_notes; };
  if (options.times > 0 || recordings.size() > 1 || !std::ranges::all_of(playings, is_short)) return playings;
  // With the lone notes that a rest sets apart.
  if (playings.size() == 1) return cut_at(std::chrono::hours(1));
  const Consensus consensus = consensus_of(playings, false);
  if (consensus.kept.empty() || 4 * consensus.disputed >= playings.front().size()) {
    log::info("The parts between the file's silences differ, so it is taken as one phrase with rests.");
    return cut_at(std::chrono::hours(1));
  }
  log::info(fmt::format("Its silences cut the file into {}. For one phrase with rests, give a longer --pause.",
                        count_of(playings.size(), "playing")));
  return playings;
}

bool is_file_input(const InputConfig& input) { return std::holds_alternative<FileSource>(input.source); }

InputConfig input_from(const std::string& from) {
  std::error_code ignored;
  const bool is_path = from.find(':') == std::string::npos || std::filesystem::exists(from, ignored);
  InputConfig input{from, "--from", is_path ? FileSource{from} : parse_source(from, "--from"), {}};
  if (auto* device = std::get_if<DeviceSource>(&input.source)) device->path = std::filesystem::absolute(device->path);
  return input;
}

// --from stands in for the input that is named, or else for the show's only one, and has its instrument.
InputConfig stand_in_for_input(const Show& show, const LearnOptions& options) {
  InputConfig from = input_from(options.from);
  for (InputConfig input : show.inputs) {
    if (input.instrument == Instrument::keys || (show.inputs.size() > 1 && input.name != options.input)) continue;
    input.source = from.source;
    return input;
  }
  return from;
}

// The live ones, or else one file.
std::vector<InputConfig> inputs_to_hear(const Show& show, const LearnOptions& options) {
  if (!options.from.empty()) return {stand_in_for_input(show, options)};
  std::vector<InputConfig> live;
  std::vector<std::string_view> names;
  for (const InputConfig& input : show.inputs) {
    if (input.name == options.input) return {input};
    names.emplace_back(input.name);
    if (!is_file_input(input)) live.push_back(input);
  }
  if (names.empty()) {
    throw InputError(printable(show.file.string()), "there is nothing to listen to",
                     "Add an [[input]], or give --from");
  }
  if (!options.input.empty()) {
    throw InputError("--input", "the show has no input named " + in_quotes(options.input),
                     suggestion(options.input, names));
  }
  return live.empty() ? std::vector{show.inputs.front()} : live;
}

// `fields` may be the daemon's reply.
void print_learnt(std::string fields, const LearnOptions& options) {
  constexpr std::string_view of_reply = R"("reply":"learn","ok":true,)";
  if (const std::size_t at = fields.find(of_reply); at != std::string::npos) fields.erase(at, of_reply.size());
  if (options.json) return print(fields + '\n');
  print(describe_lesson(fields));
  flush_output();
  for (const std::string& warning : facts_of(fields).warnings) log::warn(warning);
}

JsonLine learn_request(const Lesson& lesson) {
  std::string playings;
  for (const Playing& playing : lesson.playings) {
    std::string notes;
    for (const Note& note : playing) {
      notes +=
          fmt::format("{}[{:.3f},{},{},{}]", notes.empty() ? "" : ",", to_seconds(note.time - playing.front().time),
                      note.pitch.number(), note.velocity, note.channel);
    }
    playings += (playings.empty() ? "[" : ",[") + notes + ']';
  }
  JsonLine request;
  request.text("command", "learn").text("name", lesson.name).raw("playings", '[' + playings + ']');
  if (is_of_drums(lesson)) request.flag("drums", true);
  if (lesson.chords) request.flag("chords", true);
  return request.flag("rhythm", lesson.rhythm).flag("replace", lesson.replace).flag("save", lesson.save);
}

// The daemon edits its own show file, which may be on another machine.
int learn_in_daemon(const DaemonAddress& address, Lesson lesson, const LearnOptions& options) {
  DaemonTap daemon(address, options.token);
  // With no playings it only checks the name.
  daemon.ask(learn_request({lesson.name, {}, true, lesson.replace, false, "", lesson.chords}));
  if (options.from.empty()) {
    daemon.listen_to(options.input);
    lesson.playings = playings_heard_by(daemon, options);
  } else if (const InputConfig input = input_from(options.from); is_file_input(input)) {
    lesson.playings = playings_in_file(input, options);
  } else {
    lesson.playings = playings_heard_by(*tap_inputs(std::span(&input, 1)), options);
  }
  constexpr std::size_t room_for_token = 1024;
  while (lesson.playings.size() > 1 && learn_request(lesson).line().size() + room_for_token > longest_command) {
    log::warn(fmt::format("playing {} is left out, since one command cannot hold it too.", lesson.playings.size()));
    lesson.playings.pop_back();
  }
  print_learnt(daemon.ask(learn_request(lesson)), options);
  return 0;
}

std::unique_ptr<DaemonTap> daemon_running(const Show& show, const LearnOptions& options) {
  if (!show.server.listen) return nullptr;
  try {
    auto daemon = std::make_unique<DaemonTap>(DaemonAddress{.show = show.file.string()}, options.token);
    // Many shows have the usual address, so the daemon there may be playing another.
    const JsonLine check = options.trigger ? trigger_request({options.name, {}, true, false})
                                           : learn_request({options.name, {}, true, true, false, "", options.chords});
    const std::string file = facts_of(daemon->ask(check)).file.value_or("");
    return std::filesystem::equivalent(file, show.file) ? std::move(daemon) : nullptr;
  } catch (const std::runtime_error&) {
    return nullptr;
  }
}

bool may_have_trials(DaemonTap& daemon) {
  try {
    return daemon.ask(JsonLine().text("command", "show")).find(R"("trials":{})") == std::string::npos;
  } catch (const std::runtime_error&) {
    return true;
  }
}

void have_reloaded(DaemonTap& daemon, const std::string& learnt) {
  const bool ends_trials = may_have_trials(daemon);
  try {
    daemon.ask(JsonLine().text("command", "reload"));
  } catch (const std::runtime_error& error) {
    throw std::runtime_error("the " + learnt + " is saved, but the daemon did not reload: " + error.what());
  }
  log::info(fmt::format("The daemon has reloaded the show.{}",
                        ends_trials ? " Any sensitivity on trial is back as in the file." : ""));
}

std::string preamble_for(const InputConfig& input) {
  return is_file_input(input) ? "" : fmt::format("[[input]]\nfrom = {}\n", toml_string(to_string(input.source)));
}

// From the daemon, if there is one and no other source is asked for.
Gesture gesture_from(DaemonTap* daemon, std::span<const InputConfig> inputs, const LearnOptions& options) {
  if (daemon != nullptr && options.from.empty()) {
    daemon->listen_to(options.input, true);
    return gesture_heard_by(*daemon, options.name);
  }
  if (is_file_input(inputs[0])) return gesture_in_file(std::get<FileSource>(inputs[0].source).path);
  Gesture gesture = gesture_heard_by(*tap_inputs(inputs), options.name);
  if (!options.from.empty()) gesture.input.clear();
  return gesture;
}

int learn_in_daemon(const DaemonAddress& address, TriggerLesson lesson, const LearnOptions& options) {
  DaemonTap daemon(address, options.token);
  daemon.ask(trigger_request({lesson.name, {}, lesson.replace, false}));
  std::vector<InputConfig> inputs;
  if (!options.from.empty()) inputs.push_back(input_from(options.from));
  lesson.gesture = gesture_from(&daemon, inputs, options);
  print_learnt(daemon.ask(trigger_request(lesson)), options);
  return 0;
}

int learn_in_file(const std::filesystem::path& file, TriggerLesson lesson, const LearnOptions& options) {
  if (!options.from.empty()) lesson.preamble = preamble_for(input_from(options.from));
  const Show show = check_lesson(file, lesson);
  const auto daemon = daemon_running(show, options);
  lesson.gesture = gesture_from(daemon.get(), inputs_to_hear(show, options), options);
  print_learnt(learn(file, lesson).object(), options);
  if (daemon && lesson.save) have_reloaded(*daemon, "cue");
  return 0;
}

int learn_in_file(const std::filesystem::path& file, Lesson lesson, const LearnOptions& options) {
  std::error_code ignored;
  const bool is_new = !options.from.empty() && !std::filesystem::exists(file, ignored);
  const Show show = is_new ? Show() : show_to_learn_into(file, lesson.name);
  const std::vector<InputConfig> inputs = inputs_to_hear(show, options);
  if (is_new) lesson.preamble = preamble_for(inputs[0]);
  check_lesson(file, lesson);
  const auto daemon = daemon_running(show, options);
  if (daemon && options.from.empty()) {
    daemon->listen_to(options.input);
    lesson.playings = playings_heard_by(*daemon, options);
  } else {
    lesson.playings = is_file_input(inputs[0]) ? playings_in_file(inputs[0], options)
                                               : playings_heard_by(*tap_inputs(inputs), options);
  }
  print_learnt(learn(file, lesson).object(), options);
  if (daemon && lesson.save) have_reloaded(*daemon, "pattern");
  return 0;
}

template <class AnyLesson>
int learn_somewhere(const AnyLesson& lesson, const LearnOptions& options) {
  if (!(options.pause >= 0.1 && options.pause <= 60)) {
    throw InputError("--pause", fmt::format("it cannot be {}", options.pause), "Give seconds from 0.1 to 60");
  }
  if (options.daemon) return learn_in_daemon(*options.daemon, lesson, options);
  if (!options.show.empty()) return learn_in_file(options.show, lesson, options);
  const std::filesystem::path usual = "show.toml";
  std::error_code ignored;
  if (!options.from.empty() || std::filesystem::exists(usual, ignored)) return learn_in_file(usual, lesson, options);
  try {
    const Connection daemon({}, "learn");
  } catch (const std::runtime_error&) {
    throw InputError("learn", "there is no show.toml here, and no daemon at " + DaemonAddress().address,
                     "Give -c SHOW.toml, --from SOURCE or --to ADDRESS");
  }
  return learn_in_daemon({}, lesson, options);
}

}  // namespace

int learn_command(const LearnOptions& options) {
  try {
    if (options.trigger)
      return learn_somewhere(TriggerLesson{options.name, {}, options.replace, !options.dry_run}, options);
    return learn_somewhere(
        Lesson{options.name, {}, !options.no_rhythm, options.replace, !options.dry_run, "", options.chords}, options);
  } catch (const DaemonRefusal& refusal) {
    log::error(refusal.what());
    return exit_bad_input;
  }
}

}  // namespace notecue
