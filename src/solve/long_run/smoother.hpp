#pragma once

#include "sisq/generator/generator.hpp"
#include "solve/long_run/balance.hpp"
#include "solve/long_run/error_estimate.hpp"

namespace sisq {

/// A balance at the present `rate`, as the equations of a Gauss-Seidel sweep.
Equations sweep_equations(const Generator& generator, const Balance& balance, double rate);

/// Chooses the factor ω of successive over-relaxation (SOR) from the contraction that it sees (Hageman and
/// Young, "Applied iterative methods", chapter 9).
///
/// Each transition changes the number of infected nodes by one, so Q is consistently ordered. For real modes,
/// a pass then contracts by ρ = ω − 1 at the best ω and above it, and below it ρ tells the best. A chain that is
/// far from reversible has complex modes too, for which that ω is too high. So if raising ω does harm, lowering
/// it is tried, and then the best of all is kept.
class Relaxation {
 public:
  double factor() const { return factor_; }

  /// Call this after each cycle.
  void adapt(const ContractionEstimate& estimate);

 private:
  enum class Search { upward, downward, ended };

  /// The best factor lies between 1.25 and 1.5 on most graphs of 15 to 30 nodes.
  static constexpr double first_factor = 1.4;

  void try_factor(double factor);

  double factor_ = first_factor;
  int cycles_at_factor_ = 0;
  Search search_ = Search::upward;
  double best_factor_ = first_factor;
  double best_contraction_ = INFINITY;
};

}  // namespace sisq
