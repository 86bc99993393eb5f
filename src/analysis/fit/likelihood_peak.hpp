#pragma once

#include "sisq/analysis/fit.hpp"

namespace sisq {

/// The time scales of some observations.
struct Pace {
  double change_rate = 1;  ///< The changes that were seen, for each node and unit of time.
  double shortest_gap = INFINITY;
};

struct LikelihoodPeak {
  Model model;
  std::vector<FitResult::Estimate> estimates = {};
  Notes notes = {};
};

double value_of(FittedRate rate, const Model& model);

/// Maximises over the `fitted` rates, from the `guess` or from the `pace` of the observations. There is no
/// peak if they are impossible at both starts. Throws NotConverged if they do not determine the rates.
std::optional<LikelihoodPeak> find_likelihood_peak(const Model& guess, const std::vector<FittedRate>& fitted,
                                                   const std::function<double(const Model&)>& log_likelihood,
                                                   Pace pace);

}  // namespace sisq
