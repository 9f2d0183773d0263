#include "daemon/system/descriptor.hpp"

#include <fcntl.h>
#include <poll.h>

#include <cstdio>

namespace notecue {

bool write_all(int descriptor, std::string_view bytes) noexcept {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {  // whoever shares the descriptor has made it non-blocking
      pollfd wanted{descriptor, POLLOUT, 0};
      ::poll(&wanted, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

void sync_folder(const std::string& path) noexcept {
  ::fsync(Descriptor(::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)).get());
}

int replace_file(const std::string& path, std::string_view bytes) {
  const std::string draft = draft_of(path);
  const Descriptor file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666));
  if (!file || !write_all(file.get(), bytes) || ::fsync(file.get()) != 0 ||
      ::rename(draft.c_str(), path.c_str()) != 0) {
    const int error = errno;
    if (file) ::unlink(draft.c_str());
    return error;
  }
  sync_folder(path.substr(0, path.rfind('/') + 1) + '.');
  return 0;
}

}  // namespace notecue
