#include "config/formats/midi_file.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "config/formats/drum_channels.hpp"
#include "config/formats/file_drums.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;
constexpr std::size_t most_midi_megabytes = 100;
constexpr std::size_t most_midi_tracks = 65'535;  // which is all that the header can count
constexpr std::size_t chunk_head = 8;
constexpr std::string_view end_of_track{"\xFF\x2F\x00", 3};
constexpr const char* export_again = "Export it again as a standard MIDI file";

std::uint32_t big_endian(std::string_view bytes) {
  std::uint32_t value = 0;
  for (const char byte : bytes) value = value << 8U | static_cast<unsigned char>(byte);
  return value;
}

// Wrappers such as RIFF and MacBinary put a few bytes before the header.
std::size_t find_header(std::string_view bytes) {
  if (bytes.starts_with("MThd")) return 0;
  return bytes.substr(0, bytes.starts_with("RIFF") ? nowhere : 1024).find(std::string_view("MThd\0\0", 6));
}

// What sequencers call a first track that nobody has named.
bool is_stock_name(std::string_view name) {
  static constexpr auto stock = std::to_array<std::string_view>({"",
                                                                 "track",
                                                                 "untitled",
                                                                 "tempo",
                                                                 "tempo track",
                                                                 "conductor",
                                                                 "conductor track",
                                                                 "control track",
                                                                 "master",
                                                                 "sequence",
                                                                 "seq",
                                                                 "new song",
                                                                 "midi",
                                                                 "piano",
                                                                 "grand piano",
                                                                 "acoustic piano",
                                                                 "acoustic grand",
                                                                 "acoustic grand piano",
                                                                 "bright acoustic piano",
                                                                 "electric piano",
                                                                 "keyboard",
                                                                 "instrument",
                                                                 "melody"});
  return std::ranges::count(stock, lower_case(name.substr(0, name.find_last_not_of("0123456789 -_") + 1))) > 0;
}

class Reader {
 public:
  Reader(std::string_view bytes, const std::string& name) : bytes_(bytes), name_(name) {}

  Sequence read(const Warn& warn) {
    if (bytes_.size() > most_midi_megabytes << 20U) {
      throw InputError(name_, "a MIDI file may have at most " + std::to_string(most_midi_megabytes) + " MB",
                       "Split it");
    }
    read_chunks(read_header());
    const std::size_t tracks = file_.head.track_names.size();
    if (tracks < promised_tracks_) {
      damage(bytes_.size(),
             "the file ends after " + std::to_string(tracks) + " of " + count_of(promised_tracks_, "track"));
    }
    if (damage_ && file_.notes.empty()) {
      throw InputError(place(damage_->at), damage_->what + ", and no note could be read", export_again);
    }
    if (damage_ && warn) warn(place(damage_->at) + ": " + damage_->what + ". Notes may be missing or wrong.");

    // A take that a sequencer has split into tracks is a file like any other.
    if (tracks != 1) file_.head.take_origin.reset();
    if (file_.head.title.empty() && tracks > 0) file_.head.title = sequence_name();
    mark_drums(std::move(messages_), file_);
    file_.has_bars = !in_frames_;
    return std::move(file_);
  }

 private:
  struct Damage {
    std::size_t at;
    std::string what;
  };

  [[nodiscard]] std::string place(std::size_t at) const { return name_ + ": byte " + std::to_string(at); }

  // The first track's name is the piece's, unless that track is one of several instruments.
  [[nodiscard]] std::string sequence_name() const {
    const std::vector<std::string>& names = file_.head.track_names;
    const bool instrument = names.size() > 1 && !file_.notes.empty() && file_.notes[0].track == 0;
    return instrument || file_.head.take_origin || is_stock_name(names[0]) ? "" : title_of(names[0]);
  }

  // Later damage is mostly a consequence of the first.
  void damage(std::size_t at, std::string_view what) {
    if (!damage_) damage_ = Damage{at, std::string(what)};
  }

