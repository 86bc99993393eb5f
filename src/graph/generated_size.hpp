#pragma once

#include "sisq/graph/families.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {

/// Refuses a generated graph before its links are stored.
inline void check_generated_size(double nodes, double links) {
  if (nodes < 1) throw BadInput("a graph needs at least one node");
  if (nodes > ContactGraph::max_nodes || links > max_generated_links) {
    throw LimitExceeded("a generated graph may have at most ", ContactGraph::max_nodes, " nodes and ",
                        max_generated_links, " links; this one has ", nodes, " and ", links);
  }
}

}  // namespace sisq
