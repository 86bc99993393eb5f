#pragma once

#include "solve/balance.hpp"

namespace sisq {

/// Solves a balance from the guess in `x`, aiming at a relative error of `aim` in every entry. Returns an
/// estimate of the error that it reached.
double settle(Balance& balance, Vec x, const SolveControl& control, double aim);

}  // namespace sisq
