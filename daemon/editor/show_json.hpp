#pragma once
#include <span>

#include "config/edit/show_editor.hpp"
#include "daemon/events/json_line.hpp"

// A show file's tables as they are written, but for the secrets; docs/reference/control.md has the form.
namespace notecue {

// The first tables of every kind, and how many there are.
JsonLine show_json(const ShowEditor& editor);
// More of one kind.
JsonLine tables_json(const ShowEditor& editor, std::string_view kind, std::size_t from);
// One table. Of a send, its cue.
JsonLine table_json(const ShowEditor& editor, const TablePlace& place);

// What `check` would warn of, after what loading the show has.
std::vector<JsonLine> warnings_json(const Show& show, std::span<const std::string> of_loading);

}  // namespace notecue
