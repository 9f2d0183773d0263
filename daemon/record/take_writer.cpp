#include "daemon/record/take_writer.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>

#include "config/files/draft.hpp"
#include "config/text.hpp"
#include "daemon/engine/gate_marker.hpp"
#include "daemon/system/clock.hpp"
#include "daemon/system/own_files.hpp"

namespace notecue {
namespace {

namespace fs = std::filesystem;
using std::chrono::hours;

// The reader of MIDI files takes 19 hours of microseconds.
constexpr Time longest_file = hours(18);
constexpr Time usual_take = hours(6);
constexpr std::uint64_t largest_take = 64'000'000;

// A take ends before it passes this, and the older ones leave it that room.
std::uint64_t room_for_take(const RecordConfig& config) { return std::min(config.most_bytes / 4, largest_take); }

// Of a file named like "000012-20261225T032600Z-keys.mid". No other file is ever removed.
std::optional<std::uint64_t> number_of(const fs::path& file) {
  const std::string name = file.filename().string();
  const std::size_t dash = name.find('-');
  if (dash == std::string::npos || (file.extension() != ".mid" && file.extension() != ".jsonl")) return std::nullopt;
  std::string shape = name.substr(dash, 17);
  std::ranges::replace_if(
      shape, [](char c) { return c >= '0' && c <= '9'; }, '0');
  return shape == "-00000000T000000Z" ? parse_number<std::uint64_t>(name.substr(0, dash)) : std::nullopt;
}

// Removes the oldest takes until the others fit in `room`. Returns the highest number seen. Numbers give the order
// since a small box may not know the date.
std::uint64_t prune(const fs::path& folder, std::uint64_t room) {
  std::map<std::uint64_t, std::vector<fs::path>, std::greater<>> takes;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    if (const auto number = number_of(entry->path())) takes[*number].push_back(entry->path());
  }
  std::uint64_t total = 0;
  for (const auto& [number, files] : takes) {
    for (const fs::path& file : files) {
      if (const std::uintmax_t size = fs::file_size(file, error); !error) total += size;
    }
    if (total <= room) continue;
    for (const fs::path& file : files) ::unlink(file.c_str());
  }
  return takes.empty() ? 0 : takes.begin()->first;
}

// Fit for any file system, a memory stick's too.
std::string plain_name(std::string_view name) {
  std::string plain(name.substr(0, 60));
  std::ranges::replace_if(
      plain, [](unsigned char c) { return std::isalnum(c) == 0 && c != '-'; }, '_');
  return plain;
}

bool write_at(const Descriptor& file, std::size_t offset, std::string_view bytes) {
  return ::lseek(file.get(), static_cast<off_t>(offset), SEEK_SET) >= 0 && write_all(file.get(), bytes);
}

std::string command_text(Verb verb, const std::string& name, const char* kind = "") {
  return std::string(verb_names[static_cast<std::size_t>(verb)]) + kind + (name.empty() ? "" : ' ' + name);
}

std::string marker_text(const TakeItem& item) {
  return item.verb ? command_text(*item.verb, item.text, item.kind)
                   : GateMarker{item.text, item.gate.value_or(ShowState::GateState())}.text();
}

}  // namespace

bool TakeWriter::Opening::update(const TakeItem& item) {
  const std::string& name = item.text;
  const std::string marker = marker_text(item);
  if (item.gate == ShowState::GateState()) return gates.erase(name) > 0;
  if (!item.verb) return std::exchange(gates[name], marker) != marker;
  const Verb verb = *item.verb;
  if (verb == Verb::locate) located = name;
  if (verb == Verb::reset) {
    located.clear();
    gates.clear();
  }
  if (verb == Verb::fire || verb == Verb::locate) return true;
  if (verb == Verb::scene) return std::exchange(scene, name) != name;
  const bool had_mutes = !mutes.empty();
  if (name.empty()) mutes.clear();
  for (const Verb either : {Verb::mute, Verb::unmute}) std::erase(mutes, command_text(either, name, item.kind));
  if (verb == Verb::mute || !mutes.empty()) mutes.push_back(marker);
  return verb != Verb::unmute || had_mutes;
}

void TakeWriter::write(std::span<const TakeItem> items, Time now, Time utc) {
  for (const TakeItem& item : items) add(item, now, utc);
  flush(now);
}

void TakeWriter::sync() {
  for (auto& [input, file] : files_) {
    if (std::exchange(file.is_synced, true) || ::fdatasync(file.descriptor.get()) == 0) continue;
    error_ = errno;
    ++lost_;
  }
  if (std::exchange(has_new_files_, false)) sync_folder_of(config_.folder / "");
}

