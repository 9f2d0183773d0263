#include "daemon/learn/lesson.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/edit/edit_show.hpp"
#include "config/files/decode.hpp"
#include "config/files/read_file.hpp"
#include "config/input_error.hpp"
#include "config/show/advice.hpp"
#include "config/show/load_show.hpp"
#include "config/show/overlap.hpp"
#include "config/show/value.hpp"
#include "config/text.hpp"
#include "daemon/learn/chord_lesson.hpp"
#include "daemon/learn/notation.hpp"
#include "daemon/playings/tolerance.hpp"
#include "matchers/core/drums.hpp"
#include "matchers/core/stream.hpp"

namespace notecue {
namespace {

std::string present_text(const std::filesystem::path& show, const Lesson& lesson) {
  std::error_code ignored;
  return std::filesystem::exists(show, ignored) ? decode_text(read_file(show)) : lesson.preamble;
}

// Cues and scenes may name the pattern before it is learnt. Then the show has a nameless stand-in for it.
Show show_awaiting(const std::filesystem::path& file, const std::string& text, const std::string& name) {
  try {
    return show_of_text(file, text);
  } catch (const InputError& fault) {
    const std::array<KeyValue, 2> keys{
        {{"name", toml_string(name)},
         {"notes", toml_string("C4:1 G4:1 E4:1 A4:1 D4:1 B4:1 F4:1 C5:1 Eb4:1 Bb4:1 F#4:1 D5")}}};
    try {
      Show show = show_of_text(file, with_new_pattern(file, text, keys));
      show.patterns.back().name.clear();
      return show;
    } catch (const InputError&) {
      throw InputError(fault);
    }
  }
}

// True if the lesson replaces a pattern.
bool check_name_in(const std::filesystem::path& file, const std::string& text, const Lesson& lesson) {
  const Show show = show_awaiting(file, text, lesson.name);
  if (lesson.name.empty() || trimmed(lesson.name) != lesson.name || printable(lesson.name) != lesson.name) {
    throw InputError("learn", in_quotes(lesson.name) + " cannot be a pattern's name",
                     "Give some text, on one line, with no space at either end");
  }
  const bool is_taken = std::ranges::count(show.patterns, lesson.name, &Pattern::name) > 0;
  if (is_taken && !lesson.replace) {
    throw InputError(printable(show.file.string()), "there is already a pattern named " + in_quotes(lesson.name),
                     "Choose another name, or teach it again (on the command line, with --replace)");
  }
  if (is_taken && !has_pattern_key(file, text, lesson.name, "notes") &&
      !has_pattern_key(file, text, lesson.name, "chords")) {
    throw InputError(printable(file.string()), "pattern " + in_quotes(lesson.name) + " takes its notes from a file",
                     "Choose another name, or first remove that [[pattern]]");
  }
  return is_taken;
}

Consensus checked_consensus(const std::vector<Playing>& playings) {
  if (playings.empty() || playings.size() > most_playings) {
    throw InputError("learn", "there are " + count_of(playings.size(), "playing"),
                     fmt::format("Give 1 to {}", most_playings));
  }
  for (const Playing& playing : playings) {
    if (playing.size() < min_pattern_notes || playing.size() > max_pattern_notes) {
      throw InputError(
          "learn", playing.size() < min_pattern_notes ? "a playing has too few notes" : "a playing has too many notes",
          fmt::format("Play {} to {}", min_pattern_notes, max_pattern_notes));
    }
    if (playing.back().time - playing.front().time > std::chrono::minutes(10)) {
      throw InputError("learn", "a playing lasts over 10 minutes", "Play a shorter phrase; times are in seconds");
    }
  }
  Consensus consensus = consensus_of(playings, false);
  if (consensus.kept.empty()) {
    throw InputError("learn", fmt::format("the {} playings are not the same phrase", playings.size()),
                     "Play the same notes each time, with a silence between playings and none within one");
  }
  return consensus;
}

// Long note text is broken into lines.
std::string notes_as_toml(std::string notes) {
  constexpr std::size_t width = 100;
  if (notes.size() <= width) return toml_string(notes);
  for (std::size_t line = 0; notes.size() - line > width;) {
    line = notes.rfind(' ', line + width);
    notes[line++] = '\n';
  }
  return "\"\"\"\n" + notes + R"(""")";
}

bool changes_channel(const Playing& playing) {
  return std::ranges::any_of(playing, [&](const Note& note) { return note.channel != playing.front().channel; });
}

// One lesson, applied to one version of the show's text.
class Learner {
 public:
  Learner(const std::filesystem::path& file, const Lesson& lesson, Consensus consensus, const std::string& text)
      : file_(file), lesson_(lesson), consensus_(std::move(consensus)) {
    // Only the show can tell which model the pattern gets.
    write(text);
    if (pattern().options.model->hears_choices && consensus_.kept.size() > 1) {
      consensus_ = consensus_of(lesson.playings);
      write(text);
    }
    warn_of_omissions();
    tune();
    warn_of_neighbours();
  }

