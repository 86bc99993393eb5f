#pragma once

#include <array>
#include <vector>

#include "sisq/generator/census.hpp"
#include "sisq/generator/sweep.hpp"
#include "sisq/petsc/collective.hpp"

namespace sisq {

/// One rank's share of a census, in extended precision, so that its error does not grow with the states.
struct CensusSums {
  CensusSums(int nodes, int classes) : levels(nodes + 1), mean_counts(classes) {}

  std::vector<long double> levels;
  std::vector<long double> mean_counts;
  long double extinction_flow = 0;
  long double norm = 0;

  void add(const CensusSums& other) {
    for (std::size_t i = 0; i < levels.size(); ++i) levels[i] += other.levels[i];
    for (std::size_t i = 0; i < mean_counts.size(); ++i) mean_counts[i] += other.mean_counts[i];
    extinction_flow += other.extinction_flow;
    norm += other.norm;
  }

  /// Collective.
  Census total(MPI_Comm comm) const {
    std::vector<double> all(levels.begin(), levels.end());
    all.insert(all.end(), mean_counts.begin(), mean_counts.end());
    all.insert(all.end(), {static_cast<double>(extinction_flow), static_cast<double>(norm)});
    sum_over_ranks(comm, all);
    Census census;
    census.levels.assign(all.begin(), all.begin() + std::ssize(levels));
    census.mean_counts.assign(all.begin() + std::ssize(levels), all.end() - 2);
    census.extinction_flow = all[all.size() - 2];
    census.norm = all.back();
    return census;
  }
};

/// The same for the flows between levels.
struct LevelFlowSums {
  explicit LevelFlowSums(int nodes) : of_level(nodes + 1) {}

  std::vector<std::array<long double, 3>> of_level;  ///< Mass, up and down.

  /// Collective.
  LevelFlows total(MPI_Comm comm) const {
    std::array<std::vector<double>, 3> kinds;
    for (int kind = 0; kind < 3; ++kind) {
      for (const auto& sums : of_level) kinds[kind].push_back(static_cast<double>(sums[kind]));
      sum_over_ranks(comm, kinds[kind]);
    }
    return {kinds[0], kinds[1], kinds[2]};
  }
};

}  // namespace sisq
