#pragma once

#include <csignal>

#include <array>
#include <atomic>
#include <functional>
#include <thread>

// What SIGINT, SIGTERM and SIGUSR1 do. A second SIGINT ends the process at once; a second SIGTERM, which
// batch systems and mpiexec send of themselves, does not.
namespace sisq {

/// While one lives, those signals ask the process to stop, and do not end it.
class CaughtSignals {
 public:
  static constexpr std::array signals{SIGINT, SIGTERM, SIGUSR1};

  CaughtSignals();
  CaughtSignals(const CaughtSignals&) = delete;
  CaughtSignals& operator=(const CaughtSignals&) = delete;
  ~CaughtSignals();

 private:
  std::array<struct sigaction, signals.size()> earlier_{};
};

/// Held by a loop that looks for a request itself, and stops in good order.
class StopPoller {
 public:
  StopPoller();
  StopPoller(const StopPoller&) = delete;
  StopPoller& operator=(const StopPoller&) = delete;
  ~StopPoller();

  static bool is_asked();
  /// Says that the loop is about to throw, on this rank's request or another's.
  static void accept();

 private:
  CaughtSignals caught_;
};

/// Answers a request that no StopPoller takes: a thread of its own calls `last_words`, removes unfinished
/// files and ends the process with Status::interrupted. So any computation can be stopped, and none has to
/// look.
class StopWatcher {
 public:
  /// `last_words` must not call MPI or PETSc.
  explicit StopWatcher(std::function<void()> last_words);
  StopWatcher(const StopWatcher&) = delete;
  StopWatcher& operator=(const StopWatcher&) = delete;
  ~StopWatcher();

 private:
  void watch() const;

  CaughtSignals caught_;
  std::function<void()> last_words_;
  std::atomic<bool> is_over_ = false;
  std::thread thread_;
};

/// Whether a StopPoller has taken a request since the StopWatcher began.
bool stop_is_accepted();

}  // namespace sisq
