#include "support/dense.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace sisq::test {

double flip_rate(const Model& model, unsigned state, int node) {
  if ((state >> node & 1) != 0) {
    return model.variant() == Variant::msis && std::popcount(state) == 1 ? 0 : model.curing_rate(node);
  }
  double rate = model.self_infection_rate(node);
  for (int source = 0; source < model.node_count(); ++source) {
    if ((state >> source & 1) != 0) rate += model.infection_rate(source, node);
  }
  return rate;
}

std::vector<long double> dense_propagate(const Model& model, std::vector<long double> state, double time,
                                         const std::vector<bool>& stopped) {
  const int nodes = model.node_count();
  std::vector rates(state.size(), std::vector<double>(nodes));
  double fastest = 0;
  for (unsigned from = 0; from < state.size(); ++from) {
    if (!stopped.empty() && stopped[from]) continue;
    for (int node = 0; node < nodes; ++node) rates[from][node] = flip_rate(model, from, node);
    fastest = std::max(fastest, std::accumulate(rates[from].begin(), rates[from].end(), 0.0));
  }
  const int steps = 1 + static_cast<int>(fastest * time);
  for (int step = 0; step < steps; ++step) {
    std::vector<long double> term = state;
    for (int order = 1; order < 26; ++order) {
      std::vector<long double> next(state.size());
      const long double factor = static_cast<long double>(time) / steps / order;
      for (unsigned from = 0; from < state.size(); ++from) {
        for (int node = 0; node < nodes; ++node) {
          const long double flow = term[from] * rates[from][node] * factor;
          next[from] -= flow;
          next[from ^ 1U << node] += flow;
        }
      }
      term = next;
      for (std::size_t i = 0; i < state.size(); ++i) state[i] += term[i];
    }
  }
  return state;
}

std::vector<long double> point_mass(const Model& model, unsigned state) {
  std::vector<long double> mass(std::size_t{1} << model.node_count());
  mass[state] = 1;
  return mass;
}

std::vector<double> count_distribution_of(const std::vector<long double>& state) {
  std::vector<long double> counts(std::bit_width(state.size()));
  for (unsigned i = 0; i < state.size(); ++i) counts[std::popcount(i)] += state[i];
  return {counts.begin(), counts.end()};
}

std::vector<double> node_probability_of(const std::vector<long double>& state) {
  std::vector<long double> nodes(std::bit_width(state.size()) - 1);
  for (unsigned i = 0; i < state.size(); ++i) {
    for (std::size_t node = 0; node < nodes.size(); ++node) nodes[node] += state[i] * (i >> node & 1);
  }
  return {nodes.begin(), nodes.end()};
}

}  // namespace sisq::test
