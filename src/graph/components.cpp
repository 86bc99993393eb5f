#include "sisq/graph/components.hpp"

#include <boost/graph/strong_components.hpp>

#include "sisq/graph/boost_graph.hpp"

namespace sisq {

std::vector<std::vector<int>> strong_components(const ContactGraph& graph) {
  const BoostGraph& parts = boost_graph(graph);
  std::vector<int> component_of(graph.part_count());
  std::vector<std::vector<int>> components(boost::strong_components(
      parts, boost::make_iterator_property_map(component_of.begin(), get(boost::vertex_index, parts))));
  for (int node = 0; node < graph.node_count(); ++node) {
    const int part = graph.part_of(node);
    if (graph.links_from(part).empty() && node != graph.first_node(part)) {
      components.push_back({node});  // The nodes of a part without links are not joined to each other.
    } else {
      components[component_of[part]].push_back(node);
    }
  }
  return components;
}

std::vector<int> reachable_nodes(const ContactGraph& graph, const std::vector<int>& sources) {
  std::vector<bool> is_source(graph.node_count());
  std::vector<bool> reached(graph.part_count());
  std::vector<int> pending;
  for (const int node : sources) {
    is_source[node] = true;
    pending.push_back(graph.part_of(node));
  }
  while (!pending.empty()) {
    const int part = pending.back();
    pending.pop_back();
    for (const Link& link : graph.links_from(part)) {
      if (!reached[link.target]) pending.push_back(link.target);
      reached[link.target] = true;
    }
  }
  std::vector<int> nodes;
  for (int node = 0; node < graph.node_count(); ++node) {
    if (is_source[node] || reached[graph.part_of(node)]) nodes.push_back(node);
  }
  return nodes;
}

ContactGraph subgraph(const ContactGraph& graph, const std::vector<int>& nodes) {
  const int count = static_cast<int>(nodes.size());
  if (count == graph.node_count()) return graph;
  std::vector<Link> links;
  std::vector<std::string> labels;
  for (int source = 0; source < count; ++source) {
    labels.push_back(graph.label(nodes[source]));
    graph.for_each_target(nodes[source], [&](int target, double weight) {
      const auto found = std::lower_bound(nodes.begin(), nodes.end(), target);
      if (found != nodes.end() && *found == target) {
        links.push_back({source, static_cast<int>(found - nodes.begin()), weight});
      }
    });
  }
  return {count, std::move(links), true, std::move(labels)};
}

}  // namespace sisq
