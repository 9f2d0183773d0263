#include "daemon/system/memory_lock.hpp"

#include <link.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <span>

namespace notecue {

void keep_heap_compact() noexcept {
#ifdef __GLIBC__
  // Only the first arena can be trimmed in full, and left alone the threshold rises with every large block freed.
  ::mallopt(M_ARENA_MAX, 1);
  ::mallopt(M_MMAP_THRESHOLD, 128 << 10);
#endif
}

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

int lock_memory() noexcept { return ::mlockall(MCL_CURRENT | MCL_ONFAULT) == 0 ? 0 : errno; }

void touch_heap() noexcept {
#if defined(__GLIBC__) && defined(MADV_POPULATE_WRITE)
  constexpr std::size_t most = std::size_t{32} << 20;  // room for two shows of about a thousand patterns
  const std::size_t size = ::mallinfo2().arena;
  if (size > most) return;
  char* const start = static_cast<char*>(::sbrk(0)) - size;
  const std::size_t into_page = reinterpret_cast<std::uintptr_t>(start) % static_cast<std::size_t>(::getpagesize());
  ::madvise(start - into_page, size + into_page, MADV_POPULATE_WRITE);
#endif
}

void trim_heap() noexcept {
#ifdef __GLIBC__
  constexpr std::size_t small = std::size_t{16} << 20;  // room for two shows of a few hundred patterns
  if (::mallinfo2().arena <= small) return;
  ::munlockall();
  keep_code_resident();
  ::malloc_trim(0);
#endif
}

[[gnu::noinline]] void touch_stack() noexcept {
  std::array<volatile char, std::size_t{48} << 10> room;
  for (std::size_t at = 0; at < room.size(); at += 1024) room[at] = 0;
}

}  // namespace notecue
