#pragma once
#include "config/show/show.hpp"
#include "config/show/value.hpp"

// Values that are kept outside the show file, which lies in `folder`. Both calls throw InputError.
namespace notecue {

// From the table's KEY, KEY_file or KEY_env, if it has one. No message quotes it.
void read_secret(const Value& table, const std::string& key, const std::filesystem::path& folder, Secrets secrets,
                 std::string& secret);
std::string contents_of(const Value& file, const std::filesystem::path& folder);

}  // namespace notecue