  [[nodiscard]] const std::string& text() const { return text_; }

  [[nodiscard]] JsonLine report() const {
    JsonLine json;
    json.text("name", lesson_.name).text("notes", notation_.notes).count("length", pattern().notes.size());
    if (notation_.tempo) json.integer("tempo", *notation_.tempo);
    if (pattern().options.model->has_sensitivity()) json.number("sensitivity", pattern().options.sensitivity);
    json.count("playings", consensus_.kept.size()).texts("warnings", warnings_);
    return json.flag("saved", lesson_.save).text("file", file_.string());
  }

 private:
  [[nodiscard]] const Pattern& pattern() const { return show_.patterns[id_]; }

  void write(const std::string& text) {
    notation_ =
        notation_of(consensus_.strokes, lesson_.rhythm, middle_c_for(file_, text, lesson_.name), is_of_drums(lesson_));
    const bool replaces = check_name_in(file_, text, lesson_);
    std::vector<KeyValue> keys{{"name", toml_string(lesson_.name)}, {"notes", notes_as_toml(notation_.notes)}};
    if (notation_.tempo) keys.push_back({"tempo", std::to_string(*notation_.tempo)});
    adopt(replaces ? with_pattern_keys(file_, text, lesson_.name, keys) : with_new_pattern(file_, text, keys));
  }

  // From here on the pattern is as the show reads it, with its [defaults].
  void adopt(std::string text) {
    text_ = std::move(text);
    show_ = show_of_text(file_, text_);
    id_ = std::ranges::find(show_.patterns, lesson_.name, &Pattern::name) - show_.patterns.begin();
    std::vector<Pitch> played;
    for (const Stroke& stroke : consensus_.strokes) {
      for (const std::vector<Pitch>& keys : stroke.notes) played.push_back(keys.front());
    }
    if (id_ == show_.patterns.size() || !std::ranges::equal(pattern().notes, played, {}, &PatternNote::pitch)) {
      throw std::runtime_error(printable(file_.string()) + ": the pattern does not read back as it was played.");
    }
  }

  void set(const KeyValue& key) { adopt(with_pattern_keys(file_, text_, lesson_.name, std::span(&key, 1))); }

  // It has passed its input's filter already.
  [[nodiscard]] Excerpt excerpt_of(std::size_t playing) const {
    return {lesson_.playings[playing], {}, {.channels = std::numeric_limits<ChannelSet>::max()}};
  }

  void warn_of_omissions() {
    for (std::size_t index = 0; index < lesson_.playings.size(); ++index) {
      if (std::ranges::count(consensus_.kept, index) > 0) continue;
      warnings_.push_back(fmt::format("playing {} is not like the others, and was left out.", index + 1));
    }
    if (consensus_.disputed == 0) return;
    warnings_.push_back(fmt::format("left out {} that only half of the playings have. Play it an odd number of times.",
                                    count_of(consensus_.disputed, "note")));
  }

  void tune() {
    const auto& kept = consensus_.kept;
    if (pattern().options.model->has_sensitivity()) {
      if (std::ranges::any_of(kept, [&](std::size_t index) { return changes_channel(lesson_.playings[index]); })) {
        set({"across_channels", "true"});
      }
      double wanted = 0;
      for (const std::size_t index : kept) {
        wanted = std::max(wanted, setting_needed(pattern(), excerpt_of(index)).value_or(0) + sensitivity_headroom);
      }
      wanted = std::min(1.0, std::round(wanted * 100) / 100);
      if (wanted > pattern().options.sensitivity) set({"sensitivity", fmt::format("{}", wanted)});
    }
    const Tie& tie = show_.rule_of(id_).tie;
    const auto is_shut_out = [&](const Note& note) {
      return (tie.channels & channel_bit(note.channel)) == 0 || note.pitch < tie.lowest || note.pitch > tie.highest;
    };
    if (std::ranges::any_of(lesson_.playings[kept.front()], is_shut_out)) {
      warnings_.emplace_back("the show's `channels` or `range` keep it from hearing what you played. Give it its own.");
    }
    for (const std::size_t index : kept) {
      if (fires(pattern(), excerpt_of(index))) continue;
      warnings_.push_back(fmt::format("playing {} would not fire it. Play it more alike each time{}.", index + 1,
                                      pattern().has_rhythm ? ", or learn it without its rhythm" : ""));
    }
  }

