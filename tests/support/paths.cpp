#include "tests/support/paths.hpp"

#include <cstdio>
#include <cstdlib>

namespace notecue::test {

std::filesystem::path source_dir() { return NOTECUE_SOURCE_DIR; }

std::filesystem::path program() { return NOTECUE_PROGRAM; }

std::optional<std::filesystem::path> shared(std::string_view relative) {
  const char* chosen = std::getenv("NOTECUE_SHARED");
  auto path = (chosen != nullptr ? std::filesystem::path(chosen) : source_dir().parent_path() / "shared") / relative;
  if (std::filesystem::exists(path)) return path;
  std::printf("SKIPPED: what needs %s, which is not there\n", path.c_str());
  return std::nullopt;
}

}  // namespace notecue::test
