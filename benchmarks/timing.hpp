#pragma once

#include <benchmark/benchmark.h>

#include "sisq/graph/load_graph.hpp"
#include "sisq/io/progress.hpp"
#include "sisq/model/model.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq::bench {

/// The small-world graph of 20, 24 or 26 nodes, at τ = 0.4.
inline Model small_world(int nodes) {
  return {load_graph(MPI_COMM_WORLD, concat(SISQ_GRAPHS, "/bench", nodes, ".edges")), {.beta = 0.4}};
}

/// Times `job` on the slowest rank. What it returns is reported as `value`, so that rivals can be compared.
template <class Job>
void measure(benchmark::State& state, const Job& job) {
  while (state.KeepRunning()) {
    MPI_Barrier(MPI_COMM_WORLD);
    const Stopwatch watch;
    state.counters["value"] = job();
    state.SetIterationTime(max_over_ranks(MPI_COMM_WORLD, watch.seconds()));
  }
}

}  // namespace sisq::bench

/// All ranks must iterate alike, so the count is fixed.
#define SISQ_BENCHMARK(function, repetitions) \
  BENCHMARK(function)->UseManualTime()->Iterations(1)->Repetitions(repetitions)
