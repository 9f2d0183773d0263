#include "config/show/read_patterns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <initializer_list>
#include <unordered_map>

#include "config/formats/chord_text.hpp"
#include "config/input_error.hpp"
#include "config/show/drum_patterns.hpp"
#include "config/show/ghost_notes.hpp"
#include "config/show/hold.hpp"
#include "config/show/pattern_files.hpp"
#include "config/show/read_named.hpp"
#include "config/show/read_rules.hpp"
#include "config/show/show_limits.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

// A blues chart, such as "A7 D7 E7", is valid note text too.
bool are_seventh_chords(std::string_view text) {
  const auto is_seventh = [](const ChordSymbol& chord) { return chord.text.ends_with('7'); };
  if (!is_chord_text(text)) return false;
  const Pattern chart = parse_chord_text(text);
  return chart.chords.size() > 1 && std::ranges::all_of(chart.chords, is_seventh);
}

constexpr auto own_keys = std::to_array<std::string_view>({"name", "notes", "chords", "file", "row", "tune"});

class PatternList {
 public:
  explicit PatternList(Purpose purpose) : purpose_(purpose) {}

  void add(Pattern pattern, std::string name, const PatternSettings& settings, const std::string& place) {
    if (patterns_.size() == most_patterns) {
      throw InputError(place, "there may be at most " + count_of(most_patterns, "pattern"),
                       "Choose fewer, or for whole pieces use `notecue index`");
    }
    pattern.name = std::move(name);
    const bool written_across_channels = pattern.options.across_channels;
    pattern.options = settings.options;
    pattern.options.across_channels |= written_across_channels;
    if (pattern.is_drums) {
      pattern.options.transpose = Transpose::none;
      pattern.options.inversion = false;
    }
    if (!settings.rhythm) drop_rhythm(pattern);
    if (settings.is_held) prepare_for_hold(pattern, settings.own_transpose);
    if (const auto fault = fault_of(pattern)) fail(pattern, *fault, place);
    if (const auto fault = why_everything_matches(pattern); fault && purpose_ == Purpose::cues)
      fail(pattern, *fault, place);
    if (const auto [first, is_new] = places_.try_emplace(pattern.name, place); !is_new) {
      throw InputError(place, "there is already a pattern named " + in_quotes(pattern.name) + ", from " + first->second,
                       "Rename or remove one of them");
    }
    patterns_.push_back(std::move(pattern));
  }

  [[nodiscard]] std::size_t size() const { return patterns_.size(); }

  std::vector<Pattern> take() {
    places_ = {};
    patterns_.shrink_to_fit();
    return std::move(patterns_);
  }

 private:
  // A fault is a cause, and after a semicolon a cure.
  [[noreturn]] static void fail(const Pattern& pattern, const std::string& fault, const std::string& place) {
    const std::size_t split = fault.find("; ");
    std::string cure = split == std::string::npos ? "change that" : fault.substr(split + 2);
    if (pattern.notes.size() > max_pattern_notes) cure += " (from a file, choose with bars, and part or track)";
    if (pattern.notes.size() == 1) cure += ", or a hold; for a key that is only struck, write a [[cue]] with note";
    cure[0] = static_cast<char>(std::toupper(cure[0]));
    throw InputError(place, "pattern " + in_quotes(pattern.name) + " cannot be used: " + fault.substr(0, split), cure);
  }

  Purpose purpose_;
  std::vector<Pattern> patterns_;
  std::unordered_map<std::string, std::string> places_;  // by name
};

struct FilePattern {
  Pattern pattern;
  std::optional<Closing> closing;
};

// The published models are defined on the notes as the file has them, so that a recording matches an excerpt of itself.
FilePattern pattern_of(const Recording& recording, PatternSettings settings, const std::string& place,
                       const Audience& audience = {{}, {}}) {
  if (!settings.selection.channels) settings.selection.channels = drum_channels_for(audience, recording);
  const bool as_played = !settings.options.model->hears_chords && settings.rhythm;
  const std::vector<std::size_t> chosen =
      without_ghosts(audience, recording, selected_notes(recording, settings.selection, place));
  Pattern pattern = phrase_of(recording, chosen, as_played ? Time::zero() : chord_window);
  const auto closing = closing_of(recording, settings.selection, chosen, pattern.notes.back().onset);
  const auto is_drum = [&](std::size_t index) { return recording.notes[index].is_drum(); };
  if (audience.is_only_kits() || (audience.has_kit() && std::ranges::all_of(chosen, is_drum)))
    pattern = as_drums(std::move(pattern));
  return {std::move(pattern), closing};
}

