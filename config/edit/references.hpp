#pragma once
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "config/show/value.hpp"

namespace notecue {

// A key whose value is the name of another table, or a list of such names.
struct Reference {
  // What is to happen when the last that it names is removed.
  enum class Loss : std::uint8_t {
    key_goes,
    table_goes,  // a cue or a send, which would else be void or apply more widely
    refused,
  };

  Value table;
  std::string_view kind;  // of that table
  std::size_t index = 0;  // of that table, or of a send's cue
  Value names;
  Loss loss = Loss::key_goes;
};

using TableNames = std::set<std::string, std::less<>>;

// All in a show that have one of these names, for tables of this kind.
std::vector<Reference> references_to(const Value& root, std::string_view kind, const TableNames& names);

}  // namespace notecue
