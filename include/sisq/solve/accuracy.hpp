/// @file
/// Low-level: kept working for existing programs. New ones start from sisq/sisq.hpp.
#pragma once

#include <algorithm>
#include <limits>

#include "sisq/generator/generator.hpp"

#pragma GCC visibility push(default)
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

/// The most relative error that storing such a sum adds.
inline double storage_rounding(const Generator& generator) {
  return generator.precision() == Precision::float32 ? std::numeric_limits<float>::epsilon() / 2 : 0;
}

/// The most 1-norm error that arithmetic in floats puts into a pass over vectors of norm 1, whose `product`
/// is at most 2/Λ, whose `input` at most 4 and whose `output` at most 1.
inline double float_pass_rounding(const Generator& generator) {
  const int terms = most_neighbours(generator.rates().sizes());
  // Each part is its norm times how often it is rounded. The last is for the sums of up to four further
  // groups.
  const int roundings = 2 * (terms + 7) + 2 * 20 + (4 + 1) * 4 + 9 * 4;
  return roundings * static_cast<double>(std::numeric_limits<float>::epsilon()) / 2;
}

/// How often vectors were computed and stored, each time weighted by its norm and its effect on the result.
struct Roundings {
  double passes;
  double stores = passes;
};

/// Two roundings a pass, as the errors in a row mostly cancel, and the worst case of each store.
inline double typical_rounding(const Generator& generator, Roundings roundings) {
  return 2 * roundings.passes * unit_roundoff + roundings.stores * storage_rounding(generator);
}

/// The accuracy after `truncation` and `roundings`. It is a bound if the worst case meets `tolerance`.
inline Accuracy accuracy_after(const Generator& generator, double truncation, Roundings roundings,
                               double tolerance) {
  const Roundings with_start{roundings.passes + 1, roundings.stores + 1};
  const double worst = truncation + with_start.passes * row_rounding(generator) +
                       with_start.stores * storage_rounding(generator);
  if (worst <= tolerance) return {worst, true};
  return {truncation + typical_rounding(generator, with_start), false};
}

}  // namespace sisq
#pragma GCC visibility pop
