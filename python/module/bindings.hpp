#pragma once

#include <pybind11/stl.h>

#include "cli/hosted.hpp"

namespace sisq::python {

namespace py = pybind11;

/// The options and the inputs of one call, as Python gives them.
struct Request {
  HostedCall call;
  std::vector<py::object> kept_alive;  ///< What the inputs point into.
};

/// The class Request, and the functions that list and run the programs.
void bind_programs(py::module_& module);

/// The class Generator.
void bind_generator(py::module_& module);

/// The program behind that class, which only states a problem.
const Program& generator_program();

}  // namespace sisq::python
