// Show files, the small languages in their values, and edits of their text.
#include <fmt/core.h>
#include <algorithm>
#include <array>

#include "config/edit/edit_show.hpp"
#include "config/edit/show_editor.hpp"
#include "config/files/decode.hpp"
#include "config/input_error.hpp"
#include "config/show/load_show.hpp"
#include "config/show/read_midi_bytes.hpp"
#include "config/text.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/parsers.hpp"
#include "tests/fuzz/playing.hpp"

namespace notecue::test {
namespace {

// Such a show would read any file that it happens to name. It may name the sample's score.
bool names_a_file(std::string_view text) {
  constexpr std::string_view score = "file = \"waltz.musicxml\"\n";
  for (std::size_t at = 0; (at = text.find("file", at)) != std::string_view::npos; ++at) {
    if (!text.substr(at).starts_with(score)) return true;
  }
  return text.find("library") != std::string_view::npos;
}

void read_show(std::string_view bytes) {
  const std::string text = decode_text(std::string(bytes));
  if (!names_a_file(text)) play_as_written(show_of_text(fuzzed_show(), text));
}

std::vector<std::string> sample_shows() {
  std::vector<std::string> shows{sample_show};
  for (const auto& entry : std::filesystem::directory_iterator(source_dir() / "config/examples")) {
    if (entry.path().extension() == ".toml") shows.push_back(read_file(entry.path()));
  }
  return shows;
}

// An edit that is not refused gives a show that loads.
void edit_show(std::string_view bytes) {
  const std::string text = decode_text(std::string(bytes));
  if (names_a_file(text)) return;
  const std::size_t before = show_of_text(fuzzed_show(), text).patterns.size();
  const std::array<KeyValue, 2> keys{{{"notes", toml_string("C4 E4 G4 B4")}, {"name", toml_string("learnt")}}};
  const Show longer = show_of_text(fuzzed_show(), with_new_pattern(fuzzed_show(), text, keys));
  require(longer.patterns.size() == before + 1, "the new pattern is missing");
  with_pattern_keys(fuzzed_show(), text, longer.patterns[0].name, std::span(keys).first(1));
}

// A valid table of each kind that the editor knows. A change sets its last key.
struct NewTable {
  std::string kind;
  std::vector<KeyValue> keys;
};
const std::vector<NewTable>& new_tables() {
  static const std::vector<NewTable> all{{"input", {{"from", "'virtual:new'"}, {"name", "'new'"}}},
                                         {"output", {{"to", "'osc.udp://127.0.0.1:9'"}, {"name", "'new'"}}},
                                         {"pattern", {{"notes", "'C4 D4 F4 B4'"}, {"name", "'new'"}}},
                                         {"score", {{"file", "'waltz.musicxml'"}, {"name", "'new'"}}},
                                         {"cue", {{"program", "9"}, {"name", "'new'"}}},
                                         {"scene", {{"name", "'new'"}}},
                                         {"send", {{"output", "'osc'"}, {"address", "'/new'"}, {"delay", "0.5"}}},
                                         {"record", {{"max_megabytes", "20"}}}};
  return all;
}

void require_comments(std::string_view before, const std::string& after) {
  if (before.find("\"\"\"") != std::string_view::npos || before.find("'''") != std::string_view::npos) return;
  while (!before.empty()) {
    const std::string_view line = trimmed(take_word(before, "\n"));
    require(!line.starts_with('#') || after.find(line) != std::string::npos, "a comment is lost");
  }
}

// Four digits, and then a show: the verb, the kind of table, which of them, and where to or of which cue. However the
// show is laid out, the edit must be made. The check of what comes of it may refuse.
void edit_tables(std::string_view bytes) {
  enum Verb : std::uint8_t { add, change, remove, move, verbs };
  constexpr std::size_t digits = 4;
  if (bytes.size() < digits) return;
  const auto digit = [&](std::size_t at, std::size_t count) {
    return (bytes[at] & 0xFU) % std::max<std::size_t>(count, 1);
  };
  const std::string text = decode_text(std::string(bytes.substr(digits)));
  if (names_a_file(text)) return;
  ShowEditor editor(fuzzed_show(), text);
  const std::size_t verb = digit(0, verbs), cues = editor.tables_of("cue").size();
  const NewTable& table = new_tables()[digit(1, new_tables().size())];
  if (table.kind == "send" && cues == 0) return;
  const std::size_t cue = digit(3, cues), count = editor.tables_of(table.kind, cue).size();
  if (verb == add ? table.kind == "record" && count > 0 : count == 0) return;
  const TablePlace place{table.kind, digit(2, count), cue};
  try {
    if (verb == add) editor.add(place, table.keys);
    if (verb == change) editor.change(place, std::span(table.keys).last(1));
    if (verb == remove) editor.remove(place);
    if (verb == move) editor.move(place, digit(3, count));
  } catch (const InputError& error) {
    // An input stays while it is the only one that something hears, and a lone [table] cannot be given a second.
    require(verb == remove ? table.kind == "input" : verb == add && count == 1, error.what());
    throw;
  }
  require(editor.tables_of(table.kind, cue).size() + (verb == remove ? 1 : 0) == count + (verb == add ? 1 : 0),
          "the number of tables is wrong");
  require_comments(text, editor.toml().text());
  editor.check();
}

std::vector<std::string> sample_table_edits() {
  const std::string in_lines =
      "pattern = [{ name = 'a', notes = 'C4 D4 E4 G4' }, # one\r\n  # two\r\n  { name = 'b', notes = 'G4 E4 D4 C3' "
      "}]\r\n"
      "record.folder = 'takes'\r\ncue = [{ on = ['a', 'b'] }]";
  std::vector<std::string> samples{"0200" + in_lines, "1700" + in_lines, "2200" + in_lines, "3201" + in_lines};
  for (const char* edit : {"0100", "0600", "0700", "1000", "1300", "1602", "2110", "2200", "2500", "3420", "3610"})
    samples.push_back(edit + std::string(sample_show));
  return samples;
}

// Each message that is read is whole: written out by itself, it reads back the same.
void read_hex_bytes(std::string_view text) {
  const auto read = [](auto reader, std::string_view written) {
    const Document document = Document::of_text("show.toml", "bytes = " + toml_string(valid_utf8(written)));
    return reader(*document.root().find("bytes"));
  };
  const bool is_sysex = text.starts_with('!');
  for (const MidiSend& send : read(is_sysex ? read_sysex : read_midi_bytes, text.substr(is_sysex ? 1 : 0))) {
    const std::string message = send.bytes.sample("\x01");
    std::string hex;
    for (const std::uint8_t byte : bytes_of(message)) hex += fmt::format("{:02X} ", byte);
    try {
      const std::vector<MidiSend> again = read(read_midi_bytes, hex);
      require(again.size() == 1 && again[0].bytes.sample() == message, "a message reads back as another");
    } catch (const InputError& error) {
      require(false, error.what());
    }
  }
}

// After an i for an input's `from`, or else for an output's `to`.
void read_address(std::string_view text) {
  if (text.empty()) return;
  show_of_text(fuzzed_show(),
               (text[0] == 'i' ? "[[input]]\nfrom = " : "[[output]]\nto = ") + toml_string(valid_utf8(text.substr(1))));
}

}  // namespace

std::vector<FuzzedParser> show_parsers() {
  return {
      {"show", read_show, sample_shows()},
      {"show-edit", edit_show, {sample_show, "pattern = [{ name = 'a', notes = 'C4 D4 E4' }, # one\r\n]\r\n"}},
      {"show-editor", edit_tables, sample_table_edits()},
      {"hex-bytes",
       read_hex_bytes,
       {"0xF0, 7Eh {velocity} F7 90 3C F8 64 3E 64", "b00764\u00A0$C0 &H05", "!7F 7F 06 02"}},
      {"address",
       read_address,
       {"irtp://0.0.0.0:5004", "iosc.udp://[::1]:9000", "idevice:/dev/ttyAMA0", "oudp://localhost:5006",
        "oosc.tcp://localhost:53000", "omqtts://user:wo%72d@localhost/a/b", "ohttps://localhost:8123/a/{pattern}?b=c"}},
  };
}

}  // namespace notecue::test
