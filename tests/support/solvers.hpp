#pragma once

#include <vector>

#include "sisq/analysis/solver_choice.hpp"

namespace sisq::test {

/// Elimination, and both iterations on both operators, on all 2^N states.
inline std::vector<SolverOptions> every_solver(double tolerance = 1e-10) {
  std::vector<SolverOptions> all{{Solver::direct, {tolerance, Symmetry::none}}};
  for (const Solver method : {Solver::ksp, Solver::sweeps}) {
    for (const Operator kind : {Operator::matrix_free, Operator::assembled})
      all.push_back({method, {tolerance, Symmetry::none, kind}});
  }
  return all;
}

inline std::string name_of(const SolverOptions& options) {
  return sisq::name_of(options.method) +
         (options.settings.operator_kind == Operator::assembled ? ", assembled" : "");
}

/// How far a result may be from the truth: its stated error, and the rounding of the comparison.
inline double allowed(const RunInfo& info) { return info.accuracy.error + 1e-15; }

/// Two triangles of unequal weights, joined by one link.
inline Model two_communities(double bridge, double beta) {
  std::vector<Link> links{{0, 1, 1}, {1, 2, 1.1}, {0, 2, 0.9}, {3, 4, 1.2}, {4, 5, 0.8}, {3, 5, 1.3}};
  if (bridge > 0) links.push_back({2, 3, bridge});
  return {ContactGraph(6, links), {beta}};
}

}  // namespace sisq::test
