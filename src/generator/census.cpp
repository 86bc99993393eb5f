#include "sisq/generator/census.hpp"

#include <cmath>
#include <numeric>

namespace sisq {

double Census::alive() const {
  return static_cast<double>(std::accumulate(levels.begin() + 1, levels.end(), 0.0L));
}

double Census::mean_infected() const { return std::accumulate(mean_counts.begin(), mean_counts.end(), 0.0); }

void Census::add(double weight, const Census& other) {
  levels.resize(other.levels.size());
  mean_counts.resize(other.mean_counts.size());
  for (std::size_t k = 0; k < levels.size(); ++k) levels[k] += weight * other.levels[k];
  for (std::size_t c = 0; c < mean_counts.size(); ++c) mean_counts[c] += weight * other.mean_counts[c];
  extinction_flow += weight * other.extinction_flow;
  norm += std::abs(weight) * other.norm;
}

void Census::scale(double factor) {
  for (double& value : levels) value *= factor;
  for (double& value : mean_counts) value *= factor;
  extinction_flow *= factor;
  norm *= std::abs(factor);
}

}  // namespace sisq
