#pragma once

#include <algorithm>

#include "sisq/solve/propagate.hpp"

// Each throws NotConverged if it cannot reach the tolerance.
namespace sisq {

Propagation by_uniformization(const Journey& journey);
Propagation by_chebyshev(const Journey& journey);
Propagation by_krylov(const Journey& journey);
Propagation by_leja(const Journey& journey);
Propagation by_shift_invert(const Journey& given);

/// The vectors that shift and invert holds beside its basis.
constexpr int vectors_beside_basis = 4;

/// Σ weights[k] P^k s(0) for the P of uniformization.
Owned<Vec> state_by_horner(const Journey& journey, const std::vector<double>& weights);

struct PoissonWeights {
  Accuracy accuracy;  ///< Of the state that they give.
  std::vector<double> weights;
};

/// Those for the largest time.
PoissonWeights weights_for_state(const Journey& journey);

/// For a chain of at most this many states on one rank, without a drain.
constexpr Index most_states_for_squaring = 256;
constexpr std::size_t most_times_for_squaring = 2000;
Propagation by_squaring(const Journey& journey);

/// The basis of the Krylov method, as the user's options have it.
int krylov_basis_size();

/// Above this Λt, a method that walks the whole way is slower than shift and invert, or than waiting for the
/// distribution to settle.
constexpr double long_horizon = 2e4;

/// Above this Λt, the steps of uniformization alone are four times the passes of a quick shift and invert.
constexpr double long_walk = 2000;

/// What rounding adds to the 1-norm error for each unit of Λt, where there is no bound on it.
constexpr double rounding_per_step = 8 * unit_roundoff;

/// The share of the tolerance for each thing that is cut off: a series' tail, a drift, the last survivors.
/// The rest is left for rounding.
constexpr double truncation_share = 1.0 / 8;

/// Beyond this Λt, the rounding of all steps would pass the tolerance.
inline double longest_walk_at(double tolerance) { return tolerance / rounding_per_step; }

inline double long_horizon_at(double tolerance) { return std::min(long_horizon, longest_walk_at(tolerance)); }

/// Whether `automatic` could use shift and invert at this Λt, if there were room.
inline bool may_invert_at(double jumps, double tolerance) {
  return jumps > std::min(long_walk, long_horizon_at(tolerance));
}

/// Whether it has the tolerance, and the distribution given survival at all times.
inline bool is_sufficient(const Propagation& result, double tolerance) {
  return result.accuracy.error <= tolerance &&
         std::ranges::all_of(result.snapshots, &Snapshot::conditional_known);
}

/// The Λt beyond which no method is asked to take its steps one by one.
constexpr double most_steps_to_walk = 1e9;

inline std::size_t latest(const std::vector<double>& times) {
  return std::max_element(times.begin(), times.end()) - times.begin();
}

/// Whether the healthy state stops the chain.
inline bool healthy_absorbs(const Generator& generator) {
  return generator.rates().total_self_infection() == 0;
}

}  // namespace sisq
