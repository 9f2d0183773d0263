// The command line. Each command parses into a plain struct, so that only this file pays for compiling CLI11.
#include <CLI/CLI.hpp>
#include <csignal>
#include <functional>
#include <memory>
#include <sstream>

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/cli/check.hpp"
#include "daemon/cli/ctl.hpp"
#include "daemon/cli/demo.hpp"
#include "daemon/cli/exit_status.hpp"
#include "daemon/cli/identify.hpp"
#include "daemon/cli/index.hpp"
#include "daemon/cli/init.hpp"
#include "daemon/cli/learn.hpp"
#include "daemon/cli/notes.hpp"
#include "daemon/cli/ports.hpp"
#include "daemon/cli/print.hpp"
#include "daemon/cli/rehearse.hpp"
#include "daemon/cli/repeats.hpp"
#include "daemon/cli/report.hpp"
#include "daemon/cli/run.hpp"
#include "daemon/cli/scan.hpp"
#include "daemon/cli/watch.hpp"
#include "daemon/system/log.hpp"

namespace notecue {
namespace {

// Binds a command's flags to its options. `kind` stands for the value in --help.
struct Flags {
  CLI::App& command;

  CLI::Option* flag(const char* name, bool& option, const char* help) { return command.add_flag(name, option, help); }
  CLI::Option* value(const char* name, const char* kind, auto& option, const char* help) {
    return command.add_option(name, option, help)->type_name(kind);
  }
  CLI::Option* argument(const char* name, auto& option, const char* help) { return value(name, "", option, help); }
  // One value each time that it is given.
  CLI::Option* list(const char* name, const char* kind, std::vector<std::string>& option, const char* help) {
    return value(name, kind, option, help)->allow_extra_args(false);
  }
  CLI::Option* count(const char* name, auto& option, int most, const char* help) {
    return value(name, "N", option, help)->check(CLI::Range(1, most).description(""));
  }
};

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("-V,--version", "notecue " NOTECUE_VERSION, "Print the version and exit");
    app_.require_subcommand(0, 1);
  }

  template <class Options>
  struct Command {
    Flags flags;
    Options& options;
  };

  // Adds a command with its --json flag. The caller binds the other flags to the options.
  template <class Options>
  Command<Options> add(const char* name, int (*command)(const Options&), const char* summary, const char* examples) {
    const auto options = std::make_shared<Options>();
    CLI::App* flags = app_.add_subcommand(name, summary)->group("Commands")->footer(examples);
    flags->add_flag("--json", options->json, "Print one JSON object a line");
    flags->callback([this, command, options] { chosen_ = [command, options] { return command(*options); }; });
    return {{*flags}, *options};
  }

  int run(int argc, char** argv) {
    app_.footer(
        "Start with `notecue init` to write a show for your instrument, `notecue check show.toml` to try it,\n"
        "and `notecue run show.toml` to play it. `notecue COMMAND --help` has examples.\n"
        "Exit status: 0 done, 1 failed while running, 2 bad usage or bad input.");
    if (argc > 1 && argv[1][0] != '-') check_command_name(argv[1]);
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      std::ostringstream text;
      app_.exit(request, text);
      print(text.str());
      return 0;
    } catch (const CLI::ParseError& error) {
      const auto commands = app_.get_subcommands();
      const std::string usage = commands.empty() ? "notecue" : "notecue " + commands[0]->get_name();
      throw InputError(commands.empty() ? "usage" : commands[0]->get_name(), error.what(),
                       "See `" + usage + " --help`");
    }
    if (chosen_) return chosen_();
    std::fputs(app_.help().c_str(), stderr);
    return exit_bad_input;
  }

 private:
  void check_command_name(std::string_view word) {
    std::vector<std::string_view> names;
    for (const CLI::App* command : app_.get_subcommands({})) names.emplace_back(command->get_name());
    if (std::ranges::count(names, word) > 0) return;
    throw InputError("usage", "unknown command " + in_quotes(word), suggestion(word, names));
  }

  CLI::App app_{"notecue recognises stored phrases in live MIDI and tells other programs at once.", "notecue"};
  std::function<int()> chosen_;
};

