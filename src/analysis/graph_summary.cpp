#include "sisq/analysis/graph_summary.hpp"

#include "sisq/graph/components.hpp"

namespace sisq {
namespace {

/// nauty's search is recursive, and may go as deep as there are classes.
constexpr int most_classes_for_group = 20'000;

Wide product_states(const NodeClasses& classes) {
  Wide states = 1;
  for (int c = 0; c < classes.count(); ++c) states = states * (classes.size(c) + 1);
  return states;
}

}  // namespace

GraphSummary graph_summary(MPI_Comm comm, const Model& model, const Start& start) {
  const ContactGraph& graph = model.graph();
  start.check(graph);
  GraphSummary summary{weak_component_count(graph), static_cast<int>(strong_components(graph).size()),
                       degrees_of(graph, false), mean_hop_count(graph)};
  if (std::isnan(summary.hop_count.mean))
    summary.notes.emplace_back("mean_hop_count does not exist without links");

  const NodeClasses classes = twin_classes(model, &start);
  std::vector<int> number_of(classes.count(), -1);
  for (int node = 0; node < model.node_count(); ++node) {
    int& number = number_of[classes.class_of(node)];
    if (number < 0) number = summary.twin_class_count++;
    summary.twin_class.push_back(number);
  }
  if (classes.count() <= most_classes_for_group)
    summary.group_order = group_order_if_quick(model, classes, &start);
  if (!summary.group_order)
    summary.notes.push_back(concat("group_order is not computed: the search among ", classes.count(),
                                   " classes of twins would take too long"));

  const auto size_of = [&](Symmetry symmetry, Wide states) {
    if (!(states < 1e300)) return SpaceSize{states};
    const Plan plan(comm, model, {.symmetry = symmetry}, {.kept_start = &start});
    summary.notes.insert(summary.notes.end(), plan.info().notes.begin(), plan.info().notes.end());
    return SpaceSize{plan.states(), plan.bytes({2})};
  };
  summary.unreduced = size_of(Symmetry::none, product_states(NodeClasses::singletons(model.node_count())));
  summary.twins = size_of(Symmetry::twins, product_states(classes));
  if (classes.state_count() <= 0x1p53) {
    summary.orbits = size_of(Symmetry::full, 0);
  } else {
    summary.notes.emplace_back("orbits are counted only where the twins leave at most 2^53 states");
  }
  if (std::isnan(summary.unreduced.memory_bytes))
    summary.notes.emplace_back("the memory of more than 1e300 states is not given");
  return summary;
}

}  // namespace sisq
