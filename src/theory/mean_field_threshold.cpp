#include "sisq/theory/mean_field_threshold.hpp"

#include <algorithm>
#include <cmath>

#include "sisq/graph/degrees.hpp"
#include "sisq/graph/families.hpp"
#include "sisq/graph/spectral_radius.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

/// A node's mean infectious period, in units of 1/δ.
double period(const Model& model, int node) {
  if (model.curing_rate(node) > 0 && model.rates().delta > 0)
    return model.rates().delta / model.curing_rate(node);
  throw BadInput("node ", in_quotes(model.graph().label(node)), " never cures, or delta is 0");
}

ContactGraph weighted_by_period(const Model& model) {
  const ContactGraph& graph = model.graph();
  bool is_plain = true;
  for (int node = 0; node < model.node_count(); ++node) is_plain = period(model, node) == 1 && is_plain;
  if (is_plain) return graph;
  if (graph.link_count() > max_generated_links / 2)
    throw LimitExceeded("with a rate for each node, the graph has too many links to list");
  std::vector<Link> links;
  for (int node = 0; node < model.node_count(); ++node) {
    // The eigenvalues are the same as with each period on the node's own links, and a symmetric graph stays
    // so.
    graph.for_each_target(node, [&](int target, double weight) {
      links.push_back({node, target, weight * std::sqrt(period(model, node) * period(model, target))});
    });
  }
  return {model.node_count(), std::move(links), true};
}

}  // namespace

double nimfa_threshold(const Model& model) {
  const double radius = spectral_radius(weighted_by_period(model));
  if (!(radius > 0)) throw BadInput("the graph has no cycle of infection, so no tau sustains an epidemic");
  return 1 / radius;
}

double hmf_threshold(const Model& model) {
  const Degrees degrees = degrees_of(model.graph(), true);
  long double first = 0;
  long double second = 0;
  for (int node = 0; node < model.node_count(); ++node) {
    first += degrees.in[node];
    second += degrees.in[node] * degrees.out[node] * period(model, node);
  }
  if (second == 0) throw BadInput("no node can both be infected and infect another");
  return static_cast<double>(first / second);
}

}  // namespace sisq
