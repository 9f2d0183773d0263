#pragma once

// A page fault costs as much as all the work for a note, and on an SD card a thousand times more. Each call does
// what the system allows.
namespace notecue {

// Has the allocator give back what a reload frees. Call it before any thread is started.
void keep_heap_compact() noexcept;
// Brings the program's own code into memory, and keeps it there through any silence.
void keep_code_resident() noexcept;
// Keeps every page of the present mappings in memory once it is used. Returns 0 or an errno. Later mappings are left
// out, so that a limit on locked memory can never make an allocation fail.
int lock_memory() noexcept;
// Brings in all of the heap, unless that is huge, since a new show has room reserved there that nothing has written to
// yet.
void touch_heap() noexcept;
// Gives back the free parts of a large heap. For that it unlocks all but the code, so lock_memory() must follow. A
// small heap stays as it is, for the next reload to use.
void trim_heap() noexcept;
// Brings in as much of this thread's stack as a note needs.
void touch_stack() noexcept;

}  // namespace notecue
