#pragma once
#include "config/show/senders.hpp"
#include "config/show/value.hpp"

namespace notecue {

// An input's `senders` and `notes_from`. Throws InputError.
Senders read_senders(const Value& input);
// The machines that a table names under `key`, if it has that. Throws InputError.
Senders read_machines(const Value& table, std::string_view key);

}  // namespace notecue
