#pragma once

#include <functional>

#include "sisq/simulate/statistics.hpp"

namespace sisq {

/// Where a positive, noisy function of x is greatest, searched upward from x = 1/2. A value of NaN ends the
/// search. Throws BadInput, with the reason, if it shows no peak.
Measured find_noisy_peak(const std::function<Measured(double)>& function);

}  // namespace sisq
