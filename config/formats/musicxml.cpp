#include "config/formats/musicxml.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <new>
#include <pugixml.hpp>
#include <utility>

#include "config/formats/score.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"
#include "matchers/core/note_filter.hpp"

namespace notecue {
namespace {

using XmlNode = pugi::xml_node;

// Each tag and attribute takes up to 64 bytes of memory. A symphony has about a million.
constexpr std::ptrdiff_t most_xml_marks = 4'000'000;
constexpr std::size_t most_written_bars = 100'000;
constexpr const char* export_score_again = "Export the score again as MusicXML";

std::string_view content_of(XmlNode node) { return trimmed(node.child_value()); }
std::string_view attribute_of(XmlNode node, const char* name) { return trimmed(node.attribute(name).value()); }

// The number that `text` starts with: 12 for "12a".
std::optional<double> leading_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  const auto number = parse_number<double>(text.substr(0, text.find_first_not_of("-.0123456789")));
  return number && std::abs(*number) <= 1e9 ? number : std::nullopt;
}

int whole_number(std::string_view text, int usual, int least, int most) {
  return static_cast<int>(std::lround(std::clamp<double>(leading_number(text).value_or(usual), least, most)));
}

// "1", "1, 2" or "1-3", as bits.
std::uint32_t passes_in(std::string_view text) {
  std::uint32_t passes = 0;
  for (auto word = take_word(text, ", ."); !word.empty(); word = take_word(text, ", .")) {
    const int first = whole_number(take_word(word, "-"), 0, 0, most_passes);
    const int last = whole_number(take_word(word, "-"), first, 0, most_passes);
    for (int pass = std::max(first, 1); pass <= last; ++pass) passes |= 1U << pass;
  }
  return passes;
}

// Quarter notes a minute, from a mark such as "dotted quarter = c. 60".
std::optional<double> metronome_tempo(XmlNode mark) {
  static constexpr auto units =
      std::to_array<std::string_view>({"32nd", "16th", "eighth", "quarter", "half", "whole", "breve"});
  const auto* unit = std::ranges::find(units, content_of(mark.child("beat-unit")));
  std::string_view rate = content_of(mark.child("per-minute"));
  rate.remove_prefix(std::min(rate.find_first_of("0123456789"), rate.size()));
  const auto count = leading_number(take_word(rate, "- "));
  if (unit == units.end() || !count) return std::nullopt;
  const auto dots = mark.children("beat-unit-dot");
  return *count * std::exp2(unit - units.begin() - 3) * (2 - std::exp2(-std::distance(dots.begin(), dots.end())));
}

// What holds in one part from bar to bar.
struct PartState {
  std::uint32_t index = 0;
  std::uint8_t channel = 1;
  std::map<std::string_view, int> drum_keys;  // by instrument
  std::size_t bars = 0;
  double divisions = 1;
  int transposition = 0;
  std::map<int, int> staff_transpositions;
  double beats = 4, unit = 4;
  std::uint32_t endings = 0;
};

// What a <measure> says of its number.
struct BarLabel {
  explicit BarLabel(XmlNode measure)
      : number(leading_number(attribute_of(measure, "number"))),
        is_given(!attribute_of(measure, "number").empty()),
        is_implicit(attribute_of(measure, "implicit") == "yes") {}

  std::optional<std::int32_t> number;
  bool is_given, is_implicit;
};

class ScoreReader {
 public:
  ScoreReader(std::string_view text, const std::string& file_name, const Warn& warn)
      : text_(text), file_name_(file_name), warn_(warn) {}

  Score read() {
    const XmlNode root = parse();
    score_.head.format = NoteFormat::musicxml;
    score_.head.title = title_in(root);
    for (const XmlNode listed : root.child("part-list").children("score-part")) list_part(listed);
    for (const XmlNode part : root.children("part")) {
      PartState& state = part_of(part);
      state.bars = 0;  // also if another part has its id
      for (const XmlNode measure : part.children("measure")) read_bar(state, BarLabel(measure), measure);
    }
    for (const XmlNode measure : root.children("measure")) {
      const BarLabel label(measure);
      for (const XmlNode part : measure.children("part")) read_bar(part_of(part), label, part);
    }
    if (score_.bars.empty()) fail(root, "the score has no bars");
    return std::move(score_);
  }

