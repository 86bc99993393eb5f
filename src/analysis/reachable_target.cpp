#include "sisq/analysis/spreading.hpp"

namespace sisq {

void check_reachable(const Model& model, const Start& start, int target) {
  const ContactGraph& graph = model.graph();
  if (target < 1 || target > model.node_count())
    throw BadInput("-target must lie between 1 and the ", model.node_count(), " nodes, not ", target);
  const std::vector<int> infected = start.candidates(graph);
  const std::vector<int> at_risk = model.nodes_at_risk(infected);
  const int level = start.level(graph);
  const bool is_saved = start.kind() == Start::Kind::saved;
  const auto never_cures = [&](int node) { return model.curing_rate(node) == 0; };
  if ((is_saved || level > target) && std::count_if(at_risk.begin(), at_risk.end(), never_cures) > target) {
    throw BadInput("a target of ", target, " may never be reached, as more nodes than that never cure");
  }
  if (!is_saved && level >= target) return;

  // MSIS can shrink to any one node that it can reach, beside those that never cure; but on its way from one
  // node to another it has two.
  std::vector<bool> may_remain(model.node_count());
  for (const int node : target > 2 ? at_risk : infected) may_remain[node] = true;
  std::vector<int> incurable;
  if (start.is_one_set())
    std::copy_if(infected.begin(), infected.end(), std::back_inserter(incurable), never_cures);
  for (const std::vector<int>& component : model.strong_components()) {
    if (std::ssize(component) >= target ||
        std::none_of(component.begin(), component.end(), [&](int node) { return may_remain[node]; }))
      continue;
    std::vector<int> sources = incurable;
    sources.push_back(component[0]);
    if (const auto reach = std::ssize(model.nodes_at_risk(sources)); reach < target) {
      throw BadInput(
          "a target of ", target, " infected nodes may never be reached: from node ",
          in_quotes(graph.label(component[0])), " the infection gets to only ", reach,
          model.rates().beta == 0 ? ", as tau is 0" : "; use a lower -target, or -definition pathwise");
    }
  }
}

}  // namespace sisq
