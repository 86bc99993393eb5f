#include "buffers.hpp"

#include <array>

namespace sisq::python {
namespace {

template <class Number>
pybind11::buffer_info buffer_of(const StateVector& state) {
  // The host is the only owner that is left, so it may write.
  return {const_cast<Number*>(static_cast<const Number*>(state.entries.get())), state.size};
}

}  // namespace

void bind_states(pybind11::module_& module) {
  pybind11::class_<StateVector>(module, "State", pybind11::buffer_protocol())
      .def_buffer([](const StateVector& state) {
        return state.precision == Precision::float32 ? buffer_of<float>(state) : buffer_of<double>(state);
      });
  const auto entries = std::make_shared<std::array<double, 3>>(std::array{1.0, 2.0, 3.0});
  module.attr("sample_state") = StateVector{entries, std::ssize(*entries)};
}

}  // namespace sisq::python
