#include "sisq/io/progress.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <iostream>
#include <optional>

#include "io/job_progress.hpp"
#include "petsc/interruption.hpp"
#include "sisq/io/text.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

/// A terminal's one line is rewritten this often, in seconds.
constexpr double terminal_interval = 0.5;
/// A log gets a new line at growing intervals, of at most this many times the first delay.
constexpr double longest_interval = 24;
/// Nothing that is still running is called done.
constexpr double largest_fraction = 0.99;

constexpr std::string_view wipe_line = "\r\033[K";

struct JobClock {
  std::size_t done = 0;
  std::size_t count = 1;
  Stopwatch watch = {};
  double next_report = 0;
};

/// An empty line wipes the last one.
std::function<void(const std::string&)> print_line;
std::function<void(const std::string&)> print_warning;
double progress_delay = 0;
bool is_on_terminal = false;
std::atomic<bool> line_is_shown = false;
std::optional<JobClock> job_clock;
Progress* outermost_open_task = nullptr;

bool is_due(double elapsed, double& next_report) {
  if (!print_line || elapsed < next_report) return false;
  next_report =
      elapsed + (is_on_terminal ? terminal_interval
                                : std::clamp(elapsed / 2, progress_delay, longest_interval * progress_delay));
  return true;
}

void print_progress(const std::string& task, double elapsed, double fraction) {
  std::string line = concat(task, ": ", format_duration(elapsed), " so far");
  if (fraction > 0) {
    fraction = std::min(fraction, largest_fraction);
    line += concat(", ", static_cast<int>(100 * fraction), "% done, about ",
                   format_duration(elapsed * (1 - fraction) / fraction), " remaining");
  }
  print_line(line);
  line_is_shown = is_on_terminal;
}

void report_job(JobClock& job, const std::string& task, double fraction_of_run) {
  const double elapsed = job.watch.seconds();
  if (job.done == job.count || !is_due(elapsed, job.next_report)) return;
  print_progress(
      concat("run ", job.done + 1, " of ", job.count, task.empty() ? "" : " (" + task + ")"), elapsed,
      (static_cast<double>(job.done) + std::min(fraction_of_run, 1.0)) / static_cast<double>(job.count));
}

}  // namespace

void show_progress(std::ostream* stream, double delay) {
  if (stream == nullptr) return show_progress_by(nullptr, false, delay);
  const bool rewrites = stream == &std::cerr && isatty(STDERR_FILENO) != 0;
  show_progress_by(
      [=](const std::string& line) {
        *stream << (rewrites ? concat(wipe_line, line) : line + '\n') << std::flush;
      },
      rewrites, delay,
      [=](const std::string& warning) { *stream << "note: " + warning + '\n'
                                                << std::flush; });
}

void show_progress_by(std::function<void(const std::string&)> print, bool rewrites, double delay,
                      std::function<void(const std::string&)> warn) {
  print_warning = std::move(warn);
  print_line = std::move(print);
  progress_delay = delay;
  is_on_terminal = rewrites;
  job_clock.reset();
  outermost_open_task = nullptr;
}

void report_runs_done(std::size_t done, std::size_t count) {
  if (count == 1) return;
  JobClock& job =
      job_clock ? *job_clock : job_clock.emplace(JobClock{.count = count, .next_report = progress_delay});
  job.done = done;
  report_job(job, "", 0);
}

void clear_progress_line() {
  if (line_is_shown.exchange(false)) print_line("");
}

void warn_early(const std::string& warning) {
  clear_progress_line();
  if (print_warning) print_warning(warning);
}

OpenEndedTask::OpenEndedTask(std::string task) : progress_(std::move(task)) {
  if (outermost_open_task == nullptr) outermost_open_task = &progress_;
}

OpenEndedTask::~OpenEndedTask() {
  if (outermost_open_task == &progress_) outermost_open_task = nullptr;
}

Progress::Progress(std::string task) : task_(std::move(task)), next_report_(progress_delay) {}

void Progress::report(double fraction) {
  if (outermost_open_task != nullptr && outermost_open_task != this) return outermost_open_task->report(0);
  check_interruption();
  if (!print_line) return;
  if (job_clock) return report_job(*job_clock, task_, fraction);
  if (const double elapsed = watch_.seconds(); is_due(elapsed, next_report_))
    print_progress(task_, elapsed, fraction);
}

}  // namespace sisq
