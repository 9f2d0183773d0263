#pragma once

// A page fault costs as much as all the work for a note, and on an SD card a thousand times more. Neither call can
// fail: each does what the system allows.
namespace notecue {

// Brings the program's own code into memory, and keeps it there through any silence.
void keep_code_resident() noexcept;
// Brings in as much of this thread's stack as a note needs.
void touch_stack() noexcept;

}  // namespace notecue
