#include <sstream>

#include "bindings.hpp"
#include "buffers.hpp"
#include "io/job_progress.hpp"
#include "petsc/interruption.hpp"
#include "runtime.hpp"
#include "sisq/io/progress.hpp"
#include "sisq/petsc/collective.hpp"
#include "turns.hpp"

namespace sisq::python {
namespace {

/// Seconds before progress first shows. Someone at a prompt is less patient than a log.
constexpr double progress_delay = 2;

/// Calls into Python from a computation. The first exception there ends it, and is raised afterwards.
class Callbacks {
 public:
  /// Returns whether the computation should end.
  bool call(const std::function<void()>& python) {
    const bool was_called = call_back([&] {
      try {
        if (!raised_) python();
      } catch (const py::error_already_set&) {
        raised_ = std::current_exception();
      }
    });
    return !was_called || raised_ != nullptr;
  }

  bool run_signal_handlers() {
    return call([] {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    });
  }

  void raise_pending() const {
    if (raised_) std::rethrow_exception(raised_);
  }

 private:
  std::exception_ptr raised_;
};

void hold_graph(Request& request, const std::string& name, HeldGraph::Kind kind,
                std::vector<std::string> labels, const py::buffer& sources, const py::buffer& targets,
                const py::buffer& weights) {
  const auto from = entries_of<const int>(sources);
  const auto to = entries_of<const int>(targets);
  const auto strengths = entries_of<const double>(weights);
  if (to.size() != from.size() || strengths.size() != from.size())
    throw py::value_error("each link needs a source, a target and a weight");
  HeldGraph graph{kind, std::move(labels), std::vector<Link>(from.size())};
  for (std::size_t i = 0; i < graph.links.size(); ++i) graph.links[i] = {from[i], to[i], strengths[i]};
  request.call.inputs.graphs[name] = std::move(graph);
}

void hold_state(Request& request, const std::string& name, const py::buffer& values,
                std::vector<std::string> labels) {
  request.kept_alive.push_back(values);
  request.call.inputs.states[name] = {entries_of<const double>(values), std::move(labels)};
}

/// Ranks that each drew a random graph of their own would otherwise solve a mixture of them.
void require_same_on_all_ranks(const Program& program, const HostedCall& call) {
  if (rank_count(call.comm) == 1) return;
  std::string text = program.name;
  const auto add = [&](const std::string& name, std::string_view bytes) {
    text += concat(' ', name, ' ', std::hash<std::string_view>()(bytes));
  };
  const auto add_entries = [&]<class Entry>(const std::string& name, std::span<const Entry> entries) {
    add(name, {reinterpret_cast<const char*>(entries.data()), entries.size_bytes()});
  };
  for (const auto& [name, value] : call.options) add(name, value);
  for (const auto& [name, bytes] : call.inputs.texts) add(name, bytes);
  for (const auto& [name, state] : call.inputs.states) add_entries(name, state.values);
  for (const auto& [name, graph] : call.inputs.graphs) {
    add(name, join(graph.labels, "\n"));
    add_entries(name, std::span(graph.links));
  }
  std::string first = text;
  broadcast(call.comm, first);
  if (max_over_ranks(call.comm, text == first ? 0 : 1) > 0) {
    throw BadInput(
        "the ranks were given different arguments; give all the same, or let each work alone with "
        "comm=mpi4py.MPI.COMM_SELF");
  }
}

py::tuple run(const Program& program, const Request& request, std::optional<MPI_Fint> communicator,
              const py::function& take_note, const py::function& show_line, bool rewrites_line) {
  HostedCall call = request.call;
  Callbacks callbacks;
  call.take_note = [&](const std::string& note) { callbacks.call([&] { take_note(py::bytes(note)); }); };
  HostedAnswer answer;
  std::ostringstream json;
  run_in_library([&] {
    call.comm = communicator ? MPI_Comm_f2c(*communicator) : MPI_COMM_WORLD;
    require_same_on_all_ranks(program, call);
    std::optional<InterruptionScope> interruption;
    if (rank_count(call.comm) == 1) interruption.emplace([&] { return callbacks.run_signal_handlers(); });
    if (rank_of(call.comm) == 0) {
      show_progress_by([&](const std::string& line) { callbacks.call([&] { show_line(line); }); },
                       rewrites_line, progress_delay, call.take_note);
    }
    answer = run_hosted(program, call);
    clear_progress_line();
    show_progress(nullptr);
    if (answer.report && !answer.report->runs.empty()) write_json(*answer.report, json);
  });
  callbacks.raise_pending();
  py::list states;
  for (std::size_t run = 0; answer.report && run < answer.report->runs.size(); ++run)
    states.append(answer.report->runs[run].states);
  py::object failure = py::none();
  if (answer.failure) {
    const Error error = describe(answer.failure);
    failure = py::make_tuple(static_cast<int>(error.status()), py::bytes(error.what()));
  }
  return py::make_tuple(py::bytes(json.str()), states, failure);
}

py::list option_table(const Program& program) {
  std::vector<std::pair<std::string, Options::Spec>> options;
  run_exclusively([&] { options = options_of(program); });
  py::list table;
  for (const auto& [section, spec] : options)
    table.append(py::make_tuple(spec.name, spec.value, spec.meaning, section));
  return table;
}

}  // namespace

void bind_programs(py::module_& module) {
  py::enum_<HeldGraph::Kind>(module, "GraphKind")
      .value("undirected", HeldGraph::Kind::undirected)
      .value("directed", HeldGraph::Kind::directed)
      .value("matrix", HeldGraph::Kind::matrix)
      .value("pairs", HeldGraph::Kind::pairs);
  py::class_<Request>(module, "Request")
      .def(py::init())
      .def("set_option",
           [](Request& request, std::string name, std::string value) {
             request.call.options.emplace_back(std::move(name), std::move(value));
           })
      .def("hold_text", [](Request& request, const std::string& name,
                           std::string text) { request.call.inputs.texts[name] = std::move(text); })
      .def("hold_graph", hold_graph)
      .def("hold_state", hold_state);
  py::class_<Program>(module, "Program")
      .def_readonly("name", &Program::name)
      .def_readonly("description", &Program::description)
      .def("options", option_table)
      .def("run", run);
  module.attr("programs") = py::cast(hosted_programs(), py::return_value_policy::reference);
  module.attr("generator_program") = py::cast(&generator_program(), py::return_value_policy::reference);
}

}  // namespace sisq::python
