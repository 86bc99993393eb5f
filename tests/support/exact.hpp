#pragma once

#include <functional>
#include <vector>

#include "sisq/model/model.hpp"

// Plain Gaussian elimination on all 2^N states with 100 digits, which is enough to lose 50 of them.
namespace sisq::test {

struct ExactTimes {
  std::vector<double> mean;  ///< From each state.
  std::vector<double> variance;
};

ExactTimes exact_times(const Model& model, const std::function<bool(unsigned)>& is_target);

struct ExactSteady {
  std::vector<long double> distribution;
  double decay_rate;
};

/// The quasi-stationary or the stationary distribution, by inverse iteration.
ExactSteady exact_steady(const Model& model);

}  // namespace sisq::test
