#include <slepcmfn.h>

#include "sisq/analysis/transient.hpp"
#include "sisq/generator/assembled.hpp"
#include "sisq/generator/matrix_free.hpp"
#include "timing.hpp"

namespace sisq::bench {
namespace {

void transient_sisq(benchmark::State& state) {
  measure(state,
          [] { return transient(MPI_COMM_WORLD, small_world(20), Start::nodes({0}), {{5}}).prevalence[0]; });
}

void transient_mfn(benchmark::State& state) {
  measure(state, [] {
    const AssembledGenerator generator(MPI_COMM_WORLD, small_world(20),
                                       ordered_space(NodeClasses::singletons(20), Ordering::binary));
    const auto start = generator.create_vector();
    const auto end = generator.create_vector();
    set_entry(start, 1, 1);
    Owned<MFN> mfn;
    FN function = nullptr;
    check(MFNCreate(MPI_COMM_WORLD, mfn.put()));
    check(MFNSetOperator(mfn, generator.matrix(Side::forward)));
    check(MFNGetFN(mfn, &function));
    check(FNSetType(function, FNEXP));
    check(FNSetScale(function, 5, 1));
    check(MFNSetTolerances(mfn, 1e-10, PETSC_DEFAULT));
    check(MFNSolve(mfn, start, end));
    return generator.census(end).mean_infected() / 20;
  });
}

/// Times one pass over two vectors that are already in memory.
template <class Pass>
void measure_pass(benchmark::State& state, const Model& model, const Pass& pass,
                  Precision precision = Precision::float64) {
  const MatrixFreeGenerator generator(MPI_COMM_WORLD, model, NodeClasses::singletons(model.node_count()), {},
                                      precision);
  const auto x = generator.create_vector();
  const auto y = generator.create_vector();
  check(VecSet(x, 0x1p-26));
  check(VecSet(y, 0x1p-26));
  pass(generator, x, y);
  measure(state, [&] { return pass(generator, x, y); });
}

double uniformization_step(const Generator& generator, Vec x, Vec y) {
  Census census;
  generator.apply(Side::forward, x, y, {.product = 0.01, .input = 1, .arithmetic = generator.precision()},
                  &census);
  return census.mean_infected();
}

void step(benchmark::State& state) { measure_pass(state, small_world(26), uniformization_step); }

void step_single(benchmark::State& state) {
  measure_pass(state, small_world(26), uniformization_step, Precision::float32);
}

void transient_24(benchmark::State& state) {
  measure(state,
          [] { return transient(MPI_COMM_WORLD, small_world(24), Start::nodes({0}), {{5}}).prevalence[0]; });
}

void step_by_size(benchmark::State& state) {
  measure_pass(state, {load_graph(MPI_COMM_WORLD, concat("ws:", state.range(0), ",6,0.3")), {.beta = 0.4}},
               uniformization_step);
}

void axpy(benchmark::State& state) {
  measure_pass(state, small_world(26), [](const Generator& /*generator*/, Vec x, Vec y) {
    check(VecAXPY(y, 0.5, x));
    return 0.0;
  });
}

SISQ_BENCHMARK(transient_sisq, 5);
SISQ_BENCHMARK(transient_mfn, 1);
SISQ_BENCHMARK(transient_24, 3);
SISQ_BENCHMARK(step, 9);
SISQ_BENCHMARK(step_single, 9);
SISQ_BENCHMARK(step_by_size, 3)->DenseRange(24, 30, 2);
SISQ_BENCHMARK(axpy, 9);

}  // namespace
}  // namespace sisq::bench
