#pragma once

#include "sisq/graph/contact_graph.hpp"

namespace sisq {

struct HopCount {
  double mean;            ///< NaN if no node reaches another.
  double standard_error;  ///< 0 unless the graph is so large that only a sample of the sources was searched.
};

/// The mean length of a shortest path, over the ordered pairs of nodes that have one.
HopCount mean_hop_count(const ContactGraph& graph);

/// The weighted numbers of links that leave and that enter each node.
struct Degrees {
  std::vector<double> out;
  std::vector<double> in;
};

Degrees degrees_of(const ContactGraph& graph, bool weighted);

/// The number of components when directions are ignored.
int weak_component_count(const ContactGraph& graph);

}  // namespace sisq
