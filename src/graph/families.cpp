#include "sisq/graph/families.hpp"

#include <cmath>

#include "graph/generated_size.hpp"

namespace sisq {
namespace {

/// Where a side has fewer than three nodes, wrapping round would repeat a link or make a loop, and adds none.
ContactGraph lattice(int rows, int columns, bool wraps) {
  if (rows < 1 || columns < 1) throw BadInput("a lattice needs at least one row and one column");
  check_generated_size(1.0 * rows * columns, 2.0 * rows * columns);
  const auto has_next = [&](int at, int length) { return at + 1 < length || (wraps && length > 2); };
  std::vector<Link> links;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const int node = row * columns + column;
      if (has_next(column, columns)) links.push_back({node, row * columns + (column + 1) % columns});
      if (has_next(row, rows)) links.push_back({node, (row + 1) % rows * columns + column});
    }
  }
  return {rows * columns, std::move(links)};
}

ContactGraph chain(int nodes, bool closed, bool directed) {
  check_generated_size(nodes, nodes);
  std::vector<Link> links;
  for (int node = 1; node < nodes; ++node) links.push_back({node - 1, node});
  if (closed && nodes > (directed ? 1 : 2)) links.push_back({nodes - 1, 0});
  return {nodes, std::move(links), directed};
}

}  // namespace

ContactGraph complete_graph(int nodes) { return ContactGraph::of_parts({nodes}, {{0, 0}}); }

ContactGraph star_graph(int nodes) {
  return nodes < 2 ? complete_graph(nodes) : multipartite_graph({1, nodes - 1});
}

ContactGraph multipartite_graph(const std::vector<int>& part_sizes) {
  const int parts = static_cast<int>(part_sizes.size());
  check_generated_size(parts, 0.5 * parts * parts);
  std::vector<Link> links;
  for (int a = 0; a < parts; ++a) {
    for (int b = a + 1; b < parts; ++b) links.push_back({a, b});
  }
  return ContactGraph::of_parts(part_sizes, std::move(links));
}

ContactGraph ring_graph(int nodes, bool directed) { return chain(nodes, true, directed); }
ContactGraph path_graph(int nodes, bool directed) { return chain(nodes, false, directed); }
ContactGraph grid_graph(int rows, int columns) { return lattice(rows, columns, false); }
ContactGraph torus_graph(int rows, int columns) { return lattice(rows, columns, true); }

ContactGraph hypercube_graph(int dimension) {
  check_generated_size(std::exp2(dimension), std::exp2(dimension - 1) * dimension);
  std::vector<Link> links;
  for (int node = 0; node < 1 << dimension; ++node) {
    for (int bit = 1; bit < 1 << dimension; bit *= 2) {
      if ((node & bit) == 0) links.push_back({node, node | bit});
    }
  }
  return {1 << dimension, std::move(links)};
}

ContactGraph petersen_graph() {
  std::vector<Link> links;
  for (int i = 0; i < 5; ++i)
    links.insert(links.end(), {{i, (i + 1) % 5}, {i, i + 5}, {i + 5, (i + 2) % 5 + 5}});
  return {10, std::move(links)};
}

}  // namespace sisq