void add_scan_flags(Flags flags, ScanOptions& options) {
  flags.argument("FILE", options.files, "MIDI, MusicXML, ABC or melody tables, or folders of them")->required();
  auto* patterns =
      flags.list("-p,--pattern", "PATH", options.patterns, "A file or folder in those formats; repeatable");
  flags.value("-c,--config", "SHOW", options.show, "Take the patterns, scores, cues and scenes from a show file")
      ->excludes(patterns);
  flags.value("--input", "NAME", options.input, "Hear the notes as this input of the show would")->excludes(patterns);
  flags.list("--set", "KEY=VALUE", options.settings, "Set a key for every pattern; repeatable");
  flags.value("--scene", "NAME", options.scene, "Start in this scene")->excludes(patterns);
  flags.count("-j,--jobs", options.jobs, 256, "Recordings to scan at once (default: one for each core)");
}

void add_scan(CommandLine& line) {
  auto [flags, options] = line.add("scan", scan_command, "Find patterns and follow scores in recordings; sends nothing",
                                   "Examples:\n"
                                   "  notecue scan -p theme.mid take1.mid take2.mid\n"
                                   "  notecue scan -c show.toml --set sensitivity=0.7 rehearsal.mid\n"
                                   "  notecue scan --json -p themes/ tunes.tsv");
  add_scan_flags(flags, options);
  flags.flag("--why", options.why, "Also list the matches and cues that a rule held back, and why");
  flags.flag("--all", options.all, "List every occurrence, not one match for each playing, and apply no rules");
  flags.flag("--no-filter", options.no_filter, "Match without the filters that make it fast, as a reference");
}

void add_rehearse(CommandLine& line) {
  auto [flags, options] =
      line.add("rehearse", rehearse_command, "Try a show on recordings: what fired, what nearly did, and why",
               "Without -c or -p, the show is a .toml among the files, or else show.toml. Sends nothing.\n"
               "Examples:\n"
               "  notecue rehearse take1.mid take2.mid\n"
               "  notecue rehearse -c gig.toml takes/ --html rehearsal.html");
  add_scan_flags(flags, options);
  flags.value("--html", "FILE", options.html, "Also write a page, with each bar and a piano roll");
}

void add_check(CommandLine& line) {
  auto [flags, options] =
      line.add("check", check_command, "Validate a show file, list its cues by bar, and warn of what will misfire",
               "Needs no MIDI device. Warnings leave the exit status 0.\n"
               "Example:\n"
               "  notecue check show.toml");
  flags.argument("SHOW", options.show, "The show file (TOML)")->required();
  flags.flag("--live", options.live, "Refuse a show without an input, as `run` does");
}

void add_notes(CommandLine& line) {
  auto [flags, options] = line.add("notes", notes_command, "List every note in a file, before any filter",
                                   "Examples:\n"
                                   "  notecue notes take.mid\n"
                                   "  notecue notes --json tunes.tsv");
  flags.argument("FILE", options.file, "A MIDI, MusicXML or ABC file, or a melody table")->required();
}

void add_repeats(CommandLine& line) {
  auto [flags, options] = line.add("repeats", repeats_command, "Find what repeats in a recording, or suggest patterns",
                                   "Examples:\n"
                                   "  notecue repeats --suggest take.mid >> show.toml\n"
                                   "  notecue repeats --voice top --min-length 12 take.mid\n"
                                   "  notecue repeats --json --symbols \"s s # l l * -l s * -l l l s\"");
  auto* file = flags.argument("FILE", options.file, "A MIDI file or melody table");
  auto* symbols =
      flags.value("--symbols", "TEXT", options.symbols, "Search these instead: s -s l -l u * #")->excludes(file);
  flags.count("--min-length", options.min_length, 10'000'000,
              "Only repeats of at least so many intervals (default: 1)");
  flags.value("--voice", "VOICE", options.voice, "Of each chord, take all notes (the default), the top or the bottom")
      ->check(CLI::IsMember({"all", "top", "bottom"}).description(""))
      ->excludes(symbols);
  flags.count("--channel", options.channel, 16, "Only this channel (default: all but 10)")->excludes(symbols);
  auto* suggest = flags.flag("--suggest", options.suggest, "Print the most distinctive repeats as [[pattern]] tables")
                      ->excludes(symbols);
  flags.count("--top", options.top, 50, "Suggest at most so many (default: 5)")->needs(suggest);
}

void add_run(CommandLine& line) {
  auto [flags, options] =
      line.add("run", run_command, "Listen to a show's inputs and send its matches",
               "Runs until it is stopped, or until every input is a finished file. SIGHUP reloads the show.\n"
               "Examples:\n"
               "  notecue run show.toml\n"
               "  notecue run --json show.toml > events.jsonl");
  flags.argument("SHOW", options.show, "The show file")->required();
  flags.flag("--fresh", options.fresh, "Start from the beginning, also after a crash or a restart");
}