void refuse(const Value& table, std::initializer_list<std::string_view> keys, std::string_view source) {
  for (const std::string_view key : keys) {
    if (const auto value = table.find(key)) {
      throw InputError(value->place_of_key(), fmt::format("{} does not apply to a pattern from {}", key, source),
                       "Remove it");
    }
  }
}

// The keys that choose from what only a score has.
void refuse_score_keys(const Value& table, std::string_view source) {
  refuse(table, {"staff"}, source);
  if (const auto voice = table.find("voice"); voice && is_score_voice(*voice)) refuse(table, {"voice"}, source);
}

void refuse_keys_foreign_to(NoteFormat format, const Value& table) {
  if (format == NoteFormat::table) {
    refuse(table, {"track", "part", "channel", "bars"}, "a melody table");
    refuse_score_keys(table, "a melody table");
  }
  if (format == NoteFormat::midi) refuse_score_keys(table, "a MIDI file, which has tracks and channels");
  if (format == NoteFormat::abc) refuse(table, {"staff"}, "an ABC tune, which has voices");
}

class PatternReader {
 public:
  PatternReader(const FindFile& find_file, const Overrides& overrides, const Warn& warn, Purpose purpose)
      : find_file_(find_file), overrides_(overrides), warn_(warn), files_(warn), list_(purpose) {
    std::ranges::copy(pattern_key_names(), std::back_inserter(known_keys_));
    known_keys_.emplace_back("middle_c");
    known_keys_.insert(known_keys_.end(), rule_keys.begin(), rule_keys.end());
  }

  void read(const Value& root, Show& show) {
    PatternRule usual;
    if (const auto table = root.table("defaults")) {
      table->allow_only(std::span(known_keys_).subspan(own_keys.size()));
      apply_pattern_keys(*table, defaults_);
      apply_rule_keys(*table, show.inputs, usual);
      defaults_.own_transpose.reset();
    }
    for (const Value& table : root.tables("pattern")) {
      table.allow_only(known_keys_);
      PatternRule rule = usual;
      ++usual.table;
      apply_rule_keys(table, show.inputs, rule);
      read_pattern(table, rule, Audience(show.inputs, rule.tie));
      // With no file to choose from, `channel` can only mean the tie.
      if (const auto channel = table.find("file") ? std::nullopt : find_either(table, "channel", "channels"))
        rule.tie.channels = channel->channels();
      show.rules.resize(list_.size(), rule);
    }
    if (!closings_.empty()) closings_.resize(list_.size());
    show.closings = std::move(closings_);
    show.patterns = list_.take();
  }

 private:
  void read_pattern(const Value& table, const PatternRule& rule, const Audience& audience) {
    const int middle_c = table.middle_c();
    find_either(table, "track", "part");
    const auto row = find_either(table, "row", "tune");
    PatternSettings settings = defaults_;
    settings.is_held = rule.hold > Time::zero();
    apply_pattern_keys(table, settings);
    const Model& written = *settings.options.model;
    settings = overrides_.applied_to(std::move(settings));
    refuse_foreign_keys(table, written, *settings.options.model);
    const auto file = table.find("file");
    if (const auto chords = table.find("chords")) return read_chords(table, *chords, settings, audience);
    if (!file) return read_text(table, settings, middle_c, audience);
    if (table.find("notes")) file->fail("this pattern has both notes and a file", "Keep one of them");
    refuse(table, {"tempo"}, "a file, which has its own");
    const auto name = table.find("name");
    const std::string given_name = name ? name->name() : "";
    const std::filesystem::path path = find_file_(file->name());
    if (std::error_code error; !std::filesystem::exists(path, error) && !error) {
      file->fail("there is no file \"" + printable(path.string()) + '"',
                 "Check its path, which starts from the show file's folder");
    }
    std::size_t count = 0;
    const auto add = [&](const Recording& recording, const std::string& place) {
      refuse_keys_foreign_to(recording.format, table);
      if (name && ++count > 1) {
        name->fail("one name cannot serve the several patterns in " + in_quotes(file->text()),
                   "Choose one (in a table, with row = \"ID\"; in a tunebook, with tune = \"TITLE\"), or remove the "
                   "name so that each keeps its own");
      }
      auto [pattern, closing] = pattern_of(recording, settings, table.place(), audience);
      if (closing) {
        closings_.resize(list_.size());
        closings_.push_back(closing);
      }
      list_.add(std::move(pattern), name ? given_name : own_name(recording), settings,
                recording.is_row() && !row ? place : table.place());
    };
    if (row) return add(files_.piece(path, *row), "");
    files_.for_each_at(path, add);
  }

