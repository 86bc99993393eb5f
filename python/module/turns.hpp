#pragma once

#include <pybind11/pybind11.h>

#include <functional>

// PETSc is not thread-safe, so Python's threads take turns in the library. A turn outlasts neither the
// interpreter nor a fork.
namespace sisq::python {

/// Calls `work` without the interpreter's lock, after any other thread's. In a daemon thread it never returns
/// once the interpreter is ending.
void run_exclusively(const std::function<void()>& work);

/// From such work, calls `python` with the interpreter's lock. Returns false instead if the interpreter is
/// ending, and the work should then end too.
bool call_back(const std::function<void()>& python);

/// Registers the handlers for forks and for the end. That one calls `last_work` after all other threads'.
void watch_interpreter(std::function<void()> last_work);

}  // namespace sisq::python
