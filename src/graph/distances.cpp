#include "sisq/graph/distances.hpp"

#include <cmath>

namespace sisq {
namespace {

/// From one node of a part: the sum of the distances to the nodes that it reaches, and their number.
std::pair<double, double> distances_from(const ContactGraph& graph, int source) {
  std::vector<int> hops(graph.part_count());
  std::vector<int> queue{source};
  double sum = 0;
  double reached = 0;
  // The source's part counts as not yet reached, for the sake of its other nodes.
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const int distance = (next == 0 ? 0 : hops[queue[next]]) + 1;
    for (const Link& link : graph.links_from(queue[next])) {
      if (hops[link.target] > 0) continue;
      hops[link.target] = distance;
      queue.push_back(link.target);
      const double nodes = graph.part_size(link.target) - (link.target == source ? 1 : 0);
      sum += nodes * distance;
      reached += nodes;
    }
  }
  return {sum, reached};
}

}  // namespace

HopCount mean_hop_count(const ContactGraph& graph) {
  const int parts = graph.part_count();
  double work = parts;
  for (int part = 0; part < parts; ++part) work += static_cast<double>(graph.links_from(part).size());
  const int sources = static_cast<int>(std::min<double>(parts, std::max(8.0, 3e8 / work)));
  std::vector<std::pair<double, double>> samples;
  double sum = 0;
  double pairs = 0;
  for (int k = 0; k < sources; ++k) {
    const int part = static_cast<int>((k + 0.5) * parts / sources);
    samples.push_back(distances_from(graph, part));
    sum += graph.part_size(part) * samples.back().first;
    pairs += graph.part_size(part) * samples.back().second;
  }
  const double mean = sum / pairs;
  double squares = 0;
  for (const auto& [distances, reached] : samples) squares += std::pow(distances - mean * reached, 2);
  return {mean, sources == parts ? 0 : std::sqrt(squares * sources / (sources - 1)) / pairs};
}

}  // namespace sisq