  // Returns where the chunks begin.
  std::size_t read_header() {
    if (bytes_.empty()) throw InputError(place(0), "the file is empty", export_again);
    const std::size_t start = find_header(bytes_);
    if (start == nowhere) {
      throw InputError(place(0), "this is not a MIDI file, which starts with \"MThd\"",
                       "Give a standard MIDI file, a MusicXML score, an ABC tune or a melody table (.tsv)");
    }
    const std::string_view header = bytes_.substr(start, chunk_head + 6);
    if (header.size() < chunk_head + 6) {
      throw InputError(place(bytes_.size()), "the file ends inside its header", export_again);
    }
    format_ = big_endian(header.substr(8, 2));
    if (format_ > 2) {
      throw InputError(place(start + 8), "its format is " + std::to_string(format_) + ", not 0, 1 or 2", export_again);
    }
    promised_tracks_ = big_endian(header.substr(10, 2));
    file_.divisor = big_endian(header.substr(12, 2));
    in_frames_ = file_.divisor >= 0x8000;
    if (in_frames_) {
      const std::uint32_t frames = 256 - (file_.divisor >> 8U);
      const bool drop_frame = frames == 29;  // 30000 frames in 1001 seconds
      file_.tempos[0].tempo = drop_frame ? 100'100 : 1'000'000;
      file_.divisor = (drop_frame ? 3 : frames) * (file_.divisor & 0xFFU);
    }
    if (file_.divisor == 0) throw InputError(place(start + 12), "its ticks have no length (division 0)", export_again);
    return big_endian(header.substr(4, 4)) >= 6 && is_chunk(start) ? chunk_end(start) : start + header.size();
  }

  [[nodiscard]] std::uint64_t chunk_end(std::size_t at) const {
    return std::uint64_t{at} + chunk_head + big_endian(bytes_.substr(at + 4, 4));
  }

  [[nodiscard]] bool is_chunk(std::uint64_t at) const {
    return at + chunk_head <= bytes_.size() && chunk_end(at) <= bytes_.size() &&
           std::ranges::all_of(bytes_.substr(at, 4), [](char c) { return c >= ' ' && c <= '~'; });
  }

  void read_chunks(std::size_t at) {
    while (at != nowhere && at + chunk_head <= bytes_.size()) {
      const std::string_view kind = bytes_.substr(at, 4);
      if (kind == "MTrk") {
        if (file_.head.track_names.size() == most_midi_tracks) return damage(at, "it has more than 65,535 tracks");
        at = read_track(at);
      } else if (kind == "MThd") {
        return damage(at, "a second MIDI file begins here, and is not read");
      } else {
        at = is_chunk(at) ? chunk_end(at) : bytes_.find("MTrk", at);
      }
    }
  }

  // A track's stated length is believed if a chunk or the file's end follows it. Otherwise its contents decide.
  [[nodiscard]] std::size_t track_end(std::size_t at) const {
    const std::uint64_t stated = chunk_end(at);
    if (stated == bytes_.size() || is_chunk(stated)) return stated;
    const std::string_view room = bytes_.substr(0, bytes_.find("MTrk", at + chunk_head));
    if (stated >= room.size()) return room.size();
    const std::size_t mark = room.find(end_of_track, stated - end_of_track.size());
    return mark == nowhere ? stated : mark + end_of_track.size();
  }

  // Returns where to look for the next chunk.
  std::size_t read_track(std::size_t start) {
    file_.head.track_names.emplace_back();
    if (format_ != 2) {
      tick_ = 0;
    } else if (!in_frames_) {
      file_.tempos.push_back({tick_, default_quarter});
    }
    at_ = start + chunk_head;
    end_ = track_end(start);
    running_status_ = 0;
    bool unfinished = true;
    while (unfinished && at_ < end_) unfinished = read_event();
    if (unfinished && end_ == bytes_.size() && chunk_end(start) > end_) damage(end_, "the file ends inside a track");
    const std::string_view rest = bytes_.substr(at_, end_ - at_);
    if (const std::size_t next = rest.find("MTrk"); next != nowhere) return at_ + next;
    if (rest.size() > end_of_track.size() && rest.ends_with(end_of_track)) {
      damage(at_, "a track goes on after its end mark");
    }
    return end_;
  }

