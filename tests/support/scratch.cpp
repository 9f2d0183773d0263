#include "tests/support/scratch.hpp"

#include <cerrno>
#include <cstdlib>
#include <fstream>

namespace notecue::test {

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "notecue-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::system_error(errno, std::generic_category(), name);
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(const std::filesystem::path& name, std::string_view bytes) const {
  std::filesystem::path file = path_ / name;
  std::filesystem::create_directories(file.parent_path());
  std::ofstream out(file, std::ios::binary);
  out.exceptions(std::ios::failbit | std::ios::badbit);
  out << bytes << std::flush;
  return file;
}

}  // namespace notecue::test
