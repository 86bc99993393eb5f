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

/// Times a whole series from all infected, in which no pass can skip a state, and reports its steps.
void measure_series(benchmark::State& state, const Model& model, double time, Precision precision,
                    Propagator method = Propagator::chebyshev) {
  const MatrixFreeGenerator generator(MPI_COMM_WORLD, model, NodeClasses::singletons(model.node_count()), {},
                                      precision);
  const StartDistribution start(model.graph(), generator.space(), Start::all());
  const double tolerance = precision == Precision::float32 ? 1e-3 : 1e-10;
  generator.max_exit_rate();
  measure(state, [&] {
    const std::int64_t before = generator.applies();
    const Propagation result = propagate({generator, start, {time}, tolerance}, method);
    state.counters["steps"] = static_cast<double>(generator.applies() - before);
    return result.snapshots[0].census.mean_infected();
  });
}

void chebyshev(benchmark::State& state) {
  measure_series(state, small_world(static_cast<int>(state.range(0))), 1, Precision::float64);
}

void chebyshev_single(benchmark::State& state) {
  measure_series(state, small_world(26), 1, Precision::float32);
}

void leja_single(benchmark::State& state) {
  measure_series(state, small_world(26), 0.25, Precision::float32, Propagator::leja);
}

void uniformization(benchmark::State& state) {
  measure_series(state, small_world(26), 0.1, Precision::float64, Propagator::uniformization);
}

void chebyshev_by_size(benchmark::State& state) {
  const Model model(load_graph(MPI_COMM_WORLD, concat("ws:", state.range(0), ",6,0.3")), {.beta = 0.4});
  measure_series(state, model, 0.25, Precision::float64);
}

/// Times one pass over two vectors that are already in memory.
template <class Pass>
void measure_pass(benchmark::State& state, const Pass& pass) {
  const MatrixFreeGenerator generator(MPI_COMM_WORLD, small_world(26), NodeClasses::singletons(26));
  const auto x = generator.create_vector();
  const auto y = generator.create_vector();
  check(VecSet(x, 0x1p-26));
  check(VecSet(y, 0x1p-26));
  pass(generator, x, y);
  measure(state, [&] {
    pass(generator, x, y);
    return 0.0;
  });
}

void product(benchmark::State& state) {
  measure_pass(state, [](const Generator& generator, Vec x, Vec y) { generator.apply(Side::forward, x, y); });
}

void axpy(benchmark::State& state) {
  measure_pass(state, [](const Generator& /*generator*/, Vec x, Vec y) { check(VecAXPY(y, 0.5, x)); });
}

SISQ_BENCHMARK(transient_sisq, 5);
SISQ_BENCHMARK(transient_mfn, 1);
SISQ_BENCHMARK(chebyshev, 1)->Arg(24)->Arg(26);
SISQ_BENCHMARK(chebyshev_single, 1);
SISQ_BENCHMARK(leja_single, 1);
SISQ_BENCHMARK(uniformization, 1);
SISQ_BENCHMARK(chebyshev_by_size, 1)->DenseRange(24, 30, 2);
SISQ_BENCHMARK(product, 5);
SISQ_BENCHMARK(axpy, 9);

}  // namespace
}  // namespace sisq::bench
