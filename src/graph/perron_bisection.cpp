#include "graph/perron_bisection.hpp"

#include <petscmat.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "sisq/petsc/vector.hpp"

namespace sisq {
namespace {

/// −A with room for a diagonal. Its pattern is symmetric, as the ordering needs.
Owned<Mat> negative_adjacency(const ContactGraph& graph) {
  const int size = graph.node_count();
  std::vector<PetscInt> entries(size, 1);
  for (int node = 0; node < size; ++node) {
    for (const Link& link : graph.links_from(node)) {
      for (const int end : {link.source, link.target})
        entries[end] = std::min<PetscInt>(entries[end] + 1, size);
    }
  }
  Owned<Mat> matrix;
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 0, entries.data(), matrix.put()));
  for (int node = 0; node < size; ++node) {
    check(MatSetValue(matrix, node, node, 0, ADD_VALUES));
    for (const Link& link : graph.links_from(node)) {
      check(MatSetValue(matrix, node, link.target, -link.weight, ADD_VALUES));
      check(MatSetValue(matrix, link.target, node, 0, ADD_VALUES));
    }
  }
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return matrix;
}

/// Of an elimination in this order, which fills no more than the envelope.
double envelope_operations(const ContactGraph& graph, IS ordering) {
  const int size = graph.node_count();
  std::vector<int> place(size);
  const PetscInt* nodes = nullptr;
  check(ISGetIndices(ordering, &nodes));
  for (int i = 0; i < size; ++i) place[nodes[i]] = i;
  check(ISRestoreIndices(ordering, &nodes));
  std::vector<int> width(size);
  for (int node = 0; node < size; ++node) {
    for (const Link& link : graph.links_from(node)) {
      const auto [first, last] = std::minmax(place[node], place[link.target]);
      width[last] = std::max(width[last], last - first);
    }
  }
  double operations = 0;
  for (const double reach : width) operations += reach * reach;
  return operations;
}

}  // namespace

std::optional<double> perron_root_by_bisection(const ContactGraph& graph, double low, double high,
                                               double most_operations) {
  if (!graph.parts_are_nodes() || static_cast<double>(graph.link_count()) > most_operations) return {};
  const Owned<Mat> matrix = negative_adjacency(graph);
  Owned<IS> rows;
  Owned<IS> columns;
  check(MatGetOrdering(matrix, MATORDERINGRCM, rows.put(), columns.put()));
  if (envelope_operations(graph, rows) > most_operations) return {};

  MatFactorInfo options;
  check(MatFactorInfoInitialize(&options));
  options.fill = 2;
  Owned<Mat> factors;
  check(MatGetFactor(matrix, MATSOLVERPETSC, MAT_FACTOR_LU, factors.put()));
  check(MatLUFactorSymbolic(factors, matrix, rows, columns, &options));
  const Owned<Vec> right = create_vector(PETSC_COMM_SELF, graph.node_count());
  const Owned<Vec> solution = create_vector(PETSC_COMM_SELF, graph.node_count());
  const auto is_above = [&](double value) {
    check(VecSet(right, value));
    check(MatDiagonalSet(matrix, right, INSERT_VALUES));
    check(MatFactorClearError(factors));
    check(MatLUFactorNumeric(factors, matrix, &options));
    MatFactorError error{};
    check(MatFactorGetError(factors, &error));
    if (error != MAT_FACTOR_NOERROR) return false;
    check(MatSolve(factors, right, solution));
    const ReadView entries(solution);
    return std::all_of(entries.begin(), entries.end(), [](double entry) { return entry > 0; });
  };
  while (high > low * (1 + 4 * std::numeric_limits<double>::epsilon())) {
    const double middle = high > 2 * low && low > 0 ? std::sqrt(low) * std::sqrt(high) : (low + high) / 2;
    (is_above(middle) ? high : low) = middle;
  }
  return (low + high) / 2;
}

}  // namespace sisq
