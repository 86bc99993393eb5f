#include <boost/property_map/property_map.hpp>
// Its disjoint sets use the above without including it.
#include <boost/pending/disjoint_sets.hpp>

#include "sisq/graph/components.hpp"

namespace sisq {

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
