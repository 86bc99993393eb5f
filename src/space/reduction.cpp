#include "sisq/space/reduction.hpp"

#include <map>
#include <numeric>
#include <set>
#include <tuple>

#include "graph/group_size.hpp"
#include "sisq/graph/automorphisms.hpp"

namespace sisq {
namespace {

/// Numbers different keys as they come.
template <class Key>
int colour_of(std::map<Key, int>& known, const Key& key) {
  return known.try_emplace(key, static_cast<int>(known.size())).first->second;
}

std::vector<int> node_colours(const Model& model, const Start* kept) {
  std::vector<int> colours(model.node_count());
  if (kept != nullptr && kept->kind() == Start::Kind::saved) {
    std::iota(colours.begin(), colours.end(), 0);
    return colours;
  }
  if (kept != nullptr) {
    for (const int node : kept->candidates(model.graph())) colours[node] = 1;
  }
  std::map<std::tuple<int, double, double>, int> known;
  for (int node = 0; node < model.node_count(); ++node) {
    colours[node] =
        colour_of(known, std::tuple(colours[node], model.curing_rate(node), model.self_infection_rate(node)));
  }
  return colours;
}

/// The graph with one node for each class, whose colour holds the class's size and inner weight too.
struct Quotient {
  ContactGraph graph;
  std::vector<int> colours;
};

Quotient quotient_of(const Model& model, const NodeClasses& classes, const Start* kept) {
  const ContactGraph& graph = model.graph();
  const std::vector<int> of_node = node_colours(model, kept);
  std::vector<std::vector<int>> led_from(graph.part_count());
  for (int c = 0; c < classes.count(); ++c) led_from[graph.part_of(classes.members(c).front())].push_back(c);
  std::map<std::tuple<int, int, double>, int> known;
  std::vector<int> colours;
  std::vector<Link> links;
  for (int c = 0; c < classes.count(); ++c) {
    const int node = classes.members(c).front();
    colours.push_back(colour_of(
        known, std::tuple(of_node[node], classes.size(c), graph.weight(node, classes.members(c).back()))));
    for (const Link& link : graph.links_from(graph.part_of(node))) {
      for (const int target : led_from[link.target]) {
        if (target != c) links.push_back({c, target, link.weight});
      }
    }
  }
  return {{classes.count(), std::move(links), true}, std::move(colours)};
}

std::vector<std::vector<int>> all_products(const std::vector<std::vector<int>>& generators, int size) {
  std::vector<std::vector<int>> elements{std::vector<int>(size)};
  std::iota(elements[0].begin(), elements[0].end(), 0);
  std::set known(elements.begin(), elements.end());
  for (std::size_t next = 0; next < elements.size(); ++next) {
    for (const std::vector<int>& generator : generators) {
      std::vector<int> product = elements[next];
      for (int& image : product) image = generator[image];
      if (known.insert(product).second) elements.push_back(std::move(product));
    }
  }
  return elements;
}

/// The states that a permutation leaves alone have one count on each of its cycles.
long double fixed_states(const std::vector<int>& element, const NodeClasses& classes) {
  long double count = 1;
  std::vector<bool> seen(element.size());
  for (int c = 0; c < classes.count(); ++c) {
    if (!seen[c]) count *= classes.size(c) + 1;
    for (int on_cycle = c; !seen[on_cycle]; on_cycle = element[on_cycle]) seen[on_cycle] = true;
  }
  return count;
}

/// The order of the whole group, from that of the group on the classes.
Wide order_with_twins(double log10_order, const NodeClasses& classes) {
  long double log_order = log10_order * std::numbers::ln10_v<long double>;
  for (int c = 0; c < classes.count(); ++c) log_order += std::lgamma(classes.size(c) + 1.0L);
  const Wide order = Wide::from_log(log_order);
  // A logarithm holds this many digits of a whole number.
  constexpr double largest_exact_order = 1e13;
  return order < largest_exact_order ? Wide(std::round(order.value())) : order;
}

}  // namespace

NodeClasses twin_classes(const Model& model, const Start* kept) {
  return NodeClasses(first_twins(model.graph(), node_colours(model, kept)));
}

std::shared_ptr<const ClassGroup> class_group(const Model& model, const NodeClasses& classes,
                                              const Start* kept) {
  if (classes.state_count() > 0x1p53) return nullptr;
  Quotient quotient = quotient_of(model, classes, kept);
  Automorphisms found = automorphisms(quotient.graph, quotient.colours);
  auto group = std::make_shared<ClassGroup>();
  // A colour of its own pins a class.
  for (int c = 0; found.log10_order > std::log10(ClassGroup::most_elements); ++c) {
    quotient.colours[c] = classes.count() + c;
    found = automorphisms(quotient.graph, quotient.colours);
    group->is_whole = false;
  }
  if (found.generators.empty()) return nullptr;
  group->elements = all_products(found.generators, classes.count());
  long double fixed = 0;
  for (const auto& element : group->elements) fixed += fixed_states(element, classes);
  group->orbit_count = std::round(static_cast<double>(fixed / group->elements.size()));
  return group;
}

Wide group_order(const Model& model, const NodeClasses& classes, const Start* kept) {
  const Quotient quotient = quotient_of(model, classes, kept);
  return order_with_twins(automorphisms(quotient.graph, quotient.colours).log10_order, classes);
}

std::optional<Wide> group_order_if_quick(const Model& model, const NodeClasses& classes, const Start* kept) {
  const Quotient quotient = quotient_of(model, classes, kept);
  const std::optional<double> log10_order = log10_group_order_if_quick(quotient.graph, quotient.colours);
  return log10_order ? std::optional(order_with_twins(*log10_order, classes)) : std::nullopt;
}

}  // namespace sisq
