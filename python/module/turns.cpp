#include "turns.hpp"

#include <unistd.h>

#include <atomic>
#include <mutex>
#include <thread>

#include "petsc/interruption.hpp"
#include "sisq/io/progress.hpp"

namespace sisq::python {
namespace {

namespace py = pybind11;

/// Held for a whole turn, and never waited for with the interpreter's lock. The garbage collector may come
/// back for it from a callback. It is never destroyed, as daemon threads may wait for it to the very end.
std::recursive_mutex* turn_mutex = new std::recursive_mutex;

/// Held during a turn except in its callbacks, at which the library is in order and may be forked. Its holder
/// never waits for the interpreter's lock.
std::mutex computing_mutex;

/// Held around a fork. A thread may lose the interpreter's lock on its way there, and a second one must not
/// then wait with it.
std::mutex forking_mutex;

std::atomic<std::thread::id> ending_thread;

bool is_left_behind() {
  const std::thread::id ending = ending_thread;
  return ending != std::thread::id() && ending != std::this_thread::get_id();
}

void pause_for_fork() {
  {
    const py::gil_scoped_release unlocked;
    forking_mutex.lock();
  }
  computing_mutex.lock();
}

void resume_after_fork() {
  computing_mutex.unlock();
  forking_mutex.unlock();
}

/// The thread whose turn it was does not exist in the child. The scopes that it had opened stay open, and
/// those of later calls nest in them.
void abandon_turn() {
  resume_after_fork();
  turn_mutex = new std::recursive_mutex;
  const InterruptionScope none(nullptr);
  show_progress(nullptr);
}

}  // namespace

void run_exclusively(const std::function<void()>& work) {
  PyThreadState* const thread = PyEval_SaveThread();
  std::unique_lock turn(*turn_mutex);
  std::exception_ptr failure;
  try {
    const std::scoped_lock computing(computing_mutex);
    if (!is_left_behind()) work();
  } catch (...) {
    failure = std::current_exception();
  }
  // An ended interpreter kills a thread that asks for its lock, which aborts the process amid C++ frames.
  if (is_left_behind()) {
    turn.unlock();
    while (true) pause();
  }
  PyEval_RestoreThread(thread);
  if (failure) std::rethrow_exception(failure);
}

bool call_back(const std::function<void()>& python) {
  if (is_left_behind()) return false;
  computing_mutex.unlock();
  const std::unique_ptr<std::mutex, void (*)(std::mutex*)> resume(&computing_mutex,
                                                                  [](std::mutex* mutex) { mutex->lock(); });
  const py::gil_scoped_acquire locked;
  python();
  return true;
}

void watch_interpreter(std::function<void()> last_work) {
  py::module_::import("os").attr("register_at_fork")(
      py::arg("before") = py::cpp_function(pause_for_fork),
      py::arg("after_in_parent") = py::cpp_function(resume_after_fork),
      py::arg("after_in_child") = py::cpp_function(abandon_turn));
  py::module_::import("atexit").attr("register")(py::cpp_function([work = std::move(last_work)] {
    ending_thread = std::this_thread::get_id();
    run_exclusively(work);
  }));
}

}  // namespace sisq::python
