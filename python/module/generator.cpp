#include "bindings.hpp"
#include "buffers.hpp"
#include "runtime.hpp"
#include "sisq/cli/questions.hpp"
#include "sisq/generator/row_builder.hpp"
#include "turns.hpp"

namespace sisq::python {
namespace {

template <class Number>
Number* with_size(std::span<Number> entries, Index size) {
  if (std::ssize(entries) != size) throw BadInput("the vector has ", entries.size(), " entries, not ", size);
  return entries.data();
}

/// Q on all 2^N states, on this rank alone.
class WholeGenerator {
 public:
  explicit WholeGenerator(const Request& request) {
    HostedCall call = request.call;
    call.take_note = [&](const std::string& note) { notes.push_back(note); };
    Program program = generator_program();
    program.body = [&](Driver& driver) {
      use_exact_prevalence(driver, {});
      driver.sweep([&](const Run& run) {
        if (run.count > 1) throw BadInput("a generator takes one rate, not a list");
        labels = run.model.graph().labels();
        plan_.emplace(run.comm, run.model,
                      Settings{.symmetry = Symmetry::none, .operator_kind = Operator::matrix_free});
        plan_->commit("the generator", {.vectors = 2});
        generator_ = plan_->build_generator();
        return Record();
      });
    };
    run_in_library([&] {
      if (const std::exception_ptr failure = run_hosted(program, call).failure)
        std::rethrow_exception(failure);
    });
  }
  WholeGenerator(const WholeGenerator&) = delete;
  WholeGenerator& operator=(const WholeGenerator&) = delete;
  ~WholeGenerator() {
    // Once PETSc has stopped, the process is ending and takes the memory with it.
    run_exclusively([&] { PetscFinalizeCalled ? (void)generator_.release() : generator_.reset(); });
  }

  Index size() const { return generator_->space().size(); }

  void multiply(const py::buffer& x, const py::buffer& y, bool transposed) const {
    const std::array<const double*, 2> entries{with_size(entries_of<const double>(x), size()),
                                               with_size(entries_of<double>(y), size())};
    run_in_library([&] {
      std::array<Owned<Vec>, 2> vectors;
      for (std::size_t i = 0; i < vectors.size(); ++i)
        check(VecCreateSeqWithArray(generator_->comm(), 1, size(), entries.at(i), vectors.at(i).put()));
      generator_->apply(transposed ? Side::forward : Side::backward, vectors[0], vectors[1]);
    });
  }

  /// At least the number of entries. Throws LimitExceeded if so many do not fit.
  Index most_entries() const {
    const Index most = size() * (1 + most_neighbours(generator_->rates().sizes()));
    if (!plan_ || !plan_->fits({.vectors = 2.0 * static_cast<double>(most) / static_cast<double>(size())}))
      throw LimitExceeded("the entries of Q on ", size(),
                          " states do not fit in memory; use it as an operator");
    return most;
  }

  void compress_rows(const py::buffer& values, const py::buffer& columns, const py::buffer& starts) const {
    const Index most = most_entries();
    double* value = with_size(entries_of<double>(values), most);
    Index* column = with_size(entries_of<Index>(columns), most);
    Index* start = with_size(entries_of<Index>(starts), size() + 1);
    run_in_library([&] {
      RowBuilder rows(generator_->space(), generator_->rates());
      Index count = start[0] = 0;
      for (Index row = 0; row < size(); start[++row] = count) {
        column[count] = row;
        value[count++] = -rows.select(row).total();
        for (const RowBuilder::Entry& entry : rows.entries(Side::backward)) {
          column[count] = entry.column;
          value[count++] = entry.rate;
        }
      }
    });
  }

  std::vector<std::string> labels;
  Notes notes;

 private:
  std::optional<Plan> plan_;
  std::unique_ptr<Generator> generator_;
};

}  // namespace

const Program& generator_program() {
  static const Program program{.name = "sisq-generator",
                               .description = {},
                               .needs = {.start = Needs::StartDefault::no_start},
                               .body = [](Driver& /*driver*/) {}};
  return program;
}

void bind_generator(py::module_& module) {
  py::class_<WholeGenerator>(module, "Generator")
      .def(py::init<const Request&>())
      .def_readonly("labels", &WholeGenerator::labels)
      .def_readonly("notes", &WholeGenerator::notes)
      .def("size", &WholeGenerator::size)
      .def("multiply", &WholeGenerator::multiply)
      .def("most_entries", &WholeGenerator::most_entries)
      .def("compress_rows", &WholeGenerator::compress_rows);
}

}  // namespace sisq::python
