#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "sisq/io/progress.hpp"

// Visible outside the library for the Python module or the tests alone.
#pragma GCC visibility push(default)
namespace sisq {

/// Like show_progress(), for a host that prints each line itself. If each `rewrites` the last, they come more
/// often, and an empty one wipes it. `warn` takes the early warnings.
void show_progress_by(std::function<void(const std::string&)> print, bool rewrites, double delay,
                      std::function<void(const std::string&)> warn = nullptr);

/// Makes the tasks that follow report as a part of a job, of whose `count` runs `done` are finished. The
/// clock of the job starts at the first call.
void report_runs_done(std::size_t done, std::size_t count);

/// A task that takes an unknown number of smaller ones. While it lives it reports in their place, as their
/// estimates of the time that remains would mislead.
class OpenEndedTask {
 public:
  explicit OpenEndedTask(std::string task);
  OpenEndedTask(const OpenEndedTask&) = delete;
  OpenEndedTask& operator=(const OpenEndedTask&) = delete;
  ~OpenEndedTask();

 private:
  Progress progress_;
};

/// Says at once, where progress is shown, what a user would otherwise learn only after a long wait.
void warn_early(const std::string& warning);

/// Wipes the line of progress from a terminal. Call it before printing anything else there.
void clear_progress_line();

}  // namespace sisq
#pragma GCC visibility pop
