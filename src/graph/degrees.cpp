#include "sisq/graph/degrees.hpp"

namespace sisq {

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

double total_weight(const ContactGraph& graph) {
  double weight = 0;
  for (int part = 0; part < graph.part_count(); ++part) {
    for (const Link& link : graph.links_from(part))
      weight += link.weight * graph.part_size(part) * graph.reach(link);
  }
  return weight;
}

}  // namespace sisq
