#pragma once

#include <functional>
#include <vector>

namespace sisq {

using LogLikelihood = std::function<double(const std::vector<double>& log_rates)>;

struct LocalMaximum {
  std::vector<double> log_rates;
  double value;
  /// Of the logarithms. Infinite if the likelihood is not curved downward in every direction.
  std::vector<double> standard_errors;
  /// How far the peak still is, in those errors.
  double distance;
};

/// The highest point within `reach` of `guess` in each coordinate, by PETSc's TAO with Newton's method in a
/// trust region and derivatives from central differences. Each rank does the same.
LocalMaximum maximise_near(const LogLikelihood& function, const std::vector<double>& guess, double reach);

}  // namespace sisq