 private:
  [[nodiscard]] std::string place(std::ptrdiff_t offset) const {
    return fmt::format("{}:{}", file_name_, 1 + std::ranges::count(text_.substr(0, offset), '\n'));
  }

  [[noreturn]] void fail(XmlNode node, const std::string& cause) const {
    throw InputError(place(node.offset_debug()), cause, export_score_again);
  }

  XmlNode parse() {
    if (text_.size() > most_score_bytes ||
        std::ranges::count_if(text_, [](char c) { return c == '<' || c == '='; }) > most_xml_marks) {
      throw InputError(file_name_, "the score has over 64 MB, or over 4,000,000 tags and attributes",
                       "Export a part of it");
    }
    const auto result = document_.load_buffer(text_.data(), text_.size(),
                                              pugi::parse_default | pugi::parse_embed_pcdata, pugi::encoding_utf8);
    if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
    if (!result)
      throw InputError(place(result.offset), "the XML is damaged: " + lower_case(result.description()),
                       export_score_again);
    const XmlNode root = document_.document_element();
    const std::string_view kind = root.name();
    if (kind == "score-partwise" || kind == "score-timewise") return root;
    const char* cure = kind == "museScore" ? "In MuseScore, choose File > Export > MusicXML"
                       : kind == "opus"    ? "Name one of the scores that it lists"
                                           : "Export the score as MusicXML";
    throw InputError(place(root.offset_debug()), "this is not a MusicXML score: it starts with " + in_quotes(kind),
                     cure);
  }

  static std::string title_in(XmlNode root) {
    std::string work = title_of(content_of(root.child("work").child("work-title")));
    std::string movement = title_of(content_of(root.child("movement-title")));
    if (!work.empty() && !movement.empty() && work != movement) return title_of(work + ": " + movement);
    if (!work.empty() && work != "Untitled score") return work;
    if (!movement.empty()) return movement;
    for (const XmlNode credit : root.children("credit")) {
      if (content_of(credit.child("credit-type")) == "title") return title_of(content_of(credit.child("credit-words")));
    }
    return {};
  }

  // A part that the list does not have is added to it.
  PartState& part_of(XmlNode node) {
    const auto [entry, is_new] = parts_.try_emplace(attribute_of(node, "id"));
    PartState& part = entry->second;
    if (is_new) {
      part.index = static_cast<std::uint32_t>(score_.head.track_ids.size());
      part.channel = static_cast<std::uint8_t>(part.index % 15 + 1);
      if (part.channel >= NoteFilter::drum_channel) ++part.channel;
      score_.head.track_ids.emplace_back(entry->first);
      score_.head.track_names.push_back(title_of(content_of(node.child("part-name"))));
    }
    return part;
  }

  void list_part(XmlNode listed) {
    PartState& part = part_of(listed);
    const int channel = whole_number(content_of(listed.child("midi-instrument").child("midi-channel")), 0, 0, 16);
    if (channel != 0) part.channel = static_cast<std::uint8_t>(channel);
    for (const XmlNode instrument : listed.children("midi-instrument")) {
      const int key = whole_number(content_of(instrument.child("midi-unpitched")), 0, 0, Pitch::count);
      if (key != 0) part.drum_keys[attribute_of(instrument, "id")] = key - 1;
    }
  }

  // The parts' bars are paired by their order, as numbers need not be unique.
  void read_bar(PartState& part, const BarLabel& label, XmlNode contents) {
    if (part.bars == most_written_bars)
      throw InputError(file_name_, "the score has over 100,000 bars", "Export a part of it");
    const bool is_new = part.bars == score_.bars.size();
    if (is_new) add_bar(label);
    part_ = &part;
    bar_ = &score_.bars[part.bars++];
    now_ = chord_start_ = 0;
    bar_->endings |= part.endings;
    for (const XmlNode node : contents.children()) {
      const std::string_view kind = node.name();
      if (kind == "note") read_note(node);
      if (kind == "backup") now_ = std::max(0.0, now_ - duration_of(node));
      if (kind == "forward") now_ += duration_of(node);
      if (kind == "attributes") read_attributes(node);
      if (kind == "direction") read_direction(node);
      if (kind == "sound") read_sound(node);
      if (kind == "barline") read_barline(node);
      bar_->length = std::max(bar_->length, now_);
    }
    if (is_new) {
      bar_->beats = part.beats;
      bar_->unit = part.unit;
    }
  }

