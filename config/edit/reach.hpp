#pragma once
#include <filesystem>
#include <string>
#include <string_view>

#include "config/edit/toml_text.hpp"
#include "config/show/show.hpp"

// What someone who edits a show from afar may see and touch: no secret, and no file but the show's own music. The
// checks throw InputError.
namespace notecue {

// Whether a member of an [[output]] or of a send may hold a secret.
bool is_hidden(const Value& table, const Value& member);

// Refuses a key that would read a secret from a file or from the environment.
void check_key_in_reach(const std::filesystem::path& show, std::string_view key);
// The path of a file of music in the show's folder or below it.
std::filesystem::path music_in_reach(const std::filesystem::path& show, const std::string& written);
// Of the devices and folders that the edited show has, and the other has not.
void check_paths_in_reach(const Show& before, const Show& after);
// Refuses an edit that would send a secret somewhere new, unless it is among the values `given` with the edit.
void check_secrets_stay(const TomlText& before, const Show& old, const TomlText& after, const Show& fresh,
                        std::string_view given);

}  // namespace notecue