void TakeWriter::add(const TakeItem& item, Time now, Time utc) {
  if (item.is_marker()) {
    // First, since a file opens with the scene before the change.
    if (item.fires && !item.follows) {
      if (!stem_.empty() && is_over(item, now)) end_take(now);
      if (File* file = file_for(item, now, utc)) ++file->items;
    }
    const bool matters = openings_[item.input].update(item) && !item.follows;
    if (!matters || !files_.contains(item.input)) return;
  }
  if (!stem_.empty() && is_over(item, now)) end_take(now);
  File* file = file_for(item, now, utc);
  if (!item.is_marker() && !item.input.empty()) openings_[item.input].bends.hear(item.message);
  if (file == nullptr) return;
  ++file->items;
  take_bytes_ += item.text.size();
  if (!file->midi) {
    file->lines += item.text;
  } else if (item.is_marker()) {
    file->midi->add_command(item.message.time, marker_text(item));
    take_bytes_ += item.verb ? 32 : 56;  // at most, beside the name
  } else {
    file->midi->add(item.message);
    if (item.message.note()) openings_[item.input].located.clear();
    take_bytes_ += 7;  // at most
    last_message_ = now;
  }
}

bool TakeWriter::is_over(const TakeItem& item, Time now) const {
  constexpr std::uint64_t margin = 256;  // for a file's head
  const std::uint64_t room = room_for_take(config_);
  if (take_bytes_ + item.text.size() + margin > room) return true;
  const auto file = files_.find(item.input);
  if (file != files_.end() && file->second.midi && item.message.time - file->second.origin > longest_file) return true;
  // An input that a reload has replaced may have a new clock.
  if (file != files_.end() && file->second.midi && item.message.time < file->second.midi->last()) return true;
  return now - last_message_ >= silence && (take_bytes_ > room / 2 || now - began_ > usual_take);
}

TakeWriter::File* TakeWriter::file_for(const TakeItem& item, Time now, Time utc) {
  if (const auto known = files_.find(item.input); known != files_.end()) return &known->second;
  if (now < next_try_) {
    ++lost_;
    return nullptr;
  }
  if (stem_.empty()) {
    if (const int error = make_folder(config_.folder); error != 0) {
      fail(error, 1, now);
      return nullptr;
    }
    begin_take(now, utc);
  }
  File file;
  // Two inputs may have one plain name.
  for (int copy = 1; !file.descriptor && (copy == 1 || errno == EEXIST); ++copy) {
    const std::string name = stem_ + (item.input.empty() ? "" : '-' + plain_name(item.input));
    file.path = config_.folder /
                (name + (copy == 1 ? "" : fmt::format("-{}", copy)) + (item.input.empty() ? ".jsonl" : ".mid"));
    file.descriptor = Descriptor(::open(file.path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, for_group));
  }
  if (!file.descriptor) {
    fail(errno, 1, now);
    if (files_.empty()) stem_.clear();
    return nullptr;
  }
  has_new_files_ = true;
  if (!item.input.empty()) {
    file.origin = item.message.time;
    file.midi.emplace(item.input, file.origin);
    const Opening& opening = openings_[item.input];
    if (!opening.scene.empty()) file.midi->add_command(file.origin, command_text(Verb::scene, opening.scene));
    for (const std::string& mute : opening.mutes) file.midi->add_command(file.origin, mute);
    for (const auto& [name, marker] : opening.gates) file.midi->add_command(file.origin, marker);
    if (!opening.located.empty()) file.midi->add_command(file.origin, command_text(Verb::locate, opening.located));
    for (const MidiMessage& message : opening.bends.restated(file.origin)) file.midi->add(message);
    take_bytes_ += TakeBytes::head_size + file.midi->waiting() + TakeBytes::tail.size();
  }
  return &(files_[item.input] = std::move(file));
}

void TakeWriter::begin_take(Time now, Time utc) {
  const std::uint64_t last = prune(config_.folder, config_.most_bytes - room_for_take(config_));
  std::string date = utc_text(utc).substr(0, 19);
  std::erase_if(date, [](char c) { return c == '-' || c == ':'; });
  stem_ = fmt::format("{:06}-{}Z", last + 1, date);
  take_bytes_ = 0;
  began_ = now;
}

void TakeWriter::end_take(Time now) {
  flush(now);
  sync();
  files_.clear();
  stem_.clear();
}

void TakeWriter::flush(Time now) {
  bool failed = false;
  for (auto& entry : files_) {
    File& file = entry.second;
    if (file.items == 0) continue;
    const std::size_t start = file.midi ? TakeBytes::head_size : 0;
    const std::string tail(file.midi ? TakeBytes::tail : "");
    const std::string bytes = file.midi ? file.midi->take_events() : std::exchange(file.lines, {});
    const std::size_t items = std::exchange(file.items, 0);
    const auto write_head = [&] {
      return !file.midi || write_at(file.descriptor, 0, TakeBytes::head(file.size + bytes.size()));
    };
    file.is_synced = false;
    // The length is brought up to date last, and a reader gets past one that is too short.
    if ((file.size > 0 || write_head()) && write_at(file.descriptor, start + file.size, bytes + tail) && write_head()) {
      file.size += bytes.size();
      continue;
    }
    fail(errno, items, now);
    failed = true;
    // The file goes back to what it was, which needs no more room on the disk.
    if (file.size == 0) {
      ::unlink(file.path.c_str());
    } else if (::ftruncate(file.descriptor.get(), static_cast<off_t>(start + file.size + tail.size())) == 0) {
      write_at(file.descriptor, start + file.size, tail);
    }
  }
  if (failed) end_take(now);
}

void TakeWriter::fail(int error, std::size_t items, Time now) {
  error_ = error;
  lost_ += items;
  next_try_ = now + between_tries;
}

}  // namespace notecue
