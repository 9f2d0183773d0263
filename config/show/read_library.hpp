#pragma once
#include <string_view>
#include <unordered_map>

#include "config/show/show.hpp"
#include "config/show/value.hpp"

// [library], and the cues on its pieces. Each call throws InputError.
namespace notecue {

// `show` has its inputs. Reads the library itself too.
void read_library(const Value& root, const std::filesystem::path& folder, Show& show);
// Only the log's path, which must be there.
std::filesystem::path read_log_path(const Value& root, const std::filesystem::path& folder);

// The pieces of a show's library, by title, group and id. The show must outlive it.
class PieceIndex {
 public:
  explicit PieceIndex(const Show& show) : library_(show.library ? show.library->pieces.get() : nullptr) {}

  [[nodiscard]] bool has(std::string_view name) const { return names().contains(name); }
  // A cue's `piece`.
  void read_into(const Value& piece, CueConfig& cue) const;

 private:
  using Names = std::unordered_map<std::string_view, std::string_view>;  // to the work_name()
  const Names& names() const;

  const identify::Library* library_;
  mutable Names names_;  // filled at the first look-up, as most shows make none
};

}  // namespace notecue
