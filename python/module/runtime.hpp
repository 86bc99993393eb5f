#pragma once

#include <pybind11/pybind11.h>

#include <functional>

// MPI and PETSc inside a Python process. They start at the first computation, so importing sisq does nothing
// that another package could mind.
namespace sisq::python {

/// Calls `work` without the interpreter's lock, after any other thread's, with PETSc running. The library's
/// errors become Python's.
void run_in_library(const std::function<void()>& work);

/// For the end of the interpreter, after all other work.
void stop_library();

}  // namespace sisq::python
