#include <slepceps.h>

#include "sisq/analysis/spectrum.hpp"
#include "sisq/analysis/survival.hpp"
#include "sisq/generator/assembled.hpp"
#include "timing.hpp"

namespace sisq::bench {
namespace {

/// Runs `solve` on Q of the 20-node graph, with the healthy state's row replaced by one of `diagonal` alone.
template <class Solve>
void measure_stock(benchmark::State& state, double diagonal, const Solve& solve) {
  measure(state, [&] {
    const AssembledGenerator generator(MPI_COMM_WORLD, small_world(20),
                                       ordered_space(NodeClasses::singletons(20), Ordering::binary));
    Mat matrix = generator.matrix(Side::backward);
    check(MatSetValue(matrix, healthy_state, healthy_state, diagonal, INSERT_VALUES));
    check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    return solve(generator, matrix);
  });
}

void survival_sisq(benchmark::State& state) {
  measure(state, [] { return survival(MPI_COMM_WORLD, small_world(20), Start::all()).mean.value(); });
}

void survival_22(benchmark::State& state) {
  const Model model(load_graph(MPI_COMM_WORLD, "ws:22,6,0.3"), {.beta = 0.4});
  measure(state, [&] { return survival(MPI_COMM_WORLD, model, Start::all()).mean.value(); });
}

Model households() {
  return {load_graph(MPI_COMM_WORLD, concat(SISQ_GRAPHS, "/households24.edges")), {.beta = 1}};
}

/// The argument is 1 for six weakly linked households, and 0 for the small world.
Model of_24_nodes(const benchmark::State& state) {
  return state.range(0) == 1 ? households() : small_world(24);
}

void survival_24(benchmark::State& state) {
  measure(state, [&] { return survival(MPI_COMM_WORLD, of_24_nodes(state), Start::all()).mean.value(); });
}

void decay_24(benchmark::State& state) {
  measure(state, [&] { return spectrum(MPI_COMM_WORLD, of_24_nodes(state)).decay_rate.value(); });
}

void survival_gmres(benchmark::State& state) {
  measure_stock(state, -1, [](const Generator& generator, Mat matrix) {
    const auto right_side = generator.create_vector();
    const auto means = generator.create_vector();
    check(VecSet(right_side, -1));
    set_entry(right_side, healthy_state, 0);
    Owned<KSP> ksp;
    check(KSPCreate(MPI_COMM_WORLD, ksp.put()));
    check(KSPSetOperators(ksp, matrix, matrix));
    check(KSPSetTolerances(ksp, 1e-10, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    check(KSPSolve(ksp, right_side, means));
    return entry_of(means, generator.space().size() - 1);
  });
}

void decay_sisq(benchmark::State& state) {
  measure(state, [] { return spectrum(MPI_COMM_WORLD, small_world(20)).decay_rate.value(); });
}

void decay_krylov_schur(benchmark::State& state) {
  measure_stock(state, -20, [](const Generator& /*generator*/, Mat matrix) {
    Owned<EPS> eps;
    double root = 0;
    check(EPSCreate(MPI_COMM_WORLD, eps.put()));
    check(EPSSetOperators(eps, matrix, nullptr));
    check(EPSSetWhichEigenpairs(eps, EPS_LARGEST_REAL));
    check(EPSSetTolerances(eps, 1e-10, PETSC_DEFAULT));
    check(EPSSolve(eps));
    check(EPSGetEigenvalue(eps, 0, &root, nullptr));
    return -root;
  });
}

SISQ_BENCHMARK(survival_22, 5);
SISQ_BENCHMARK(survival_sisq, 5);
SISQ_BENCHMARK(survival_24, 1)->Arg(0)->Arg(1);
SISQ_BENCHMARK(decay_24, 1)->Arg(0)->Arg(1);
SISQ_BENCHMARK(survival_gmres, 1);
SISQ_BENCHMARK(decay_sisq, 5);
SISQ_BENCHMARK(decay_krylov_schur, 1);

}  // namespace
}  // namespace sisq::bench
