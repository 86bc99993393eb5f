#pragma once

#include <pybind11/pybind11.h>

#include <span>

#include "sisq/space/state_file.hpp"

// Arrays cross as buffers (PEP 3118). pybind11's own arrays read NumPy's structures, whose layout depends on
// NumPy's version at run time.
namespace sisq::python {

/// The entries of a vector without gaps, for as long as it lives. They can be written unless they are const.
template <class Number>
std::span<Number> entries_of(const pybind11::buffer& vector) {
  const pybind11::buffer_info info = vector.request(!std::is_const_v<Number>);
  constexpr auto bytes = static_cast<pybind11::ssize_t>(sizeof(Number));
  if (info.ndim != 1 || info.itemsize != bytes || (info.size > 1 && info.strides[0] != bytes) ||
      (info.format == "d") != std::is_floating_point_v<Number>)
    throw pybind11::type_error("the array is not a vector of the expected type, without gaps");
  return {static_cast<Number*>(info.ptr), static_cast<std::size_t>(info.size)};
}

/// The class State, which lends the entries of a StateVector to NumPy, and a sample of it.
void bind_states(pybind11::module_& module);

}  // namespace sisq::python
