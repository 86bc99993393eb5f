#include "solve/over_time/series.hpp"

#include "solve/over_time/propagators.hpp"

namespace sisq {
namespace {

/// The shares of the tolerance, which leave a little for the sums over the terms.
constexpr double share_for_rounding = 0.7;
constexpr double share_for_truncation = 0.25;

}  // namespace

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

double Series::least_survival(double truncation) const {
  const double fastest_curing = journey_.generator.rates().greatest_curing();
  const int seeds = journey_.start.has_one_level() ? journey_.start.highest_level() : 0;
  const double some_seed_uncured =
      1 - std::pow(-std::expm1(-fastest_curing * journey_.times[latest(journey_.times)]), seeds);
  return std::max(some_seed_uncured, survival_so_far() - truncation);
}

double Series::survival_so_far() const {
  double survival = 1;
  for (std::size_t j = 0; j < journey_.times.size(); ++j) {
    if (journey_.times[j] > 0) survival = std::min(survival, result_.snapshots[j].census.alive());
  }
  return survival;
}

bool Series::has_room_for(double passes, double remaining_weight) const {
  // Less than the whole share, as the terms may yet grow.
  constexpr double share_for_shortcuts = 0.5;
  const Generator& generator = journey_.generator;
  return passes * (row_rounding(generator) + storage_rounding(generator)) <=
         share_for_shortcuts * journey_.tolerance * least_survival(remaining_weight);
}

Precision Series::arithmetic_for(double remaining_weight) const {
  const Generator& generator = journey_.generator;
  if (!rates_fit_floats(generator)) return Precision::float64;
  // The truncation takes a quarter of the tolerance, and the terms may yet grow.
  constexpr double share_for_floats = 0.25;
  const bool has_room = float_pass_rounding(generator) * remaining_weight <=
                        share_for_floats * journey_.tolerance * least_survival(remaining_weight);
  return has_room ? Precision::float32 : Precision::float64;
}

double Series::stores_for_floats(double weight) const {
  return weight * float_pass_rounding(journey_.generator) / storage_rounding(journey_.generator);
}

bool Series::is_complete(double truncation, Roundings roundings) {
  const double tolerance = journey_.tolerance;
  const double rounding = typical_rounding(journey_.generator, roundings);
  if (!(rounding <= tolerance)) throw NotConverged("its terms grew too large");
  if (!(truncation < tolerance)) return false;
  const double survival = survival_so_far();
  if (!(rounding < share_for_rounding * tolerance * survival))
    throw NotConverged("survival is too unlikely for its rounding");
  if (truncation > share_for_truncation * tolerance * survival) return false;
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
