#pragma once
#include <string>
#include <string_view>

#include "config/formats/recording.hpp"

// Compressed MusicXML: a ZIP archive whose META-INF/container.xml names the score. Nothing is unpacked to disk, an
// archive within it is not opened, and the sizes that it states are not trusted.
namespace notecue {

bool looks_like_zip(std::string_view bytes);

// Throws InputError.
Recording parse_mxl(std::string_view bytes, const std::string& file_name, const Warn& warn = {});

}  // namespace notecue
