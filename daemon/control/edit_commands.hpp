#pragma once
#include <array>
#include <vector>

#include "daemon/control/json_fields.hpp"
#include "daemon/editor/edit.hpp"
#include "daemon/events/caller.hpp"

// The commands of docs/reference/control.md, from JSON.
namespace notecue {

inline constexpr auto editing_commands = std::to_array<std::string_view>(
    {"show", "add", "change", "remove", "move", "undo", "redo", "lock", "unlock", "upload", "music", "ports"});

// Those that it takes besides the keys of every command.
std::vector<std::string_view> keys_of_editing(std::string_view verb);
// Nothing for a part of an upload that is not its last. Throws Refusal.
std::optional<Edit> editing_in(const Json& json, std::string_view verb, Caller& caller);

}  // namespace notecue
