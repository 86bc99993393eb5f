#include "io/stop_request.hpp"

#include <semaphore.h>
#include <unistd.h>

#include <chrono>

#include "io/unfinished_files.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

/// Between two loops that poll, there is a moment without any. The watcher waits for several such spans in a
/// row.
constexpr std::chrono::milliseconds poller_gap(25);
constexpr int gaps_to_wait = 2;

std::atomic<bool> is_requested = false;
std::atomic<bool> was_interrupted = false;
std::atomic<bool> is_accepted = false;
std::atomic<int> poller_count = 0;

/// A signal handler may post a semaphore, and do little else.
sem_t& watcher_bell() {
  static sem_t bell;
  [[maybe_unused]] static const int status = sem_init(&bell, 0, 0);
  return bell;
}

void request_stop(int signal) {
  if (signal == SIGINT && was_interrupted.exchange(true)) _exit(static_cast<int>(Status::interrupted));
  is_requested = true;
  sem_post(&watcher_bell());
}

}  // namespace

CaughtSignals::CaughtSignals() {
  watcher_bell();
  struct sigaction action {};
  action.sa_handler = request_stop;
  action.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals.at(i), &action, &earlier_.at(i));
}

CaughtSignals::~CaughtSignals() {
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals.at(i), &earlier_.at(i), nullptr);
}

StopPoller::StopPoller() { ++poller_count; }
StopPoller::~StopPoller() { --poller_count; }

bool StopPoller::is_asked() { return is_requested; }

void StopPoller::accept() {
  is_accepted = true;
  is_requested = was_interrupted = false;
}

bool stop_is_accepted() { return is_accepted; }

StopWatcher::StopWatcher(std::function<void()> last_words) : last_words_(std::move(last_words)) {
  is_accepted = false;
  thread_ = std::thread([this] { watch(); });
}

StopWatcher::~StopWatcher() {
  is_over_ = true;
  sem_post(&watcher_bell());
  thread_.join();
}

void StopWatcher::watch() const {
  while (!is_over_ && !is_requested) sem_wait(&watcher_bell());
  for (int gaps = 0; gaps < gaps_to_wait && !is_over_; gaps = poller_count > 0 ? 0 : gaps + 1)
    std::this_thread::sleep_for(poller_gap);
  if (is_over_ || is_accepted) return;
  last_words_();
  if (is_accepted) return;
  remove_unfinished_files();
  _exit(static_cast<int>(Status::interrupted));
}

}  // namespace sisq
