#pragma once

#include <functional>

namespace sisq {

struct Estimate {
  double value;
  double error;  ///< Relative.
};

/// Where a positive function of x > 0 is greatest, searched outward from x = 1 over at least 1/8 to 16,
/// unless it has fallen far. Throws BadInput if it has no peak between 1e-3 and 1e4.
Estimate find_peak(const std::function<Estimate(double)>& function);

}  // namespace sisq