  std::optional<std::string_view> take(std::size_t count) {
    if (count > end_ - at_) {
      damage(end_, "a track ends in the middle of an event");
      at_ = end_;
      return std::nullopt;
    }
    at_ += count;
    return bytes_.substr(at_ - count, count);
  }

  std::optional<std::uint32_t> take_byte() {
    const auto byte = take(1);
    return byte ? std::optional(big_endian(*byte)) : std::nullopt;
  }

  std::optional<std::uint32_t> take_quantity() {
    std::uint32_t value = 0;
    for (int size = 0; size < 4; ++size) {
      const auto byte = take_byte();
      if (!byte) return std::nullopt;
      value = value << 7U | (*byte & 0x7FU);
      if (*byte < 0x80) return value;
    }
    damage(at_ - 4, "a number is longer than four bytes");
    return std::nullopt;
  }

  std::optional<std::string_view> take_block() {
    const auto size = take_quantity();
    return size ? take(*size) : std::nullopt;
  }

  // False when the track has no more to give.
  bool read_event() {
    const auto delta = take_quantity();
    auto status = delta ? take_byte() : std::nullopt;
    if (!status) return false;
    if (tick_ + *delta > last_sequence_tick) {
      damage(at_, "a track is impossibly long");
      return false;
    }
    tick_ += *delta;
    if (*status < 0x80 && running_status_ != 0) {
      // Some programs keep running status across meta and system events, against the standard.
      --at_;
      status = running_status_;
    }
    while (*status < 0x80) {
      damage(at_ - 1, "an event has no status byte");
      if (!(status = take_byte())) return false;
    }
    if (*status < 0xF0) return read_channel_message(*status);
    if (*status == 0xFF) return read_meta_event();
    if (*status == 0xF0 || *status == 0xF7) return read_exclusive();
    // Messages that belong on the wire only have the lengths that they have there.
    return take(*status == 0xF2 ? 2 : *status == 0xF1 || *status == 0xF3 ? 1 : 0).has_value();
  }

  void add_aside(std::uint8_t status, std::uint8_t first, std::uint8_t second) {
    file_.head.asides.push_back({Time(tick_), file_.notes.size(), status, first, second});
    messages_.push_back({tick_, no_note, status, first, second});
  }

  bool read_exclusive() {
    const auto data = take_block();
    if (!data) return false;
    // An escaped event has its own F0.
    const std::string_view body = data->substr(data->starts_with('\xF0') ? 1 : 0);
    if (const auto setup = DrumSetup::of({reinterpret_cast<const std::uint8_t*>(body.data()), body.size()})) {
      add_aside(DrumSetup::status, setup->kind, setup->part);
    }
    return true;
  }

  bool read_channel_message(std::uint32_t status) {
    running_status_ = status;
    const std::uint32_t kind = status >> 4U;
    const auto data = take(kind == 0xC || kind == 0xD ? 1 : 2);
    if (!data) return false;
    const auto byte = [&](std::size_t at) {
      return static_cast<std::uint8_t>(big_endian(data->substr(at, 1)) & 0x7FU);
    };
    if (kind > 0xA) add_aside(static_cast<std::uint8_t>(status), byte(0), byte(1));
    if (kind != 0x8 && kind != 0x9) return true;
    const std::uint32_t key = big_endian(data->substr(0, 1));
    const std::uint32_t velocity = kind == 0x8 ? 0 : big_endian(data->substr(1));
    if (key > 127 || velocity > 127) damage(at_ - 2, "a note's key or velocity is above 127");
    if (key > 127) return true;
    // The time holds ticks until the tempo changes of all tracks are known.
    const Note note{Time(tick_), Pitch(static_cast<int>(key)), static_cast<std::uint8_t>(std::min(velocity, 127U)),
                    static_cast<std::uint8_t>((status & 0xFU) + 1)};
    messages_.push_back({tick_, static_cast<std::uint32_t>(file_.notes.size()), static_cast<std::uint8_t>(status),
                         byte(0), note.velocity});
    file_.notes.push_back({note, static_cast<std::uint32_t>(file_.head.track_names.size() - 1)});
    return true;
  }

