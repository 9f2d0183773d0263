#pragma once
#include <filesystem>
#include <span>
#include <string>

#include "config/show/show.hpp"
#include "config/warn.hpp"

namespace notecue {

// Reads and checks a show file, and the files that its patterns come from. Throws InputError.
// `settings` are the KEY=VALUE of `--set`, which override the keys of every pattern.
Show load_show(const std::filesystem::path& file, const Warn& warn = {}, std::span<const std::string> settings = {},
               Purpose purpose = Purpose::cues, Secrets secrets = Secrets::read);

}  // namespace notecue
