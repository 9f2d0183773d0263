#include "daemon/system/residence.hpp"

#include <link.h>
#include <sys/mman.h>

#include <array>
#include <span>

namespace notecue {

void keep_code_resident() noexcept {
  const auto lock = [](dl_phdr_info* object, std::size_t /*size*/, void* /*data*/) {
    for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
      if (segment.p_type != PT_LOAD || (segment.p_flags & PF_X) == 0) continue;
      // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers
      ::mlock(reinterpret_cast<const void*>(object->dlpi_addr + segment.p_vaddr), segment.p_memsz);
    }
    return 1;  // the program comes first, and its libraries are mostly unused
  };
  ::dl_iterate_phdr(lock, nullptr);
}

[[gnu::noinline]] void touch_stack() noexcept {
  std::array<volatile char, std::size_t{48} << 10> room;
  for (std::size_t at = 0; at < room.size(); at += 1024) room[at] = 0;
}

}  // namespace notecue
