#pragma once

#include <algorithm>
#include <limits>

#include "sisq/generator/generator.hpp"

namespace sisq {

/// The largest relative error of one operation in double precision.
constexpr double unit_roundoff = std::numeric_limits<double>::epsilon() / 2;

/// The error of a result: in the 1-norm for a distribution, relative for a time or a rate.
struct Accuracy {
  double error = 0;
  bool is_bound = true;  ///< Otherwise it is an estimate.

  /// Makes this the accuracy of a further result too.
  void include(Accuracy other) {
    error = std::max(error, other.error);
    is_bound = is_bound && other.is_bound;
  }
};

/// The most relative error that rounding can put into one row's rates and their sum with a vector.
inline double row_rounding(const Generator& generator) {
  return (4 * generator.rates().count() + 16) * unit_roundoff;
}

/// The accuracy after `truncation` and the rounding of `passes` over vectors of norm 1. It is a bound if the
/// worst case meets `tolerance`. Otherwise it allows two roundings a pass, as the errors in a row mostly
/// cancel.
inline Accuracy accuracy_after(const Generator& generator, double truncation, double passes,
                               double tolerance) {
  const double worst = truncation + (passes + 1) * row_rounding(generator);
  if (worst <= tolerance) return {worst, true};
  return {truncation + 2 * (passes + 1) * unit_roundoff, false};
}

}  // namespace sisq
