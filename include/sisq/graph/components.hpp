#pragma once

#include <vector>

#include "sisq/graph/contact_graph.hpp"

namespace sisq {

/// The largest sets of nodes that can all infect each other, directly or not, each in ascending order.
std::vector<std::vector<int>> strong_components(const ContactGraph& graph);

/// The nodes that `sources` can infect, directly or not, themselves included, in ascending order.
std::vector<int> reachable_nodes(const ContactGraph& graph, const std::vector<int>& sources);

/// The graph on `nodes`, which must ascend, with their labels and the links among them.
ContactGraph subgraph(const ContactGraph& graph, const std::vector<int>& nodes);

/// The number of components when directions are ignored.
int weak_component_count(const ContactGraph& graph);

}  // namespace sisq
