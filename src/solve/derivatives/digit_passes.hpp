#pragma once

#include "sisq/generator/generator.hpp"

namespace sisq {

/// For a distribution p and a function g of the state, the derivatives of pᵀ Q g by the rates of single
/// nodes.
struct RateDerivatives {
  std::vector<std::vector<double>> by_link;  ///< [class of the source][class of the target]
  std::vector<double> by_curing;
  /// Absolute errors, of any one entry of each.
  double link_error = 0;
  double curing_error = 0;

  void scale(double factor);
  double largest_by_link() const;
  double largest_by_curing() const;
};

/// Passes that join the states which differ in one class. The generator must be on a ProductSpace, in double
/// precision. It holds one vector. All is collective.
class DigitPasses {
 public:
  explicit DigitPasses(const Generator& generator);

  /// Replaces the probabilities o(B) by the function d(A) = Σ o(B) over the sets B that avoid A. This is the
  /// zeta transform of the subset lattice, by Yates's method, and has no subtraction.
  void sum_over_avoiding_sets(Owned<Vec>& x);

  /// Their errors are those of rounding in the differences of `g`, which is taken as exact.
  RateDerivatives derivatives(Vec p, Vec g);

  /// The same sums with the magnitudes of their terms, which tell what a relative error of `p` can do.
  RateDerivatives magnitudes(Vec p, Vec g);

 private:
  /// `change(from, to)` is what a transition contributes, given `g` before and after it.
  template <class Change>
  RateDerivatives sums_over_transitions(Vec p, Vec g, const Change& change);

  /// Sets entry i of the work vector to entry i + `offset` of `x`, where there is one.
  void fetch_shifted(Vec x, Index offset);
  /// `wanted(part)` is what the rank with that part of a vector needs.
  void fetch(Vec x, const std::function<IndexRange(IndexRange)>& wanted);

  /// Calls `visit(i, infected)` for each of this rank's entries, with its count in class `c`.
  template <class Visit>
  void for_each_entry(int c, const Visit& visit) const;

  const Generator& generator_;
  PrivateComm comm_;
  std::vector<Index> strides_;
  Owned<Vec> work_;
};

}  // namespace sisq
