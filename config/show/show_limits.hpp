#pragma once
#include <cstddef>
#include <optional>
#include <string_view>

#include "config/show/show.hpp"
#include "config/show/value.hpp"

// How large a show may be. docs/reference/show-file.md lists these for users.
namespace notecue {

inline constexpr std::size_t most_show_megabytes = 16;
inline constexpr std::size_t most_patterns = 100'000;
inline constexpr std::size_t most_name_bytes = 4096;

struct KeyExcess {
  std::size_t at = 0;
  std::string cause, cure;
};

// Where the text has more than the TOML parser can bear. It would run out of stack on a key of thousands of parts, and
// its time is quadratic in the tables that dots make.
std::optional<KeyExcess> find_key_excess(std::string_view toml);

// Both throw InputError.
void check_table_counts(const Value& root);
void check_ties(const Show& show);

}  // namespace notecue
