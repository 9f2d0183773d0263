#pragma once
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "config/library/library_file.hpp"
#include "config/show/load_show.hpp"
#include "config/show/value.hpp"
#include "config/text.hpp"
#include "matchers/identify/library_builder.hpp"
#include "tests/config/score_text.hpp"
#include "tests/support/midi_bytes.hpp"
#include "tests/support/scratch.hpp"

namespace notecue::test {

// A part of a show, as the manual prints it, with stand-ins for the tables and files that it names and does not have.
// If it has tables of a kind, a name of that kind must be one of theirs, or be in the page's `earlier` blocks.
class ShowExcerpt {
 public:
  // Both throw InputError.
  ShowExcerpt(const std::string& text, std::string earlier)
      : text_(text), earlier_(std::move(earlier)), document_(Document::of_text(show_file(), text)) {
    stand_in_for_tables();
    stand_in_for_library();
  }
  void load() const {
    show_of_text(show_file(), text_ + stand_ins_, {}, Secrets::skip,
                 [this](const std::string& written) { return music_named(written); });
  }

 private:
  using Values = std::vector<Value>;

  [[nodiscard]] std::filesystem::path show_file() const { return folder_.path() / "show.toml"; }

  // What the tables have under these keys, with lists taken apart.
  static Values under(const Values& tables, std::initializer_list<std::string_view> keys) {
    Values found;
    for (const Value& table : tables) {
      for (const std::string_view key : keys) {
        if (const auto value = table.is_table() ? table.find(key) : std::nullopt)
          std::ranges::copy(value->items(), std::back_inserter(found));
      }
    }
    return found;
  }
  [[nodiscard]] Values tables(std::initializer_list<std::string_view> kinds) const {
    return under({document_.root()}, kinds);
  }
  static std::set<std::string> texts(const Values& values) {
    std::set<std::string> found;
    for (const Value& value : values) {
      if (value.is_text()) found.emplace(value.text());
    }
    return found;
  }

  [[nodiscard]] bool lacks(std::string_view kind) const {
    return tables({kind}).empty() && stand_ins_.find(fmt::format("[[{}]]", kind)) == std::string::npos;
  }

  // A # among the keys stands for a number of its own.
  void stand_in(std::string_view kind, const std::string& name, std::string keys) {
    const Values own = tables({kind});
    const auto is_its_file = [&](const std::filesystem::path& file) { return file.stem() == name; };
    if (texts(under(own, {"name"})).contains(name) || std::ranges::any_of(texts(under(own, {"file"})), is_its_file))
      return;
    if (!own.empty() && earlier_.find(toml_string(name)) == std::string::npos) return;
    if (!named_.insert({kind, name}).second) return;
    if (const std::size_t at = keys.find('#'); at != std::string::npos)
      keys.replace(at, 1, std::to_string(60 + named_.size()));
    stand_ins_ += fmt::format("[[{}]]\nname = {}\n{}\n", kind, toml_string(name), keys);
  }

  // One that takes such a message.
  static std::string output_for(const Value& send) {
    if (!under({send}, {"address", "args"}).empty()) return "to = 'osc.udp://127.0.0.1:90#'";
    if (!under({send}, {"topic", "payload", "qos", "retain"}).empty()) return "to = 'mqtt://127.0.0.1:90#'";
    const bool is_bare =
        send.is_table() && send.members().size() == under({send}, {"output", "delay", "max_age"}).size();
    if (is_bare || !under({send}, {"path", "method", "headers", "body"}).empty()) return "to = 'http://127.0.0.1:90#/'";
    return "to = 'virtual:out #'";
  }

  void stand_in_for_tables() {
    const Values cues = tables({"cue"}), sends = under(cues, {"send"});
    const Values all = tables({"cue", "scene", "pattern", "score", "output", "defaults", "library"});
    for (const std::string& name : texts(under(all, {"input", "inputs", "thru"})))
      stand_in("input", name, "from = 'virtual:in #'");
    for (const std::string& name : texts(under(all, {"on", "patterns"})))
      stand_in("pattern", name, "notes = 'C4:1 E4 G4 B4 A3 #'");
    for (const std::string& name : texts(under(all, {"score", "scores", "clock"})))
      stand_in("score", name, "file = 'score#.musicxml'");
    if (lacks("score") && !under(cues, {"bar", "mark"}).empty())
      stand_in("score", "a score", "file = 'score.musicxml'");
    for (const std::string& name : texts(under(cues, {"scene", "enter", "goto"}))) {
      if (name != "next" && name != "previous") stand_in("scene", name, "");
    }
    if (lacks("scene") && !under(tables({"cue", "input"}), {"goto", "next_scene", "previous_scene"}).empty())
      stand_in("scene", "a scene", "");
    for (const Value& send : sends) {
      for (const std::string& name : texts(under({send}, {"output"}))) stand_in("output", name, output_for(send));
    }
    if (lacks("output") && !sends.empty()) stand_in("output", "an output", output_for(sends.front()));
  }

