#include "config/show/read_sends.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "config/show/midi_releases.hpp"
#include "config/show/read_message.hpp"
#include "config/show/read_midi_message.hpp"
#include "config/show/read_named.hpp"

namespace notecue {
namespace {

constexpr double longest_delay = 86'400;
constexpr Time usual_note_length = std::chrono::milliseconds(100);
constexpr int first_match_note = 60;

Time read_max_age(const Value& table, Time otherwise) {
  const auto age = table.find("max_age");
  return age ? age->seconds(0.001, 3600) : otherwise;
}

// Compares each send of a list with those before it. Of one subject it is enough to keep the first, and the first that
// undoes it or is undone by it.
class SendsSeen {
 public:
  struct Relation {
    bool undoes = false, is_undone = false;
  };

  // `send` must stay where it is.
  Relation add(const SendConfig& send) {
    std::vector<const Message*>& kept = kept_[{send.output, subject_of(send.message)}];
    Relation relation;
    for (const Message* other : kept) {
      relation.undoes |= undoes(send.message, *other);
      relation.is_undone |= undoes(*other, send.message);
    }
    if (kept.empty() || (kept.size() == 1 && (relation.undoes || relation.is_undone))) kept.push_back(&send.message);
    return relation;
  }

 private:
  std::map<std::pair<std::size_t, std::string>, std::vector<const Message*>> kept_;  // by output and subject
};

// Gathers one list of sends, then works out which of them are releases.
class SendList {
 public:
  // `more_keys` are those that the caller reads.
  void read(const Value& table, const OutputConfig& output, std::size_t index, Time max_age,
            std::vector<std::string_view> more_keys) {
    more_keys.insert(more_keys.end(), {"delay", "max_age", "release"});
    const std::vector<Message> messages = read_messages(table, output.target, std::move(more_keys));
    Entry entry{{index, {}}};
    // Bytes go out as they are written, so nothing is added while the show runs.
    if (table.find("bytes")) entry.usual_length = never;
    entry.send.max_age = read_max_age(table, max_age);
    if (const auto delay = table.find("delay")) entry.send.delay = delay->seconds(0, longest_delay);
    if (const auto release = table.find("release")) entry.is_release = release->flag();
    if (const auto length = table.find("length")) {
      entry.length = length->is_infinity() ? never : length->seconds(0.001, longest_delay);
    }
    std::set<std::string> subjects;
    for (const Message& message : messages) {
      Entry& added = entries_.emplace_back(entry);
      added.send.message = message;
      // A controller that comes twice in one run of bytes is a step in it, as with an NRPN, and makes no sense alone.
      const bool is_step = messages.size() > 1 && !subjects.insert(subject_of(message)).second;
      if (is_step && !entry.is_release && !is_note_off(std::get<MidiSend>(message))) added.is_release = false;
    }
  }

  void add(SendConfig send) { entries_.push_back({std::move(send)}); }

  std::vector<SendConfig> finish() {
    sort();
    std::vector<Entry> offs;
    SendsSeen later;
    for (auto entry = entries_.rbegin(); entry != entries_.rend(); ++entry) {
      const bool is_ended = later.add(entry->send).is_undone;
      if (!entry->length && !is_ended) entry->length = entry->usual_length;
      if (auto off = note_off_after(*entry)) offs.push_back({std::move(*off), true});
    }
    // Ahead of the written sends, so that a note which ends as it is struck again ends first.
    entries_.insert(entries_.begin(), offs.rbegin(), offs.rend());
    sort();
    std::vector<SendConfig> sends;
    SendsSeen earlier;
    for (Entry& entry : entries_) {
      const auto* midi = std::get_if<MidiSend>(&entry.send.message);
      const bool lets_go = earlier.add(entry.send).undoes || (midi != nullptr && is_note_off(*midi));
      entry.send.is_held = entry.length == never && midi != nullptr && note_off_for(*midi);
      entry.send.is_release = entry.is_release.value_or(lets_go) && !entry.send.is_held;
      sends.push_back(entry.send);
    }
    return sends;
  }

 private:
  struct Entry {
    SendConfig send;
    std::optional<bool> is_release{};
    std::optional<Time> length{};
    Time usual_length = usual_note_length;  // unless a later send ends the note
  };

