#include "daemon/control/edit_commands.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <nlohmann/json.hpp>

#include "config/edit/reach.hpp"
#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/control/request.hpp"
#include "daemon/control/toml_of_json.hpp"
#include "daemon/editor/music_json.hpp"
#include "daemon/editor/port_list.hpp"
#include "daemon/editor/table_edits.hpp"
#include "daemon/editor/uploads.hpp"

namespace notecue {
namespace {

constexpr int highest_index = 100'000'000;

std::string required_text(const Json& json, const char* key, std::string_view verb) {
  if (!json.contains(key)) throw Refusal(fmt::format("{} needs a \"{}\"", verb, key), "Add it");
  return text_in(json[key], key);
}

std::string kind_of_table(const Json& json, std::string_view verb) {
  std::vector<std::string_view> kinds(listed_tables.begin(), listed_tables.end());
  if (verb != "show") kinds.insert(kinds.end(), {"send", "record"});
  std::string kind = required_text(json, "table", verb);
  if (std::ranges::count(kinds, kind) == 0)
    throw Refusal(fmt::format("{} cannot be used on {}", verb, in_quotes(kind)), suggestion(kind, kinds));
  return kind;
}

TableChange table_change_in(const Json& json, std::string_view verb) {
  using enum TableChange::Verb;
  TableChange edit{.verb = verb == "add"      ? add
                           : verb == "change" ? change
                           : verb == "remove" ? remove
                                              : move,
                   .kind = kind_of_table(json, verb)};
  if (json.contains("cue") != (edit.kind == "send"))
    throw Refusal("a send needs its \"cue\", and nothing else has one", "Give that cue's name or index");
  if (edit.kind == "send" && json["cue"].is_string()) {
    edit.cue.name = json["cue"];
  } else {
    edit.cue.index = whole_number_in(json, "cue", 0, highest_index, 0);
  }
  if (edit.verb != add && edit.kind != "record" && json.contains("name") == json.contains("index"))
    throw Refusal(fmt::format("{} needs either a \"name\" or an \"index\"", verb), "Give one of them");
  if (json.contains("name")) edit.table.name = text_in(json["name"], "name");
  edit.table.index = whole_number_in(json, "index", 0, highest_index, 0);
  if (edit.verb == move) edit.to = whole_number_in(json, "to", 0, highest_index, std::nullopt);
  if (json.contains("keys")) edit.keys = toml_keys_of(json["keys"], edit.verb == change);
  if (json.contains("revision")) edit.revision = text_in(json["revision"], "revision");
  edit.save = flag_in(json, "save", true);
  edit.force = flag_in(json, "force", false);
  return edit;
}

std::string from_base64(std::string text) {
  // Many encoders break it into lines.
  std::erase_if(text, [](char c) { return std::string_view(white_space).find(c) != std::string_view::npos; });
  std::string bytes(text.size(), '\0');
  const int size = EVP_DecodeBlock(reinterpret_cast<unsigned char*>(bytes.data()),
                                   reinterpret_cast<const unsigned char*>(text.data()), static_cast<int>(text.size()));
  if (size < 0) throw Refusal("\"data\" is not base64", "Encode each part by itself, with its padding");
  bytes.resize(size - (text.ends_with("==") ? 2 : text.ends_with('=') ? 1 : 0));
  return bytes;
}

std::optional<Edit> upload_in(const Json& json, Caller& caller) {
  std::string bytes = std::exchange(caller.upload, {});
  const std::string name = required_text(json, "name", "upload");
  try {
    check_upload_name(name);
  } catch (const InputError& error) {
    throw Refusal(error);
  }
  const std::size_t size = whole_number_in(json, "size", 0, std::numeric_limits<int>::max(), std::nullopt);
  if (size > most_upload_megabytes << 20U)
    throw Refusal(fmt::format("an upload may have at most {} MB", most_upload_megabytes),
                  "Export it as .mxl, which is compressed");
  const std::size_t offset = whole_number_in(json, "offset", 0, highest_index, 0);
  if (offset == 0) bytes.clear();
  if (offset != bytes.size())
    throw Refusal("this part of the upload does not follow the last", "Start again, at offset 0");
  bytes += from_base64(required_text(json, "data", "upload"));
  if (bytes.size() > size) throw Refusal("the upload is longer than its \"size\"", "Give the whole file's, in bytes");
  if (bytes.size() < size) {
    caller.upload = std::move(bytes);
    return std::nullopt;
  }
  const auto store = [name, bytes = std::move(bytes)](Workbench& bench) {
    bench.require_unlocked();
    const std::string file = store_upload(bench.show, name, bytes);
    bench.deed = "upload " + in_quotes(file);
    return JsonLine().text("file", file);
  };
  return Edit{store, false};
}

Edit music_in(const Json& json) {
  const std::size_t tune = whole_number_in(json, "tune", 0, highest_index, 0);
  const std::size_t from = whole_number_in(json, "from", 0, highest_index, 0);
  return {[file = required_text(json, "file", "music"), tune, from](Workbench& bench) {
            return music_json(music_in_reach(bench.show, file), tune, from);
          },
          false};
}

Edit ports_in(const Json& json) {
  const auto list = [network = flag_in(json, "network", true)](Workbench& bench) {
    return ports_json(network ? find_sessions(bench.clock) : std::vector<NetworkSession>());
  };
  return {list, false};
}

}  // namespace

std::vector<std::string_view> keys_of_editing(std::string_view verb) {
  if (verb == "show") return {"table", "from"};
  if (verb == "add") return {"table", "cue", "keys", "revision", "save"};
  if (verb == "change") return {"table", "cue", "name", "index", "keys", "revision", "save"};
  if (verb == "remove") return {"table", "cue", "name", "index", "force", "revision", "save"};
  if (verb == "move") return {"table", "cue", "name", "index", "to", "revision", "save"};
  if (verb == "upload") return {"name", "size", "offset", "data"};
  if (verb == "music") return {"file", "tune", "from"};
  if (verb == "ports") return {"network"};
  return {};
}

std::optional<Edit> editing_in(const Json& json, std::string_view verb, Caller& caller) {
  if (verb == "show")
    return show_listing(json.contains("table") ? kind_of_table(json, verb) : "",
                        whole_number_in(json, "from", 0, highest_index, 0));
  if (verb == "undo" || verb == "redo") return stepping(verb == "undo" ? EditHistory::undo : EditHistory::redo);
  if (verb == "lock" || verb == "unlock") return locking(verb == "lock");
  if (verb == "upload") return upload_in(json, caller);
  if (verb == "music") return music_in(json);
  if (verb == "ports") return ports_in(json);
  return table_edit(table_change_in(json, verb));
}

}  // namespace notecue
