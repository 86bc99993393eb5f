#pragma once

#include "sisq/solve/long_run.hpp"

// Each returns the accuracy that it reached, which the caller holds against the tolerance.
namespace sisq {

Passage passage_by_elimination(const PassageQuestion& question);
Passage passage_by_iteration(const PassageQuestion& question, const SolveControl& control);

struct SteadySolution {
  SteadyState state;
  double rate_error;
};

SteadySolution steady_by_elimination(const Generator& generator, double tolerance);
SteadySolution steady_by_iteration(const Generator& generator, const SolveControl& control);

/// Improves a quasi-stationary state that is ill conditioned, if it can. Takes `refinement_vectors` more.
void refine_quasi_stationary(const Generator& generator, const SolveControl& control,
                             SteadySolution& solution);
constexpr int refinement_vectors = 4;

constexpr const char* unresolved_slow_modes =
    "the chain has more slow modes than the coarse correction can resolve; study its communities one by one, "
    "or "
    "use sisq-simulate";

/// Throws NotConverged, with what would help, unless `accuracy` meets the tolerance.
void require_accuracy(Accuracy accuracy, const SolveControl& control, const Generator& generator);

/// Whether the steady state is one conditioned on survival.
inline bool dies_out(const Generator& generator) {
  return generator.rates().last_node_cures() && generator.rates().total_self_infection() == 0;
}

/// Sets the variance from the second moment, and counts the cancellation in the error.
inline void set_variance(Passage& passage, Wide second_moment, double moment_error) {
  if (!passage.mean.is_positive()) return;
  const Wide square = passage.mean * passage.mean;
  passage.variance = second_moment - square;
  const Wide error =
      (second_moment * moment_error + square * (2 * passage.accuracy.error)) / passage.variance;
  passage.accuracy.include({std::abs(error.value()), false});
}

}  // namespace sisq
