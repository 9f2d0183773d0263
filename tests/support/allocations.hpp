#pragma once
#include <cstdint>

namespace notecue::test {

// How often the calling thread has allocated so far. It counts malloc, so C libraries are seen too.
std::uint64_t allocations() noexcept;

}  // namespace notecue::test
