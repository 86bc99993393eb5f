#include "sisq/space/state_space.hpp"

#include <array>
#include <cmath>
#include <numeric>

namespace sisq {

long double log_binomial(int n, int k) {
  if (k == 0 || k == n) return 0;
  return std::lgamma(n + 1.0L) - std::lgamma(k + 1.0L) - std::lgamma(n - k + 1.0L);
}

int StateSpace::level(Index state) const {
  std::array<int, max_classes> counts{};
  decode(state, std::span(counts).first(classes_.count()));
  return std::accumulate(counts.begin(), counts.end(), 0);
}

void StateSpace::find_neighbours(Index /*state*/, std::span<int> counts, std::span<Step> steps) const {
  for (Step& step : steps) {
    counts[step.of_class] += step.change;
    step.state = encode(counts);
    counts[step.of_class] -= step.change;
  }
}

long double StateSpace::log_multiplicity(Index state) const {
  long double sum = orbit_size(state) > 1 ? std::log(static_cast<long double>(orbit_size(state))) : 0;
  if (classes_.all_singletons()) return sum;
  std::array<int, max_classes> counts{};
  decode(state, std::span(counts).first(classes_.count()));

  for (int c = 0; c < classes_.count(); ++c) sum += log_binomial(classes_.size(c), counts[c]);
  return sum;
}

std::vector<double> StateSpace::node_probability(std::span<const double> mean_counts) const {
  std::vector<double> probability(node_count());
  for (int node = 0; node < node_count(); ++node) {
    const int c = classes_.class_of(node);
    probability[node] = mean_counts[c] / classes_.size(c);
  }
  return probability;
}

}  // namespace sisq
