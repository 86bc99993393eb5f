#include "solve/series.hpp"

#include "solve/propagators.hpp"

namespace sisq {

Series::Series(const Journey& journey, std::vector<std::vector<double>> coefficients)
    : journey_(journey), coefficients_(std::move(coefficients)) {
  const Generator& generator = journey.generator;
  result_.snapshots.assign(journey.times.size(),
                           {Census(generator.space().node_count(), generator.rates().count())});
}

const std::vector<double>& Series::latest_coefficients() const {
  return coefficients_[latest(journey_.times)];
}

void Series::add(std::size_t k, const Census& term) {
  for (std::size_t j = 0; j < coefficients_.size(); ++j) {
    if (k < coefficients_[j].size()) result_.snapshots[j].census.add(coefficients_[j][k], term);
  }
}

bool Series::is_complete(double truncation, Roundings roundings) {
  const double tolerance = journey_.tolerance;
  const double rounding = typical_rounding(journey_.generator, roundings);
  if (!(rounding <= tolerance)) throw NotConverged("its terms grew too large");
  if (!(truncation < tolerance)) return false;
  double survival = 1;
  for (std::size_t j = 0; j < journey_.times.size(); ++j) {
    if (journey_.times[j] > 0) survival = std::min(survival, result_.snapshots[j].census.alive());
  }
  if (!(rounding < 0.7 * tolerance * survival))
    throw NotConverged("survival is too unlikely for its rounding");
  if (truncation > tolerance * survival / 4) return false;
  result_.accuracy = accuracy_after(journey_.generator, truncation / survival,
                                    {roundings.passes / survival, roundings.stores / survival}, tolerance);
  return true;
}

Propagation Series::take() {
  if (healthy_absorbs(journey_.generator)) {
    for (Snapshot& snapshot : result_.snapshots)
      snapshot.absorbed = std::exchange(snapshot.census.levels[0], 0);
  }
  return std::move(result_);
}

}  // namespace sisq