  void add_bar(const BarLabel& label) {
    std::optional<std::int32_t> number = static_cast<std::int32_t>(score_.bars.size() + 1);
    if (label.is_given) number = label.number;
    const bool repeated = !score_.bars.empty() && number == score_.bars.back().number;
    if (repeated && label.is_implicit) number.reset();
    score_.bars.emplace_back().number = number;
  }

  [[nodiscard]] double number_in(XmlNode parent, const char* name, double least, double most) const {
    const XmlNode node = parent.child(name);
    if (!node) fail(parent, fmt::format("<{}> has no <{}>", parent.name(), name));
    std::string_view text = content_of(node);
    if (text.starts_with('+')) text.remove_prefix(1);
    const auto number = parse_number<double>(text);
    if (!number || !(*number >= least && *number <= most))
      fail(node, fmt::format("<{}> cannot be {}", name, in_quotes(text)));
    return *number;
  }

  [[nodiscard]] double duration_of(XmlNode node) const {
    return number_in(node, "duration", 0, 10'000 * part_->divisions) / part_->divisions;
  }

  [[nodiscard]] int key_in(XmlNode node, const char* step_name, const char* octave_name) const {
    const std::string step = lower_case(content_of(node.child(step_name)));
    const std::size_t letter = step.size() == 1 ? std::string_view("c d ef g a b").find(step) : std::string::npos;
    if (letter == std::string::npos)
      fail(node, fmt::format("<{}> cannot be {}", step_name, in_quotes(content_of(node.child(step_name)))));
    const double alter = node.child("alter") ? number_in(node, "alter", -12, 12) : 0;
    return static_cast<int>(letter + std::lround(alter + 12 * (number_in(node, octave_name, -1, 10) + 1)));
  }

  [[nodiscard]] int drum_key(XmlNode note, XmlNode unpitched) const {
    const auto& keys = part_->drum_keys;
    const auto key = note.child("instrument") ? keys.find(attribute_of(note.child("instrument"), "id")) : keys.begin();
    if (key != keys.end()) return key->second;
    return unpitched.child("display-step") ? key_in(unpitched, "display-step", "display-octave")
                                           : 71;  // the middle line
  }

  void read_note(XmlNode node) {
    if (node.child("grace")) return;
    WrittenNote note;
    note.length = duration_of(node);
    if (!node.child("chord")) {
      chord_start_ = now_;
      now_ += note.length;
      chord_voice_ = chord_staff_ = 1;
    }
    note.start = chord_start_;
    note.voice = chord_voice_ =
        static_cast<std::uint8_t>(whole_number(content_of(node.child("voice")), chord_voice_, 1, 255));
    note.staff = chord_staff_ =
        static_cast<std::uint8_t>(whole_number(content_of(node.child("staff")), chord_staff_, 1, 255));
    const XmlNode pitch = node.child("pitch");
    const XmlNode unpitched = node.child("unpitched");
    if (node.child("cue") || (!pitch && !unpitched)) return;
    const auto own = part_->staff_transpositions.find(note.staff);
    const int shift = own != part_->staff_transpositions.end() ? own->second : part_->transposition;
    const int key = pitch ? key_in(pitch, "step", "octave") + shift : drum_key(node, unpitched);
    if (key < 0 || key >= Pitch::count) {
      if (warn_ && !std::exchange(warned_, true))
        warn_(place(node.offset_debug()) + ": a note lies beyond MIDI's keys. Such notes are left out.");
      return;
    }
    note.pitch = Pitch(key);
    note.part = part_->index;
    note.channel = pitch ? part_->channel : NoteFilter::drum_channel;
    // <tie> is the sound and <tied> the sign, but some programs write only one.
    const auto has_tie = [&](const char* type) {
      return node.find_child_by_attribute("tie", "type", type) ||
             std::ranges::any_of(node.children("notations"), [&](XmlNode signs) {
               return signs.find_child_by_attribute("tied", "type", type) ||
                      signs.find_child_by_attribute("tied", "type", "continue");
             });
    };
    note.starts_tie = has_tie("start");
    note.ends_tie = has_tie("stop");
    bar_->notes.push_back(note);
  }

  void read_attributes(XmlNode node) {
    if (node.child("divisions")) part_->divisions = number_in(node, "divisions", 1e-3, 1e12);
    for (const XmlNode transpose : node.children("transpose")) {
      const int semitones = static_cast<int>(std::lround(number_in(transpose, "chromatic", -127, 127))) +
                            12 * whole_number(content_of(transpose.child("octave-change")), 0, -10, 10);
      if (const int staff = whole_number(attribute_of(transpose, "number"), 0, 0, 255); staff != 0) {
        part_->staff_transpositions[staff] = semitones;
      } else {
        part_->staff_transpositions.clear();
        part_->transposition = semitones;
      }
    }
    // 3+2 over 8, or 2/4 + 3/8
    double wholes = 0;
    int finest = 1;
    int unit = 4;
    for (XmlNode beats = node.child("time").last_child(); beats; beats = beats.previous_sibling()) {
      const std::string_view kind = beats.name();
      if (kind == "beat-type") unit = whole_number(content_of(beats), 4, 1, 1024);
      if (kind != "beats") continue;
      finest = std::max(finest, unit);
      std::string_view sum = content_of(beats);
      while (!sum.empty()) wholes += static_cast<double>(whole_number(take_word(sum, "+ "), 0, 0, 1000)) / unit;
    }
    if (wholes == 0) return;
    part_->beats = wholes * finest;
    part_->unit = finest;
  }

  static std::optional<double> usable(std::optional<double> tempo) {
    return tempo && *tempo > 0 ? std::optional(std::clamp(*tempo, 4.0, 10'000.0)) : std::nullopt;
  }

  // A printed metronome mark counts only where no tempo is given for playback.
  void read_direction(XmlNode node) {
    for (const XmlNode type : node.children("direction-type")) {
      if (const auto tempo = usable(metronome_tempo(type.child("metronome")))) bar_->tempos.try_emplace(now_, *tempo);
    }
    read_sound(node.child("sound"));
  }

  void read_sound(XmlNode sound) {
    if (const auto tempo = usable(leading_number(attribute_of(sound, "tempo")))) bar_->tempos[now_] = *tempo;
    bar_->da_capo |= attribute_of(sound, "dacapo") == "yes";
    bar_->starts_repeat |= attribute_of(sound, "forward-repeat") == "yes";
    bar_->fine |= !attribute_of(sound, "fine").empty();
    read_signs(sound);
  }

  void read_signs(XmlNode node) {
    for (const auto& [name, sign] : {std::pair{"segno", &bar_->segno},
                                     {"coda", &bar_->coda},
                                     {"dalsegno", &bar_->dal_segno},
                                     {"tocoda", &bar_->to_coda}}) {
      if (node.attribute(name)) *sign = attribute_of(node, name).substr(0, 100);
    }
  }

  void read_barline(XmlNode node) {
    read_signs(node);
    const XmlNode repeat = node.child("repeat");
    bar_->starts_repeat |= attribute_of(repeat, "direction") == "forward";
    if (attribute_of(repeat, "direction") == "backward") {
      bar_->passes = whole_number(attribute_of(repeat, "times"), 2, 1, most_passes);
      bar_->repeats_after_jump = attribute_of(repeat, "after-jump") == "yes";
    }
    const XmlNode ending = node.child("ending");
    if (attribute_of(ending, "type") == "start") {
      bar_->endings = part_->endings = passes_in(attribute_of(ending, "number"));
    } else if (ending || bar_->passes > 0) {
      part_->endings = 0;
    }
  }

  std::string_view text_;
  const std::string& file_name_;
  const Warn& warn_;
  bool warned_ = false;
  pugi::xml_document document_;
  std::map<std::string_view, PartState> parts_;  // by id
  Score score_;

  // Of the bar being read.
  PartState* part_ = nullptr;
  WrittenBar* bar_ = nullptr;
  double now_ = 0, chord_start_ = 0;
  std::uint8_t chord_voice_ = 1, chord_staff_ = 1;
};

}  // namespace

bool looks_like_xml(std::string_view text) {
  const std::string_view start = trimmed(text.substr(0, 1024));
  return start.starts_with("<?xml") || start.starts_with("<!DOCTYPE score-") || start.starts_with("<score-");
}

Recording parse_musicxml(std::string_view text, const std::string& file_name, const Warn& warn) {
  Score score = ScoreReader(text, file_name, warn).read();
  return play_score(std::move(score), file_name);
}

}  // namespace notecue
