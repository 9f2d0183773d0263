#include "config/formats/read_file.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "config/input_error.hpp"
#include "config/text.hpp"

namespace notecue {
namespace {

// A day of piano playing is about 5 MB. The limit stops a video or /dev/zero from filling the memory.
constexpr std::size_t most_megabytes = 256;

[[noreturn]] void fail(const std::filesystem::path& path, int error) {
  const std::string place = path.empty() ? "\"\"" : printable(path.string());
  if (error == ENOENT) throw InputError(place, "there is no such file", "Check its name and folder");
  if (error == EISDIR) throw InputError(place, "this is a folder", "Name a file in it");
  if (error == EFBIG) {
    throw InputError(place, "it is larger than " + std::to_string(most_megabytes) + " MB",
                     "Check that it is the right file, or split it");
  }
  throw InputError(place, "it cannot be read: " + std::generic_category().message(error),
                   "Check its path and permissions");
}

}  // namespace

std::string read_file(const std::filesystem::path& path) {
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"));
  if (!file) fail(path, errno);
  std::string bytes;
  std::error_code not_regular;
  if (const auto size = std::filesystem::file_size(path, not_regular); !not_regular) {
    if (size > most_megabytes << 20U) fail(path, EFBIG);
    bytes.reserve(size);
  }
  std::array<char, 16384> block;
  while (const std::size_t size = std::fread(block.data(), 1, block.size(), file.get())) {
    if (bytes.size() + size > most_megabytes << 20U) fail(path, EFBIG);
    bytes.append(block.data(), size);
  }
  if (std::ferror(file.get()) != 0) fail(path, errno);
  return bytes;
}

std::string decode_text(std::string bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  const bool marked = bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
  // Without a mark, UTF-16 shows by a zero in each of its first two characters.
  const auto zeros_from = [&](std::size_t at) { return bytes.size() >= 4 && bytes[at] == 0 && bytes[at + 2] == 0; };
  if (!marked && zeros_from(0) == zeros_from(1)) return bytes;
  const bool little_endian = marked ? bytes[0] == '\xFF' : zeros_from(1);
  const auto unit_at = [&](std::size_t at) -> char32_t {
    const char32_t first = static_cast<unsigned char>(bytes[at]);
    const char32_t second = static_cast<unsigned char>(bytes[at + 1]);
    return little_endian ? second << 8U | first : first << 8U | second;
  };
  std::string text;
  for (std::size_t at = marked ? 2 : 0; at + 1 < bytes.size(); at += 2) {
    char32_t character = unit_at(at);
    if ((character & 0xFC00U) == 0xD800 && at + 3 < bytes.size()) {
      at += 2;
      character = 0x10000 + ((character & 0x3FFU) << 10U | (unit_at(at) & 0x3FFU));
    }
    append_utf8(text, character);
  }
  return text;
}

}  // namespace notecue
