#pragma once
#include <atomic>
#include <map>

#include "config/files/descriptor.hpp"
#include "config/show/rules.hpp"
#include "daemon/cues/show_state.hpp"
#include "daemon/instruments/pitch_bends.hpp"
#include "daemon/record/take_bytes.hpp"

namespace notecue {

// One thing to record: a line of events if it has no input, else a command if it has a verb, else the state of a gate
// if it has one, else a message.
struct TakeItem {
  std::string input;
  MidiMessage message{};
  std::optional<Verb> verb{};
  std::string text{};    // the line, or the name that the verb or the gate is about
  bool follows = false;  // see Trace
  bool fires = false;    // likewise, as are the rest
  const char* kind = "";
  std::optional<ShowState::GateState> gate{};

  [[nodiscard]] bool is_marker() const { return verb || gate; }
};

// Writes takes into a folder, and removes the oldest to keep within its bound. A take is a MIDI file for each input
// and a file of events, all with one number. After each write() every file is complete, so a crash loses nothing.
// It blocks on the disk. One thread at a time, but any may call take_losses().
class TakeWriter {
 public:
  // A take that is large or old enough ends at a silence this long, so that no phrase is cut.
  static constexpr Time silence = std::chrono::seconds(15);
  static constexpr Time between_tries = std::chrono::seconds(2);

  explicit TakeWriter(RecordConfig config) : config_(std::move(config)) {}

  // `now` is the monotonic clock.
  void write(std::span<const TakeItem> items, Time now, Time utc);
  // Makes what has been written outlast a power cut.
  void sync();
  // How many items have been lost since the last call, and the errno of the last loss.
  std::pair<std::uint64_t, int> take_losses() noexcept { return {lost_.exchange(0), error_}; }

 private:
  struct File {
    std::filesystem::path path;
    Descriptor descriptor;
    std::size_t size = 0;  // of the events in it
    std::optional<TakeBytes> midi;
    Time origin{};
    std::string lines;
    std::size_t items = 0;  // not yet written
    bool is_synced = true;
  };
  // What a scan must be told at the start of an input's file.
  struct Opening {
    std::string scene;
    std::vector<std::string> mutes;
    std::map<std::string, std::string> gates;  // their markers, by name
    std::string located;                       // while no note has come since
    PitchBends bends;
    // False if the marker changes nothing.
    bool update(const TakeItem& item);
  };

  void add(const TakeItem& item, Time now, Time utc);
  [[nodiscard]] bool is_over(const TakeItem& item, Time now) const;
  // Null, with the loss counted, if it cannot be made.
  File* file_for(const TakeItem& item, Time now, Time utc);
  void begin_take(Time now, Time utc);
  void end_take(Time now);
  void flush(Time now);
  void fail(int error, std::size_t items, Time now);

  RecordConfig config_;
  std::string stem_;                   // of the present take; empty between takes
  std::map<std::string, File> files_;  // by input
  std::map<std::string, Opening> openings_;
  std::uint64_t take_bytes_ = 0;
  Time began_{};
  Time last_message_{};
  Time next_try_{};
  bool has_new_files_ = false;
  std::atomic<std::uint64_t> lost_ = 0;
  std::atomic<int> error_ = 0;
};

}  // namespace notecue