  void sort() {
    std::ranges::stable_sort(entries_, {}, [](const Entry& entry) { return entry.send.delay; });
  }

  static std::optional<SendConfig> note_off_after(const Entry& entry) {
    const auto* midi = std::get_if<MidiSend>(&entry.send.message);
    const auto off = midi != nullptr ? note_off_for(*midi) : std::nullopt;
    if (!off || !entry.length || entry.length == never) return std::nullopt;
    SendConfig send = entry.send;
    send.message = *off;
    send.delay += *entry.length;
    return send;
  }

  std::vector<Entry> entries_;
};

std::vector<Value> send_tables(const Value& list) {
  for (const Value& item : list.items()) {
    if (!item.is_table()) item.reject(R"(a list of tables, such as [{ address = "/go" }])");
  }
  return list.items();
}

std::size_t output_of(const Value& send, std::span<const OutputConfig> outputs) {
  if (const auto name = send.find("output")) return index_named(*name, outputs, "output");
  if (outputs.size() == 1) return 0;
  if (outputs.empty()) send.fail("this send has nowhere to go", "Add an [[output]]");
  constexpr std::size_t most_named = 8;
  std::string names;
  for (const OutputConfig& output : outputs.first(std::min(outputs.size(), most_named)))
    names += (names.empty() ? "" : " or ") + in_quotes(output.name);
  send.fail(fmt::format("this send has no \"output\", and the show has {}", count_of(outputs.size(), "output")),
            fmt::format("Add output = {}{}", names, outputs.size() > most_named ? " or another" : ""));
}

}  // namespace

std::vector<SendConfig> read_cue_sends(const Value& cue, std::span<const OutputConfig> outputs) {
  read_max_age(cue, {});
  const auto list = cue.find("send");
  if (!list) return {};
  SendList sends;
  for (const Value& table : send_tables(*list)) {
    const std::size_t index = output_of(table, outputs);
    sends.read(table, outputs[index], index, read_max_age(cue, outputs[index].max_age), {"output"});
  }
  return sends.finish();
}

void read_own_sends(const Value& table, OutputConfig& output) {
  output.max_age = read_max_age(table, output.max_age);
  if (const auto list = table.find("on_connect")) {
    SendList sends;
    for (const Value& item : send_tables(*list)) sends.read(item, output, 0, output.max_age, {});
    output.on_connect = sends.finish();
  }
  const auto keep_alive = table.find("keep_alive");
  if (!keep_alive) return;
  if (auto* mqtt = std::get_if<MqttTarget>(&output.target); mqtt != nullptr && !keep_alive->is_table()) {
    mqtt->ping_seconds = keep_alive->integer(5, 3600);
    return;
  }
  if (!keep_alive->is_table())
    keep_alive->reject(R"(a message and how often, such as { address = "/ping", every = 5 })");
  SendList sends;
  sends.read(*keep_alive, output, 0, output.max_age, {"every"});
  output.keep_alive = sends.finish();
  if (const auto every = keep_alive->find("every")) output.keep_alive_every = every->seconds(0.05, 3600);
}

void add_match_sends(const Value& root, Show& show) {
  std::vector<bool> named(show.outputs.size());
  for (const CueConfig& cue : show.cues) {
    for (const SendConfig& send : cue.sends) named[send.output] = true;
  }
  const std::vector<Value> tables = root.tables("output");
  for (std::size_t index = 0; index < named.size(); ++index) {
    if (named[index] || !show.outputs[index].thru.empty() || !show.outputs[index].clock.empty()) continue;
    OutputConfig& output = show.outputs[index];
    const bool is_midi = takes<MidiSend>(output.target);
    if (is_midi && std::ssize(show.patterns) > Pitch::count - first_match_note) {
      tables[index].fail(
          "no cue names this MIDI output, and there are too many patterns to give each a note from C4 up",
          "Add a [[cue]] that sends to it");
    }
    SendList sends;
    sends.add(SendConfig{index, is_midi ? match_note(first_match_note) : match_message(output.target, tables[index]),
                         Time::zero(), output.max_age});
    output.on_match = sends.finish();
  }
}

}  // namespace notecue
