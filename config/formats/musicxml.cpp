#include "config/formats/musicxml.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <new>
#include <utility>

#include "config/formats/harmonics.hpp"
#include "config/formats/musicxml_part.hpp"
#include "config/formats/musicxml_signs.hpp"
#include "config/formats/tablature.hpp"
#include "config/input_error.hpp"

namespace notecue {
namespace {

// Each tag and attribute takes up to 64 bytes of memory. A symphony has about a million.
constexpr std::ptrdiff_t most_xml_marks = 4'000'000;
constexpr std::size_t most_written_bars = 100'000;
constexpr const char* export_score_again = "Export the score again as MusicXML";

Dialect dialect_of(XmlNode root) {
  for (const XmlNode software : root.child("identification").child("encoding").children("software")) {
    std::string_view name = content_of(software);
    if (name.starts_with("Finale")) return {.cues = CueMeaning::small_on_keyboard};
    if (!name.starts_with("MuseScore")) continue;
    name.remove_prefix(std::min(name.find_first_of("0123456789"), name.size()));
    const int major = whole_number(take_word(name, "."), 99, 0, 99);
    const int minor = whole_number(take_word(name, "."), 0, 0, 99);
    return {std::pair(major, minor) < std::pair(3, 5) ? CueMeaning::small : CueMeaning::silent, false};
  }
  return {};
}

// What a <measure> says of its number.
struct BarLabel {
  explicit BarLabel(XmlNode measure)
      : number(leading_number(attribute_of(measure, "number"))),
        is_given(!attribute_of(measure, "number").empty()),
        is_implicit(attribute_of(measure, "implicit") == "yes"),
        text(attribute_of(measure, "number")) {}

  std::optional<std::int32_t> number;
  bool is_given, is_implicit;
  std::string_view text;
};

// The number of bars in a sign of that kind, or 1.
int span_of(XmlNode contents, const char* kind, int most) {
  int count = 1;
  for (const XmlNode attributes : contents.children("attributes")) {
    for (const XmlNode style : attributes.children("measure-style")) {
      if (attribute_of(style.child(kind), "type") != "stop")
        count = whole_number(content_of(style.child(kind)), count, 1, most);
    }
  }
  return count;
}

bool opens_with_repeat_stop(XmlNode measure) {
  for (const XmlNode node : measure.children()) {
    if (node.child("duration")) break;
    if (attribute_of(node.child("measure-style").child("measure-repeat"), "type") == "stop") return true;
  }
  return false;
}

// A rest or repeat sign of several bars should have a <measure> for each, but some programs write only its first.
std::size_t bars_in(XmlNode measure, XmlNode contents) {
  const int rested = span_of(contents, "multiple-rest", most_written_bars);
  const int count = rested > 1 ? rested : span_of(contents, "measure-repeat", RepeatSigns::most_repeated_bars);
  if (count == 1) return 1;
  const XmlNode next = measure.next_sibling("measure");
  const auto has_notes = [](XmlNode bar) {
    return std::ranges::any_of(bar.children("note"), [](XmlNode note) { return !note.child("rest"); });
  };
  const auto number = BarLabel(measure).number;
  const bool next_is_other =
      rested > 1 ? has_notes(next) || span_of(next, "multiple-rest", 2) > 1 : opens_with_repeat_stop(next);
  const bool is_short = !next || next_is_other || (number && BarLabel(next).number == *number + count);
  return is_short && !has_notes(contents) ? count : 1;
}

std::uint8_t voice_or_staff(XmlNode number, std::uint8_t usual) {
  return static_cast<std::uint8_t>(whole_number(content_of(number), usual, 1, 255));
}

class ScoreReader {
 public:
  ScoreReader(std::string_view text, const std::string& file_name, const Warn& warn)
      : text_(text), file_name_(file_name), warn_(warn), doubt_(doubts_about(score_, file_name, warn)) {}