void add_demo(CommandLine& line) {
  auto [flags, options] = line.add("demo", demo_command, "Play a 45-second demo that needs no instrument",
                                   "Examples:\n"
                                   "  notecue demo\n"
                                   "  notecue demo --loop");
  flags.flag("--loop", options.loop, "Play it again and again, for trying the monitor in a browser");
}

void add_init(CommandLine& line) {
  auto [flags, options] = line.add("init", init_command, "Write a first show for the MIDI ports that it finds",
                                   "It never replaces a file.\n"
                                   "Examples:\n"
                                   "  notecue init\n"
                                   "  notecue init tour.toml");
  flags.argument("SHOW", options.show, "The file to make")->capture_default_str();
  flags.value("--listen", "SECONDS", options.listen,
              "First listen this long, to tell drums, a guitar or a wind controller");
}

void add_index(CommandLine& line) {
  auto [flags, options] =
      line.add("index", index_command, "Build a library of pieces",
               "A file that cannot be read is named and skipped.\n"
               "Examples:\n"
               "  notecue index -o tunes.lib midi/ tunes.tsv\n"
               "  notecue index -o pieces.lib scores/ --title \"scores/op23.mxl=Ballade in G minor\"");
  flags.list("--title", "[PATH=]TITLE", options.titles,
             "The title of a file's piece, or of all in a folder; repeatable");
  flags.argument("PATH", options.paths, "Files of notes, or folders to search for them")->required();
  flags.value("-o,--output", "LIB", options.library, "The library to write or replace")->required();
}

