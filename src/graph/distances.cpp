#include "sisq/graph/distances.hpp"

#include <boost/property_map/property_map.hpp>
// Its disjoint sets use the above without including it.
#include <boost/pending/disjoint_sets.hpp>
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

Degrees degrees_of(const ContactGraph& graph, bool weighted) {
  Degrees of_part{std::vector<double>(graph.part_count()), std::vector<double>(graph.part_count())};
  for (int part = 0; part < graph.part_count(); ++part) {
    for (const Link& link : graph.links_from(part)) {
      const double weight = weighted ? link.weight : 1;
      of_part.out[part] += weight * graph.reach(link);
      of_part.in[link.target] += weight * graph.reach({link.target, part});
    }
  }
  Degrees degrees;
  for (int part = 0; part < graph.part_count(); ++part) {
    degrees.out.insert(degrees.out.end(), graph.part_size(part), of_part.out[part]);
    degrees.in.insert(degrees.in.end(), graph.part_size(part), of_part.in[part]);
  }
  return degrees;
}

int weak_component_count(const ContactGraph& graph) {
  boost::disjoint_sets_with_storage<> components(graph.part_count());
  for (int part = 0; part < graph.part_count(); ++part) {
    for (const Link& link : graph.links_from(part)) components.union_set(part, link.target);
  }
  int count = 0;
  for (int part = 0; part < graph.part_count(); ++part) {
    if (static_cast<int>(components.find_set(part)) == part) ++count;
    if (graph.links_from(part).empty()) count += graph.part_size(part) - 1;
  }
  return count;
}

}  // namespace sisq
