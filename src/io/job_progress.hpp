#pragma once

#include <cstddef>

namespace sisq {

/// Makes the tasks that follow report as a part of a job, of whose `count` runs `done` are finished. The
/// clock of the job starts at the first call.
void report_runs_done(std::size_t done, std::size_t count);

/// Wipes the line of progress from a terminal. Call it before printing anything else there.
void clear_progress_line();

}  // namespace sisq