  void read_take_mark(std::string_view words) {
    constexpr std::int64_t latest_origin = std::int64_t{1} << 60;
    const auto version = parse_number<int>(take_word(words));
    const auto origin = parse_number<std::int64_t>(take_word(words));
    if (version == take_version && origin && *origin >= 0 && *origin < latest_origin) {
      file_.head.take_origin = Time(*origin);
    } else {
      damage(at_, "it is a recording of a version that this notecue does not know");
    }
  }

  bool read_meta_event() {
    constexpr std::uint32_t text = 0x01, track_name = 0x03, marker = 0x06, track_end = 0x2F, set_tempo = 0x51,
                            time_signature = 0x58;
    const auto kind = take_byte();
    if (!kind || *kind == track_end) {
      at_ = std::min(at_ + 1, end_);
      return false;
    }
    const auto data = take_block();
    if (!data) return false;
    if (*kind == track_name && file_.head.track_names.back().empty()) {
      file_.head.track_names.back() = trimmed(data->substr(0, data->find('\0')));
    } else if (*kind == text && data->starts_with(take_mark)) {
      read_take_mark(data->substr(take_mark.size()));
    } else if (*kind == text && data->starts_with("@T") && file_.head.title.empty()) {  // of a karaoke file
      file_.head.title = title_of(data->substr(2));
    } else if (*kind == time_signature && data->size() >= 2) {
      const std::uint32_t beats = big_endian(data->substr(0, 1));
      const std::uint32_t halvings = big_endian(data->substr(1, 1));
      if (beats > 0 && halvings <= 6) file_.meters.push_back({tick_, beats, 1U << halvings});
    } else if (*kind == marker && file_.head.take_origin && data->starts_with(command_mark)) {
      file_.head.asides.push_back(
          {Time(tick_), file_.notes.size(), 0, 0, 0, std::string(data->substr(command_mark.size()))});
    } else if (*kind == marker && !in_frames_) {
      file_.head.layout.marks.push_back({title_of(*data), static_cast<double>(tick_) / file_.divisor});
    } else if (*kind == set_tempo && !in_frames_) {
      const std::uint32_t tempo = data->size() < 3 ? 0 : big_endian(data->substr(0, 3));
      if (tempo == 0) {
        damage(at_ - data->size(), "a tempo change has no tempo");
      } else {
        file_.tempos.push_back({tick_, tempo});
      }
    }
    return true;
  }

  std::string_view bytes_;
  const std::string& name_;
  Sequence file_;
  std::vector<FileMessage> messages_;
  std::optional<Damage> damage_;
  std::uint32_t format_ = 0, promised_tracks_ = 0;
  bool in_frames_ = false;

  // Of the track being read.
  std::size_t at_ = 0, end_ = 0;
  std::uint64_t tick_ = 0;
  std::uint32_t running_status_ = 0;
};

}  // namespace

bool looks_like_midi(std::string_view bytes) { return find_header(bytes) != nowhere; }

Sequence read_midi_ticks(std::string_view bytes, const std::string& file_name, const Warn& warn) {
  return Reader(bytes, file_name).read(warn);
}

Recording parse_midi_file(std::string_view bytes, const std::string& file_name, const Warn& warn) {
  Sequence sequence = read_midi_ticks(bytes, file_name, warn);
  if (sequence.has_bars) count_bars(sequence);
  return recording_of(std::move(sequence));
}

}  // namespace notecue
