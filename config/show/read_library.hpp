#pragma once
#include "config/show/show.hpp"
#include "config/show/value.hpp"

// [library], and the cues on its pieces. Each call throws InputError.
namespace notecue {

// `show` has its inputs. Reads the library itself too.
void read_library(const Value& root, const std::filesystem::path& folder, Show& show);
// Only the log's path, which must be there.
std::filesystem::path read_log_path(const Value& root, const std::filesystem::path& folder);
// A cue's `piece`.
void read_cue_pieces(const Value& piece, const Show& show, CueConfig& cue);
// Whether that is the title, group or id of a piece in the show's library.
bool has_piece(const Show& show, std::string_view name);

}  // namespace notecue