  void warn_of_neighbours() {
    struct Fired final : MatchSink {
      std::vector<bool> patterns;
      void on_match(const Match& match) noexcept override { patterns[match.pattern] = true; }
    };
    constexpr std::size_t most_warnings = 12;
    const std::size_t own_warnings = warnings_.size();
    for (const Advice& advice : advise(show_)) {
      if (advice.pattern == lesson_.name) warnings_.push_back(advice.message);
    }
    const Arming arming(show_);
    Fired fired;
    fired.patterns.resize(show_.patterns.size());
    const Excerpt excerpt = excerpt_of(consensus_.kept.front());
    Stream stream(PatternSet::compile(show_.patterns), excerpt.filter);
    for (const Note& note : excerpt.notes) stream.push(note, fired);
    stream.finish(fired);
    for (PatternId other = 0; other < show_.patterns.size() && warnings_.size() < most_warnings; ++other) {
      if (show_.rule_of(other).hold > show_.rule_of(id_).hold) continue;
      if (other == id_ || !(fired.patterns[other] || place_within(pattern(), show_.patterns[other]))) continue;
      const std::string name = in_quotes(show_.patterns[other].name);
      const auto names_it = [&](const std::string& warning) { return warning.find(name) != std::string::npos; };
      if (!arming.fire_together(id_, other) || std::any_of(warnings_.begin() + own_warnings, warnings_.end(), names_it))
        continue;
      warnings_.push_back(fmt::format("playing {} also fires {}. Give the two one group, or different scenes.",
                                      fired.patterns[other] ? "it" : "pattern " + name,
                                      fired.patterns[other] ? "pattern " + name : "it"));
    }
  }

  const std::filesystem::path& file_;
  const Lesson& lesson_;
  Consensus consensus_;
  Notation notation_;
  std::string text_;
  Show show_;
  PatternId id_ = 0;
  std::vector<std::string> warnings_;
};

}  // namespace

bool is_of_drums(const Lesson& lesson) {
  const auto is_drummed = [](const Playing& playing) {
    return std::ranges::all_of(playing, [](const Note& note) {
      return note.sound == Sound::drum && drums::struck_by(note.pitch) == note.pitch;
    });
  };
  return !lesson.playings.empty() && std::ranges::all_of(lesson.playings, is_drummed);
}

Show show_to_learn_into(const std::filesystem::path& show, const std::string& name) {
  return show_awaiting(show, decode_text(read_file(show)), name);
}

void check_lesson(const std::filesystem::path& show, const Lesson& lesson) {
  check_name_in(show, present_text(show, lesson), lesson);
}

JsonLine learn(const std::filesystem::path& show, const Lesson& lesson, const Rewrite& rewrite) {
  if (lesson.playings.empty() && !lesson.save) {
    check_lesson(show, lesson);
    return JsonLine()
        .text("name", lesson.name)
        .flag("saved", false)
        .text("file", std::filesystem::absolute(show).string());
  }
  const Consensus consensus = lesson.chords ? Consensus() : checked_consensus(lesson.playings);
  const auto apply_to = [&](const std::string& text) {
    if (lesson.chords) return learn_chords(show, text, lesson, check_name_in(show, text, lesson));
    const Learner learner(show, lesson, consensus, text);
    return Learnt{learner.text(), learner.report()};
  };
  if (!lesson.save) return apply_to(present_text(show, lesson)).report;
  JsonLine report;
  rewrite(show, [&](const std::string& bytes) {
    const Learnt learnt = apply_to(bytes.empty() ? lesson.preamble : decode_text(bytes));
    report = learnt.report;
    return learnt.text;
  });
  return report;
}

void save_sensitivity(const std::filesystem::path& show, const std::string& pattern, double sensitivity,
                      const Rewrite& rewrite) {
  const KeyValue key{"sensitivity", fmt::format("{}", sensitivity)};
  rewrite(show, [&](const std::string& bytes) {
    const std::string text = decode_text(bytes);
    const auto has_it = [&](const Pattern& one) {
      return one.name == pattern && one.options.sensitivity == sensitivity;
    };
    if (std::ranges::any_of(show_of_text(show, text).patterns, has_it)) return bytes;
    return with_pattern_keys(show, text, pattern, std::span(&key, 1));
  });
}

}  // namespace notecue