  Score read() try {
    const XmlNode root = parse();
    score_.head.format = NoteFormat::musicxml;
    score_.head.title = title_in(root);
    dialect_ = dialect_of(root);
    for (const XmlNode listed : root.child("part-list").children("score-part")) part_of(listed);
    for (const XmlNode part : root.children("part")) {
      XmlPart& state = part_of(part);
      state.bars = 0;  // also if another part has its id
      for (const XmlNode measure : part.children("measure")) read_bar(state, BarLabel(measure), measure, measure);
    }
    for (const XmlNode measure : root.children("measure")) {
      const BarLabel label(measure);
      for (const XmlNode part : measure.children("part")) read_bar(part_of(part), label, measure, part);
    }
    if (score_.bars.empty()) throw XmlFault{root, "the score has no bars"};
    report_faults();
    join_bars();
    drop_doubling_tablature(score_);
    return std::move(score_);
  } catch (const XmlFault& fault) {
    throw InputError(place(fault.node.offset_debug()), fault.cause, export_score_again);
  }

 private:
  [[nodiscard]] std::string place(std::ptrdiff_t offset) const {
    return fmt::format("{}:{}", file_name_, 1 + std::ranges::count(text_.substr(0, offset), '\n'));
  }

  XmlNode parse() {
    if (text_.size() > most_score_bytes ||
        std::ranges::count_if(text_, [](char c) { return c == '<' || c == '='; }) > most_xml_marks) {
      throw InputError(file_name_, "the score has over 64 MB, or over 4,000,000 tags and attributes",
                       "Export a part of it");
    }
    const auto result =
        document_.load_buffer(text_.data(), text_.size(), pugi::parse_default | pugi::parse_embed_pcdata);
    if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
    if (!result) {
      const bool has_zero = result.encoding == pugi::encoding_utf8 && text_.find('\0') != std::string_view::npos;
      const char* cause = text_.empty() ? "the file is empty" : has_zero ? "it has a zero byte" : result.description();
      throw InputError(place(result.offset), "the XML is damaged: " + lower_case(cause), export_score_again);
    }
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
  XmlPart& part_of(XmlNode node) {
    const auto index = static_cast<std::uint32_t>(score_.head.track_ids.size());
    const auto [entry, is_new] = parts_.try_emplace(attribute_of(node, "id"), node, index, dialect_);
    if (is_new) {
      score_.head.track_ids.emplace_back(entry->first);
      score_.head.track_names.push_back(title_of(content_of(node.child("part-name"))));
    }
    return entry->second;
  }

  // The parts' bars are paired by their order, as numbers need not be unique.
  void read_bar(XmlPart& part, const BarLabel& label, XmlNode measure, XmlNode contents) {
    at_ = part.bars;
    part.bars += bars_in(measure, contents);
    if (part.bars > most_written_bars)
      throw InputError(file_name_, "the score has over 100,000 bars", "Export a part of it");
    const std::size_t known = score_.bars.size();
    if (at_ == known) add_bar(label);
    while (score_.bars.size() < part.bars) add_rested_bar();
    part_ = &part;
    printed_ = {};
    now_ = 0;
    chord_ = {};
    XmlNode last_timed = contents.last_child();
    while (last_timed && !last_timed.child("duration")) last_timed = last_timed.previous_sibling();
    bool follows_all_notes = false;
    for (const XmlNode node : contents.children()) {
      read_element(node, follows_all_notes);
      follows_all_notes |= node == last_timed;
    }
    for (std::size_t at = known; at < part.bars; ++at) {
      score_.bars[at].beats = part.beats;
      score_.bars[at].unit = part.unit;
      score_.bars[at].has_meter = part.has_meter;
    }
    // No sign looks back further than this.
    const std::size_t end = std::min(part.bars, at_ + RepeatSigns::most_repeated_bars);
    for (; at_ < end; ++at_) add_played_notes();
  }

  void add_bar(const BarLabel& label) {
    std::optional<std::int32_t> number = static_cast<std::int32_t>(score_.bars.size() + 1);
    if (label.is_given) number = label.number;
    const bool repeated = !score_.bars.empty() && number == score_.bars.back().number;
    if (repeated && label.is_implicit) number.reset();
    WrittenBar& bar = score_.bars.emplace_back();
    bar.number = number;
    bar.measure = ++measures_;
    if (label.is_given && !parse_number<std::int32_t>(label.text))
      score_.head.layout.labels[measures_] = title_of(label.text);
    bar.is_partial = label.is_implicit;
    bar.signs.opens_movement = number && *number <= 1 && last_number_ > 1;
    last_number_ = number.value_or(last_number_);
  }

  void add_rested_bar() {
    WrittenBar& bar = score_.bars.emplace_back();
    bar.number = ++last_number_;
    bar.measure = measures_;
  }

  void read_element(XmlNode node, bool follows_all_notes) {
    const std::string_view kind = node.name();
    WrittenBar& bar = score_.bars[at_];
    const SignPlace here{bar, score_.bars[part_->bars - 1], now_, follows_all_notes, part_->divisions()};
    if (kind == "note") read_note(node);
    if (kind == "backup") now_ = std::max(0.0, now_ - duration_of(node));
    if (kind == "forward") now_ += duration_of(node);
    if (kind == "attributes") {
      part_->read_attributes(node, now_);
      if (node.child("time")) new_meters_.insert(at_);
    }
    if (kind == "direction") bar.signs.has_unclear_words |= !read_direction(node, here);
    if (kind == "sound") read_sound(node, here);
    if (kind == "barline") {
      if (read_barline(node, here, at_ > 0 ? &score_.bars[at_ - 1].signs : nullptr)) repeat_starts_.insert(part_->bars);
      if (node.child("fermata") && now_ > 0) add_fermata(now_);
      if (content_of(node.child("bar-style")) == "light-heavy" && !node.child("repeat"))
        final_bars_.insert(part_->bars - 1);
    }
    bar.spaced_end = std::max(bar.spaced_end, now_);
  }

  // Every part has the sign, and a bar has only a few.
  void add_fermata(double end) {
    std::vector<double>& ends = score_.bars[at_].fermatas;
    if (ends.size() < 16 && std::ranges::count(ends, end) == 0) ends.push_back(end);
  }

  void note_fault(const XmlFault& fault) {
    if (faults_++ == 0) first_fault_ = {fault, at_};
  }

  // Where the duration is faulty, the printed value stands in.
  double duration_of(XmlNode node) {
    try {
      return part_->duration_of(node);
    } catch (const XmlFault& fault) {
      note_fault(fault);
      const XmlNode tuplet = node.child("time-modification");
      return note_value_in(node, "type", "dot").value_or(0) *
             whole_number(content_of(tuplet.child("normal-notes")), 1, 1, 100) /
             whole_number(content_of(tuplet.child("actual-notes")), 1, 1, 100);
    }
  }

  // It takes no time, and only a follower of the score has a use for it. So a faulty one is no loss.
  void read_grace_note(XmlNode node) try {
    PrintedNote note;
    note.start = now_;
    note.voice = voice_or_staff(node.child("voice"), chord_.voice);
    note.staff = voice_or_staff(node.child("staff"), chord_.staff);
    if (!part_->read_note(node, note)) return;
    note.decoration = Decoration::grace;
    score_.bars[at_].graces.push_back(note);
  } catch (const XmlFault&) {
    return;
  }

  void read_note(XmlNode node) {
    if (node.child("grace")) return read_grace_note(node);
    const std::size_t faults = faults_;
    PrintedNote note;
    note.length = duration_of(node);
    note.joins_chord = !node.child("chord").empty();
    if (!note.joins_chord) {
      chord_ = {.start = now_, .end = now_ + note.length, .is_cue = !node.child("cue").empty()};
      now_ = chord_.end;
    }
    note.start = chord_.start;
    note.voice = chord_.voice = voice_or_staff(node.child("voice"), chord_.voice);
    note.staff = chord_.staff = voice_or_staff(node.child("staff"), chord_.staff);
    note.is_hidden = attribute_of(node, "print-object") == "no";
    // MuseScore marked only the first note of a small chord.
    note.is_cue = node.child("cue") || (chord_.is_cue && dialect_.cues == CueMeaning::small);
    try {
      if (part_->read_note(node, note)) printed_.notes.push_back(note);
    } catch (const XmlFault& fault) {
      note_fault(fault);
    }
    has_sound_note_ |= faults_ == faults;
    if (note.is_hidden) return;
    if (node.first_element_by_path("notations/fermata")) add_fermata(chord_.end);
    // A whole rest fills a bar of any length, and often has the duration of another.
    const XmlNode rest = node.child("rest");
    if (rest && note.start == 0 && (attribute_of(rest, "measure") == "yes" || note.length >= part_->full_bar())) {
      printed_.has_bar_rest |= !note.is_cue;
    } else {
      score_.bars[at_].printed_end = std::max(score_.bars[at_].printed_end, chord_.end);
    }
  }

  void add_played_notes() {
    WrittenBar& bar = score_.bars[at_];
    printed_.staves = part_->staves;
    if (!sound_harmonics(printed_, part_->bowed_strings))
      doubt_(at_, "a harmonic does not say enough about its string, so it is read at its written pitch");
    std::vector<WrittenNote> notes = played_notes(std::exchange(printed_, {}), dialect_.cues, bar.graces);
    if (!part_->repeat_signs.fill(notes, part_->full_bar(), most_score_notes - notes_)) fail_too_long(file_name_);
    notes_ += notes.size();
    for (const WrittenNote& note : notes) {
      // A hidden note that is played needs its time too.
      if (!note.only_holds && note.start > bar.printed_end - position_margin)
        bar.printed_end = std::max(bar.printed_end, note.start + note.length);
    }
    bar.notes.insert(bar.notes.end(), notes.begin(), notes.end());
  }

  void report_faults() const {
    if (!first_fault_) return;
    const auto& [fault, bar] = *first_fault_;
    if (!has_sound_note_) throw XmlFault(fault);
    doubts_about(score_, place(fault.node.offset_debug()), warn_)(
        bar, fault.cause + (faults_ > 1 ? fmt::format(", and there are {} more such faults", faults_ - 1) : "") +
                 ". Notes may be missing or out of time");
  }

  // What one bar says about the next.
  void join_bars() {
    std::vector<WrittenBar>& bars = score_.bars;
    for (std::size_t at = 1; at < bars.size(); ++at) {
      BarSigns& signs = bars[at].signs;
      const BarSigns& before = bars[at - 1].signs;
      signs.starts_repeat |= repeat_starts_.contains(at);
      signs.is_movement_guessed = !signs.opens_movement && final_bars_.contains(at - 1) && new_meters_.contains(at) &&
                                  !before.fine && !before.to_coda;
      signs.opens_movement |= signs.is_movement_guessed;
    }
  }

  struct Chord {
    double start = 0, end = 0;
    bool is_cue = false;
    std::uint8_t voice = 1, staff = 1;
  };

  std::string_view text_;
  const std::string& file_name_;
  const Warn& warn_;
  pugi::xml_document document_;
  Dialect dialect_;
  std::map<std::string_view, XmlPart> parts_;  // by id
  Score score_;
  Doubt doubt_;
  std::uint32_t measures_ = 0;
  std::int32_t last_number_ = 0;
  std::size_t notes_ = 0, faults_ = 0;
  std::optional<std::pair<XmlFault, std::size_t>> first_fault_;  // and its bar
  bool has_sound_note_ = false;                                  // or rest: one without a fault
  std::set<std::size_t> repeat_starts_, final_bars_, new_meters_;

  // Of the bar being read.
  std::size_t at_ = 0;
  XmlPart* part_ = nullptr;
  PrintedBar printed_;
  double now_ = 0;
  Chord chord_;
};

}  // namespace

bool looks_like_xml(std::string_view text) {
  const std::string_view start = trimmed(text.substr(0, 1024));
  return start.starts_with("<?xml") || start.starts_with("<!DOCTYPE score-") || start.starts_with("<score-");
}

Recording parse_musicxml(std::string_view text, const std::string& file_name, const Warn& warn) {
  Score score = ScoreReader(text, file_name, warn).read();
  return play_score(std::move(score), file_name, warn);
}

}  // namespace notecue