  void read_text(const Value& table, const PatternSettings& settings, int middle_c, const Audience& audience) {
    const Value notes = table.require("notes", R"("C4 E4 G4 C5", or file = "theme.mid")");
    if (!notes.is_text()) notes.reject("them as one text, such as \"C4 E4 G4 C5\"");
    refuse(table, {"track", "part", "bars", "row", "tune"}, "notes");
    refuse_score_keys(table, "notes");
    const auto locate = [&](std::string_view token) { return notes.place_of(token); };
    Pattern pattern;
    try {
      pattern = parse_note_text(notes.text(), settings.tempo, locate, warn_, middle_c);
    } catch (const InputError& fault) {
      if (!is_chord_text(notes.text())) throw;
      throw InputError(fault, "If these are chord symbols, write chords = " + in_quotes(notes.text()));
    }
    if (warn_ && are_seventh_chords(notes.text())) {
      warn_(
          fmt::format("{}: these are read as single notes, high in octave 7. For seventh chords write chords = {}, "
                      "and for those keys their MIDI numbers.",
                      notes.place(), in_quotes(notes.text())));
    }
    if (!pattern.is_drums) {
      const bool seems_drums = looks_like_drums(notes.text(), pattern, settings.options.transpose);
      if (audience.is_only_kits() || (audience.has_kit() && seems_drums)) pattern = as_drums(std::move(pattern));
      if (seems_drums && audience.is_deaf_to_drums() && warn_)
        warn_(fmt::format("{}: this pattern has the keys of a drum kit, {}.", notes.place(), deaf_to_drums));
    }
    list_.add(std::move(pattern), table.require("name", "\"opening\"").name(), settings, table.place());
  }

  void read_chords(const Value& table, const Value& chords, const PatternSettings& settings, const Audience& audience) {
    for (const char* other : {"notes", "file"}) {
      if (table.find(other)) chords.fail(fmt::format("this pattern has both chords and {}", other), "Keep one of them");
    }
    if (!chords.is_text()) chords.reject("them as one text, such as \"C G Am F\"");
    refuse(table, {"track", "part", "bars", "row", "tune", "spread", "inversion"}, "chords");
    refuse_score_keys(table, "chords");
    const auto locate = [&](std::string_view token) { return chords.place_of(token); };
    if (audience.is_only_kits() && warn_) {
      warn_(chords.place() +
            ": only drums can play to this pattern, and they have no chords. Give it the input of a "
            "keyboard or a guitar.");
    }
    PatternSettings own = settings;
    own.options.inversion = false;
    list_.add(parse_chord_text(chords.text(), settings.tempo, locate, warn_),
              table.require("name", "\"chorus\"").name(), own, table.place());
  }

  const FindFile& find_file_;
  const Overrides& overrides_;
  const Warn& warn_;
  std::vector<std::string_view> known_keys_{own_keys.begin(), own_keys.end()};
  PatternSettings defaults_;
  PatternFiles files_;
  PatternList list_;
  std::vector<std::optional<Closing>> closings_;
};

}  // namespace

void read_patterns(const Value& root, const Overrides& overrides, const Warn& warn, Purpose purpose,
                   const FindFile& find_file, Show& show) {
  PatternReader(find_file, overrides, warn, purpose).read(root, show);
  overrides.warn_if_idle(show.patterns, warn);
}

std::vector<Pattern> load_patterns(std::span<const std::filesystem::path> paths, const Warn& warn,
                                   std::span<const std::string> settings, Purpose purpose) {
  const Overrides overrides(settings);
  const PatternSettings chosen = overrides.applied_to({});
  PatternList list(purpose);
  for (const std::filesystem::path& path : paths) {
    PatternFiles(warn).for_each_at(path, [&](const Recording& recording, const std::string& place) {
      list.add(pattern_of(recording, chosen, place).pattern, own_name(recording), chosen, place);
    });
  }
  std::vector<Pattern> patterns = list.take();
  overrides.warn_if_idle(patterns, warn);
  return patterns;
}

}  // namespace notecue
