#include "config/edit/reach.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "config/formats/recording.hpp"
#include "config/input_error.hpp"
#include "config/show/address.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

constexpr auto credential_keys =
    std::to_array<std::string_view>({"username", "password", "token", "headers", "on_connect", "path"});
// These are free text, which now and then has a key or a code in it.
constexpr auto content_keys = std::to_array<std::string_view>({"keep_alive", "will", "body", "payload"});
constexpr auto midi_devices = std::to_array<std::string_view>(
    {"/dev/ttyS", "/dev/ttyAMA", "/dev/ttyUSB", "/dev/ttyACM", "/dev/serial", "/dev/midi", "/dev/snd/midi"});
constexpr const char* by_hand = "Write that in the show file itself";

bool fetches_a_secret(std::string_view key) { return key.ends_with("_file") || key.ends_with("_env"); }

bool is_credential(const Value& table, std::string_view key) {
  if (key != "args") return fetches_a_secret(key) || std::ranges::count(credential_keys, key) > 0;
  // QLab's passcode.
  const auto address = table.find("address");
  return address && address->is_text() && trimmed(address->text()).ends_with("/connect");
}

bool is_below(const std::filesystem::path& folder, const std::filesystem::path& path) {
  const auto normal = [](const auto& any) { return std::filesystem::absolute(any / ".").lexically_normal(); };
  const std::filesystem::path way = normal(path).lexically_relative(normal(folder));
  return !way.empty() && *way.begin() != "..";
}

std::set<std::filesystem::path> devices_of(const Show& show) {
  std::set<std::filesystem::path> paths;
  for (const InputConfig& input : show.inputs) {
    if (const auto* device = std::get_if<DeviceSource>(&input.source)) paths.insert(device->path);
  }
  for (const OutputConfig& output : show.outputs) {
    if (const auto* device = std::get_if<DeviceTarget>(&output.target)) paths.insert(device->line.path);
  }
  return paths;
}

// A secret is known by its text, wherever it stands.
struct SentSecret {
  std::string text, destination;
  auto operator<=>(const SentSecret&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

void gather_secrets(const TomlText& toml, const Value& value, const std::string& destination,
                    std::map<SentSecret, Value>& secrets) {
  if (value.is_list() || value.is_table()) {
    for (const Value& part : value.is_list() ? value.items() : value.members())
      gather_secrets(toml, part, destination, secrets);
    return;
  }
  const std::size_t begin = value.begin_in_text();
  secrets.emplace(SentSecret{toml.text().substr(begin, value.end_in_text() - begin), destination}, value);
}

std::map<SentSecret, Value> secrets_sent(const TomlText& toml, const Show& show) {
  std::map<SentSecret, Value> secrets;
  const std::vector<Value> outputs = toml.root().tables("output");
  const auto gather = [&](const Value& table, std::size_t output) {
    const std::string destination(outputs[output].find("to")->text());
    for (const Value& member : table.members()) {
      if (is_credential(table, member.key())) gather_secrets(toml, member, destination, secrets);
    }
  };
  for (std::size_t output = 0; output < outputs.size(); ++output) gather(outputs[output], output);
  for (const Value& cue : toml.root().tables("cue")) {
    const auto sends = cue.find("send");
    for (const Value& send : sends ? sends->items() : std::vector<Value>()) {
      const auto name = send.find("output");
      gather(send,
             name ? std::ranges::find(show.outputs, name->text(), &OutputConfig::name) - show.outputs.begin() : 0);
    }
  }
  return secrets;
}

}  // namespace

bool is_hidden(const Value& table, const Value& member) {
  if (member.key() != "to")
    return is_credential(table, member.key()) || std::ranges::count(content_keys, member.key()) > 0;
  const std::size_t scheme_end = member.text().find("://");
  return scheme_end != std::string_view::npos &&
         member.text().find_first_of("@/?#", scheme_end + 3) != std::string_view::npos;
}

void check_key_in_reach(const std::filesystem::path& show, std::string_view key) {
  if (fetches_a_secret(key))
    throw InputError(printable(show.string()), in_quotes(key) + " cannot be set by a command", by_hand);
}

std::filesystem::path music_in_reach(const std::filesystem::path& show, const std::string& written) {
  const std::filesystem::path path = written;
  if (path.is_relative() && std::ranges::count(path, "..") == 0 && is_named_as_music(path) &&
      printable(written) == written)
    return show.parent_path() / path;
  throw InputError(printable(show.string()),
                   in_quotes(written) + " is not a MIDI file, score or tune in the show's folder",
                   "Upload it, or write that in the show file itself");
}

void check_paths_in_reach(const Show& before, const Show& after) {
  const std::string place = printable(after.file.string());
  const std::filesystem::path folder = after.file.parent_path();
  const std::set<std::filesystem::path> known = devices_of(before);
  for (const std::filesystem::path& device : devices_of(after)) {
    const std::string path = device.lexically_normal();
    if (known.contains(device) ||
        std::ranges::any_of(midi_devices, [&](auto start) { return path.starts_with(start); }))
      continue;
    throw InputError(place, in_quotes(path) + " is not a serial line or a MIDI device", by_hand);
  }
  for (const InputConfig& input : after.inputs) {
    const auto* file = std::get_if<FileSource>(&input.source);
    if (file == nullptr || std::ranges::count(before.inputs, input.source, &InputConfig::source) > 0) continue;
    if (!is_below(folder, file->path) || !is_named_as_music(file->path))
      throw InputError(input.place, "the input's file is not music in the show's folder", by_hand);
  }
  const auto ends = [](const Show& show) {
    return !show.inputs.empty() && std::ranges::all_of(show.inputs, [](const InputConfig& input) {
      const auto* file = std::get_if<FileSource>(&input.source);
      return file != nullptr && !file->loop;
    });
  };
  if (ends(after) && !ends(before))
    throw InputError(place, "with only files for inputs, the daemon would stop at their end",
                     "Keep a live input, or set loop = true");
  if (after.record && !(before.record && before.record->folder == after.record->folder) &&
      !is_below(folder, after.record->folder))
    throw InputError(place, "the folder for recordings is outside the show's", by_hand);
}

void check_secrets_stay(const TomlText& before, const Show& old, const TomlText& after, const Show& fresh,
                        std::string_view given) {
  const auto known = secrets_sent(before, old);
  for (const auto& [secret, value] : secrets_sent(after, fresh)) {
    if (known.contains(secret) || given.find(secret.text) != std::string_view::npos) continue;
    value.fail("what is written here may be a secret, and would go to another address",
               "Give it again in the same edit, or change the address in the show file itself");
  }
}

}  // namespace notecue
