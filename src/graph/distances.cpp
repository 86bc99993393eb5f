#include "sisq/graph/distances.hpp"

#include <algorithm>
#include <boost/graph/breadth_first_search.hpp>
#include <cmath>

#include "sisq/graph/boost_graph.hpp"

namespace sisq {
namespace {

/// The links and parts that searches from all sources may visit, which takes a second or two.
constexpr double most_exact_visits = 3e8;
/// Beyond that a sample must do. A tenth of the work leaves a standard error of about 1%.
constexpr double sampled_visits = 3e7;
constexpr double fewest_sources = 8;

/// From one node of a part: the sum of the distances to the nodes that it reaches, and their number.
std::pair<double, double> distances_from(const ContactGraph& graph, int source) {
  // The search starts one hop out, so that it can come back to the source's part for its other nodes.
  std::vector<int> hops(graph.part_count());
  std::vector<std::uint32_t> neighbours;
  for (const Link& link : graph.links_from(source)) {
    neighbours.push_back(link.target);
    hops[link.target] = 1;
  }
  std::vector<boost::default_color_type> colours(graph.part_count());
  boost::queue<std::uint32_t> queue;
  boost::breadth_first_search(
      boost_graph(graph), neighbours.begin(), neighbours.end(), queue,
      boost::make_bfs_visitor(boost::record_distances(hops.data(), boost::on_tree_edge())), colours.data());
  double sum = 0;
  double reached = 0;
  for (int part = 0; part < std::ssize(hops); ++part) {
    if (hops[part] == 0) continue;
    const double nodes = graph.part_size(part) - (part == source ? 1 : 0);
    sum += nodes * hops[part];
    reached += nodes;
  }
  return {sum, reached};
}

}  // namespace

HopCount mean_hop_count(const ContactGraph& graph) {
  const int parts = graph.part_count();
  double work = parts;
  for (int part = 0; part < parts; ++part) work += static_cast<double>(graph.links_from(part).size());
  const int sources =
      parts * work <= most_exact_visits
          ? parts
          : static_cast<int>(std::min<double>(parts, std::max(fewest_sources, sampled_visits / work)));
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
