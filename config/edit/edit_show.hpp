#pragma once
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "config/edit/toml_text.hpp"
#include "config/show/show.hpp"

// Changes to the text of a show file that leave every other byte as it is. `file` is where the text is from. Each call
// throws InputError.
namespace notecue {

// Those that come from the [[pattern]] with this index: one, or all of a folder, table or tunebook.
std::span<const Pattern> patterns_of_table(const Show& show, std::size_t table);
// The index of the [[pattern]] that gives the pattern with this name, and no other.
std::size_t table_of_pattern(const Show& show, std::string_view name);

// The octave number of MIDI key 60 in the notes of the pattern with this name, or else of a new one.
int middle_c_for(const std::filesystem::path& file, const std::string& text, std::string_view name);
// Whether a [[pattern]] has this name and that key.
bool has_pattern_key(const std::filesystem::path& file, const std::string& text, std::string_view name,
                     std::string_view key);

// Adds a pattern after all others.
std::string with_new_pattern(const std::filesystem::path& file, std::string text, std::span<const KeyValue> keys);
// Whether a [[cue]] is written with this name; and if so, whether it says when it fires.
std::optional<bool> cue_has_trigger(const std::filesystem::path& file, const std::string& text, std::string_view name);
// Puts these keys in place of all that say when the cue with this name fires, or adds such a cue after all others.
std::string with_cue_trigger(const std::filesystem::path& file, std::string text, std::string_view name,
                             std::span<const KeyValue> keys);
// Changes or adds keys of the pattern with this name, and checks that the show is still valid.
std::string with_pattern_keys(const std::filesystem::path& file, const std::string& text, std::string_view name,
                              std::span<const KeyValue> keys);

}  // namespace notecue
