#pragma once
#include <filesystem>
#include <functional>
#include <string>

namespace notecue {

// Replaces a file's bytes with what `change` makes of them, in one step that a crash or a full disk cannot tear. The
// file keeps its permissions, owner and attributes, and a symbolic link to it stays one. An absent file counts as
// empty. If another program saves it meanwhile, `change` is called again on what that wrote. Whatever is thrown, by
// `change` or as an InputError or std::runtime_error, the file is as it was. Blocks.
void rewrite_file(const std::filesystem::path& file, const std::function<std::string(const std::string&)>& change);

}  // namespace notecue
