#pragma once

namespace sisq {

/// Removes what the living AtomicFiles have written so far, for a process that is about to end. Any thread
/// may call it.
void remove_unfinished_files();

}  // namespace sisq