  void stand_in_for_library() {
    const Values pieces = under(tables({"cue"}), {"piece"});
    std::set<std::string> files = texts(under(tables({"library"}), {"file", "path"}));
    if (!pieces.empty() && tables({"library"}).empty()) {
      stand_ins_ += "[library]\nfile = 'pieces.lib'\n";
      files.insert("pieces.lib");
    }
    std::vector<Note> notes(30);
    for (int at = 0; at < std::ssize(notes); ++at) notes[at] = {std::chrono::seconds(at), Pitch(key_at(at))};
    for (const std::string& file : files) {
      // One that is elsewhere is not written, and so fails to load.
      if (file.starts_with('/') || file.starts_with("..")) continue;
      identify::LibraryBuilder builder;
      builder.add({"a piece"}, notes);
      for (const std::string& title : texts(pieces)) builder.add({title, title}, notes);
      write_library(std::move(builder).finish(), folder_.write(file, ""));
    }
  }

  // Writes a file with the bars, parts, tunes and marks that the excerpt asks for.
  [[nodiscard]] std::filesystem::path music_named(const std::string& written) const {
    const std::filesystem::path name = std::filesystem::path(written).relative_path().lexically_normal();
    const auto is_whole = [&](const Value& pattern) {
      return texts(under({pattern}, {"file"})).contains(written) && !pattern.find("bars");
    };
    const int bars = std::ranges::any_of(tables({"pattern"}), is_whole) ? 4 : 400;
    const Values choosers = tables({"pattern", "score", "defaults"});
    const std::set<std::string> named = texts(under(choosers, {"part", "track"}));
    std::vector<std::string> parts(named.begin(), named.end());
    parts.resize(std::max<std::size_t>(parts.size(), under(choosers, {"part", "track"}).empty() ? 1 : 4), "Other");
    const std::set<std::string> marks = texts(under(tables({"cue"}), {"mark"}));
    std::set<std::string> tunes = texts(under(choosers, {"tune", "row"}));
    if (tunes.empty()) tunes.insert("A tune");

    const std::filesystem::path file = "music" / (name.has_extension() ? name.filename() : name.stem() / "one.mid");
    const std::string kind = lower_case(file.extension().string());
    const std::filesystem::path path = folder_.write(file, kind == ".abc"                     ? tunebook_of(tunes, bars)
                                                           : kind == ".tsv" || kind == ".csv" ? table_of(tunes)
                                                           : kind.starts_with(".mid") ? midi_of(parts, marks, bars)
                                                                                      : score_of(parts, marks, bars));
    return name.has_extension() ? path : path.parent_path();
  }

  static int key_at(int beat) { return 60 + beat * 5 % 12; }

  static std::string tunebook_of(const std::set<std::string>& titles, int bars) {
    std::string text;
    int number = 0;
    for (const std::string& title : titles) {
      text += fmt::format("X:{}\nT:{}\nM:4/4\nL:1/4\nK:C\n", ++number, title);
      for (int bar = 0; bar < bars; ++bar) text += "CEGB|\n";
      text += '\n';
    }
    return text;
  }

  static std::string table_of(const std::set<std::string>& ids) {
    std::string text = "id\tpitches\n";
    for (const std::string& id : ids) text += id + "\t60 64 67 71 57 62\n";
    return text;
  }

  // Each track is on the channel of its number.
  static std::string midi_of(const std::vector<std::string>& tracks, const std::set<std::string>& marks, int bars) {
    const auto text_event = [](const char* head, const std::string& text) {
      return from_hex(head) + static_cast<char>(text.size()) + text;
    };
    std::string file = midi_header(1, static_cast<int>(tracks.size()), 96);
    for (std::size_t track = 0; track < tracks.size(); ++track) {
      std::string events = text_event("00 FF 03", tracks[track]);
      for (const std::string& mark : track == 0 ? marks : std::set<std::string>())
        events += text_event("00 FF 06", mark);
      for (int beat = 0; beat < 4 * bars; ++beat)
        events += from_hex(fmt::format("00 9{0} {1:02X} 40 60 8{0} {1:02X} 00", track, key_at(beat)));
      file += midi_chunk("MTrk", events + from_hex("00 FF 2F 00"));
    }
    return file;
  }

  // In 4/4, on two staves, and all of it repeated.
  static std::string score_of(const std::vector<std::string>& parts, const std::set<std::string>& marks, int bars) {
    std::string opening =
        "<attributes><divisions>6</divisions><time><beats>4</beats><beat-type>4</beat-type></time><staves>2</staves>"
        "</attributes>";
    for (const std::string& mark : marks)
      opening += fmt::format("<direction><direction-type><rehearsal>{}</rehearsal></direction-type></direction>", mark);
    const std::string notes = xml_note("C4") + xml_note("E4") + xml_note("G4") + xml_note("B4") +
                              xml_move("backup", 24) + xml_note("C3", 24, "<voice>2</voice><staff>2</staff>");
    std::string measures, list, music;
    for (int bar = 1; bar <= bars; ++bar) {
      measures += fmt::format("<measure number='{}'>{}{}{}</measure>", bar, bar == 1 ? opening : "", notes,
                              bar == bars ? xml_repeat("backward") : "");
    }
    for (std::size_t part = 0; part < parts.size(); ++part) {
      list += fmt::format("<score-part id='P{}'><part-name>{}</part-name></score-part>", part, parts[part]);
      music += fmt::format("<part id='P{}'>{}</part>", part, measures);
    }
    return xml_score("<part-list>" + list + "</part-list>" + music);
  }

  Scratch folder_;
  std::string text_, earlier_, stand_ins_;
  Document document_;
  std::set<std::pair<std::string_view, std::string>> named_;  // the stand-ins, by kind
};

}  // namespace notecue::test