void add_identify(CommandLine& line) {
  auto [flags, options] =
      line.add("identify", identify_command, "Rank a library's pieces for a melody", identify_help().c_str());
  flags.argument("LIB", options.library, "A library from `notecue index`")->required();
  flags.argument("QUERY", options.queries, "Files of notes, folders of them, or note text")->required();
  flags.value("-m,--method", "M", options.method, "One of the methods below");
  flags.value("--intervals", "KIND", options.intervals, "chromatic (the default) or diatonic");
  flags.count("-n,--top", options.top, 100'000, "List at most so many pieces (default: 10)");
}

void add_report(CommandLine& line) {
  auto [flags, options] = line.add("report", report_command, "Total a log of playings",
                                   "Days are those of this computer's time zone, or of TZ.\n"
                                   "Examples:\n"
                                   "  notecue report playings.jsonl\n"
                                   "  notecue report -c show.toml --by bar --html practice.html\n"
                                   "  notecue report -c show.toml --by day,source --from 2026-03-01 --csv > march.csv");
  flags.argument("LOG", options.logs, "The logs");
  flags.value("-c,--config", "SHOW", options.show, "Take the log of this show file");
  flags.list("--by", "KEYS", options.by, "piece (the default), source, day or bar; or several, with commas between")
      ->delimiter(',');
  flags.value("--from", "YYYY-MM-DD", options.from, "The first day to count");
  flags.value("--to", "YYYY-MM-DD", options.to, "The last day to count");
  flags.value("--html", "FILE", options.html, "Also write a page, with a picture of each piece's bars");
  flags.flag("--csv", options.csv, "Print CSV, for a spreadsheet")->excludes("--json");
}

void add_ports(CommandLine& line) {
  line.add("ports", ports_command, "List the MIDI ports of ALSA and JACK", "Example:\n  notecue ports");
}

void add_daemon_address(Flags flags, const char* name, DaemonAddress& daemon) {
  auto* address = flags.value(name, name[0] == '-' ? "ADDRESS" : "", daemon.address, "tcp://HOST:PORT or unix:PATH");
  address->capture_default_str();
  flags.value("-c,--config", "SHOW", daemon.show, "Take the address from this show file")->excludes(address);
}

void add_token(Flags flags, std::string& token) {
  flags.value("--token", "TOKEN", token, "Needed from beyond loopback")->envname("NOTECUE_TOKEN");
}

void add_watch(CommandLine& line) {
  auto [flags, options] = line.add("watch", watch_command, "Print the events of a running daemon",
                                   "Examples:\n"
                                   "  notecue watch -c show.toml --events cue,scene\n"
                                   "  notecue watch --json unix:/run/notecue/events");
  add_daemon_address(flags, "ADDRESS", options.daemon);
  flags.list("-e,--events", "KINDS", options.kinds, "Only these kinds, with commas between")->delimiter(',');
  flags.list("--pattern", "NAME", options.patterns, "Leave out events of other patterns; repeatable");
  flags.list("--source", "NAME", options.sources, "Leave out events of other inputs; repeatable");
}

void add_ctl(CommandLine& line) {
  auto [flags, options] = line.add("ctl", ctl_command, "Steer a running daemon",
                                   "Without a NAME, mute and unmute mean all. go fires the next cue.\n"
                                   "Examples:\n"
                                   "  notecue ctl fire fate\n"
                                   "  notecue ctl go\n"
                                   "  notecue ctl locate 68\n"
                                   "  notecue ctl -c show.toml scene \"act 2\"\n"
                                   "  notecue ctl sensitivity fate 0.7 --save\n"
                                   "  notecue ctl --to unix:/run/notecue/events --json status");
  flags
      .argument("VERB", options.verb,
                "fire, go, locate, scene, mute, unmute, reset, reload, status, sensitivity, learn, lock, unlock, "
                "undo or redo")
      ->required();
  flags.argument("NAME", options.name, "The pattern, cue, score or scene; for locate, the bar or mark")
      ->each([&given = options.has_name](const std::string&) { given = true; });
  flags.argument("VALUE", options.value, "The sensitivity, from 0 to 1; for locate, the score");
  flags.count("--pass", options.pass, 20'000, "For locate: which time through a repeat (default: 1)");
  flags.flag("--save", options.save, "Write the sensitivity into the show file too");
  add_daemon_address(flags, "--to", options.daemon);
  add_token(flags, options.token);
}

void add_learn(CommandLine& line) {
  auto [flags, options] = line.add("learn", learn_command, "Play a phrase, and add it to the show as a pattern",
                                   "If the show is running, its daemon does the listening, and then reloads.\n"
                                   "Examples:\n"
                                   "  notecue learn fate\n"
                                   "  notecue learn fate -c gig.toml --times 3\n"
                                   "  notecue learn blackout --trigger\n"
                                   "  notecue learn fate --from idea.mid --dry-run");
  flags.argument("NAME", options.name, "The pattern's or the cue's name")->required();
  auto* show = flags.value("-c,--config", "SHOW", options.show, "The show file (default: show.toml)");
  auto* from =
      flags.value("--from", "SOURCE", options.from, "Listen here, not to the show's inputs: a file, or any `from`");
  flags.value("--input", "NAME", options.input, "Listen only to this input of the show")->excludes(from);
  const auto set_daemon = [&daemon = options.daemon](const std::string& address) { daemon = {address, ""}; };
  flags.command
      .add_option_function<std::string>("--to", set_daemon, "Have the daemon at this address edit its own show")
      ->type_name("ADDRESS")
      ->excludes(show);
  flags.count("-n,--times", options.times, 8, "Playings to learn from, up to 8 (default: one, or those of a file)");
  flags.value("--pause", "SECONDS", options.pause, "The silence that ends a playing (default: 2)");
  flags.flag("--chords", options.chords, "Write the chord symbols of what is played, and not its notes");
  flags.flag("--no-rhythm", options.no_rhythm, "Keep only the order of the notes");
  flags.flag("--trigger", options.trigger, "Learn a key, pad, pedal or program change, for a cue of this name")
      ->excludes("--times", "--pause", "--no-rhythm", "--chords");
  flags.flag("--replace", options.replace, "Give new notes to the pattern, or a new trigger to the cue, of this name");
  flags.flag("--dry-run", options.dry_run, "Show the pattern, and change nothing");
  add_token(flags, options.token);
}

int run_program(int argc, char** argv) {
  CommandLine line;
  for (const auto add : {add_demo, add_init, add_run, add_scan, add_check, add_notes, add_index, add_identify,
                         add_repeats, add_report, add_ports, add_watch, add_ctl, add_learn, add_rehearse})
    add(line);
  const int status = line.run(argc, argv);
  flush_output();
  return status;
}

int status_of_program(int argc, char** argv) {
  try {
    return run_program(argc, argv);
  } catch (const OutputClosed&) {
    return 0;
  } catch (const InputError& error) {
    log::error(error.what());
    return exit_bad_input;
  } catch (const std::bad_alloc&) {
    log::error("there is not enough memory. Use smaller files or fewer patterns, or allow it more.");
    return exit_failed;
  } catch (const std::exception& error) {
    log::error(error.what());
    return exit_failed;
  }
}

}  // namespace
}  // namespace notecue

int main(int argc, char** argv) {
  // A reader or subscriber that goes away must give an error that can be handled, not end the program.
  std::signal(SIGPIPE, SIG_IGN);
  const int status = notecue::status_of_program(argc, argv);
  if (!notecue::log::flush(std::chrono::seconds(1))) std::_Exit(status);
  return status;
}
