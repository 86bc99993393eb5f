#pragma once

#include <vector>

#include "sisq/generator/generator.hpp"

namespace sisq {

/// One way to split the classes of a chain into groups.
struct NodeGroups {
  std::vector<int> keys;  ///< The same for the classes of one group.
  int count = 0;
  double aggregates = 0;  ///< Π (nodes in the group + 1).
  /// Whether it joins nodes that reach each other far more slowly than they reach their neighbours.
  bool hides_weak_link = false;
  /// A lower estimate of the probability that an infection gets from any node to any other of its group.
  double least_transmission = 1;
};

/// Ever coarser groups, from one for each class to one in all, by average-linkage clustering on the time that
/// an infection takes from one node to another and back. So strong components and communities are joined
/// last. Nodes with unlike curing rates count as far apart. The space's symmetry takes groups to groups.
std::vector<NodeGroups> nested_groups(const Generator& generator);

}  // namespace sisq
