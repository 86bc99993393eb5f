#pragma once

#include <algorithm>

#include "sisq/solve/propagate.hpp"

// Each throws NotConverged if it cannot reach the tolerance.
namespace sisq {

Propagation by_uniformization(const Journey& journey);
Propagation by_chebyshev(const Journey& journey);
Propagation by_krylov(const Journey& journey);

/// The basis of the Krylov method, as the user's options have it.
int krylov_basis_size();

/// Above this Λt, waiting for the distribution to settle beats any method that walks the whole way.
constexpr double long_horizon = 2e4;

inline std::size_t latest(const std::vector<double>& times) {
  return std::max_element(times.begin(), times.end()) - times.begin();
}

/// Whether the healthy state stops the chain.
inline bool healthy_absorbs(const Generator& generator) {
  return generator.rates().total_self_infection() == 0;
}

}  // namespace sisq
