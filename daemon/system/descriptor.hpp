#pragma once
#include <unistd.h>

#include <cerrno>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

namespace notecue {

// Owns a file descriptor.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) noexcept : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }

  [[nodiscard]] int get() const noexcept { return number_; }
  explicit operator bool() const noexcept { return number_ >= 0; }

 private:
  int number_ = -1;
};

inline std::string error_text(int error = errno) { return std::generic_category().message(error); }

// Blocks until all is written. False, with errno set, if it cannot be.
bool write_all(int descriptor, std::string_view bytes) noexcept;
// Makes the folder's new and removed names outlast a power cut, where the file system allows.
void sync_folder(const std::string& path) noexcept;
// Puts the bytes in place of a file of the daemon's own, by way of draft_of(path), in one step that outlasts a power
// cut. Blocks. Returns 0 or an errno. For a user's files there is rewrite_file().
int replace_file(const std::string& path, std::string_view bytes);
inline std::string draft_of(const std::string& path) { return path + ".new"; }

}  // namespace notecue
