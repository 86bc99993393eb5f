// sisq._core: what the Python package needs of the library. python/sisq/_core.pyi describes it.
#include "bindings.hpp"
#include "buffers.hpp"
#include "runtime.hpp"
#include "sisq/petsc/session.hpp"
#include "turns.hpp"

PYBIND11_MODULE(_core, module) {
  namespace py = pybind11;
  py::register_exception_translator([](std::exception_ptr failure) {
    try {
      std::rethrow_exception(std::move(failure));
    } catch (const sisq::Error& error) {
      // A message may quote bytes of a file that are not UTF-8.
      const py::object raised =
          py::module_::import("sisq._errors")
              .attr("error_of")(static_cast<int>(error.status()), py::bytes(error.what()));
      PyErr_SetObject(raised.get_type().ptr(), raised.ptr());
    }
  });
  module.attr("version") = sisq::version();
  sisq::python::bind_states(module);
  sisq::python::bind_programs(module);
  sisq::python::bind_generator(module);
  sisq::python::watch_interpreter(sisq::python::stop_library);
}
