#include "tests/support/allocations.hpp"

#include <cstddef>

namespace {
thread_local std::uint64_t count = 0;
}

std::uint64_t notecue::test::allocations() noexcept { return count; }

// NOLINTBEGIN(readability-identifier-naming): the names are glibc's and the sanitizers'.
extern "C" {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
// The sanitizers own malloc, and call this from it.
void __sanitizer_malloc_hook(const volatile void* /*block*/, std::size_t /*size*/) { ++count; }
#else
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t items, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) { return ++count, __libc_malloc(size); }
void* calloc(std::size_t items, std::size_t size) { return ++count, __libc_calloc(items, size); }
void* realloc(void* block, std::size_t size) { return ++count, __libc_realloc(block, size); }
void* aligned_alloc(std::size_t alignment, std::size_t size) { return ++count, __libc_memalign(alignment, size); }
#endif
}
// NOLINTEND(readability-identifier-naming)
