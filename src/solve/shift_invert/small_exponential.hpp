#pragma once

#include <vector>

namespace sisq {

using SmallVector = std::vector<long double>;
using SmallMatrix = std::vector<SmallVector>;  ///< By rows.

/// A vector times e^`log_scale`.
struct ScaledVector {
  SmallVector entries;
  long double log_scale = 0;
};

/// exp(τA) H^−k v for A = I − H⁻¹, where H is the small matrix of a shift-and-invert Krylov space.
///
/// The stiff modes make H nearly singular, so it is never inverted. A short step is a contour integral of
/// (z − hA)⁻¹ = H ((z − h) H + h I)⁻¹, by the trapezoid rule on a parabola (Trefethen, Weideman and
/// Schmelzer, "Talbot quadratures and rational approximations"). Longer ones are its squares. H may be
/// defective.
class SmallExponential {
 public:
  SmallExponential(SmallMatrix h, int k, const SmallVector& v);

  /// τ must be at least k + 1.
  ScaledVector at(long double tau);

 private:
  struct Power {
    SmallMatrix entries;
    long double log_scale = 0;
  };

  /// exp(2^doublings · hA) for the shortest step h.
  const Power& power(std::size_t doublings);
  void advance(ScaledVector& v, std::size_t doublings);

  SmallMatrix h_;
  int k_;
  std::vector<Power> powers_;
  ScaledVector at_k_;
};

}  // namespace sisq
