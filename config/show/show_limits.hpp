#pragma once
#include <cstddef>
#include <optional>
#include <string_view>

#include "config/show/show.hpp"
#include "config/show/value.hpp"

// How large a show may be. docs/limits.md lists these for users.
namespace notecue {

inline constexpr std::size_t most_show_megabytes = 16;
inline constexpr std::size_t most_patterns = 100'000;
inline constexpr int most_key_parts = 32;

// Where the TOML text has a key of more parts than that. The parser would run out of stack on thousands.
std::optional<std::size_t> find_deep_key(std::string_view toml);

// Both throw InputError.
void check_table_counts(const Value& root);
void check_ties(const Show& show);

}  // namespace notecue
