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
/// a pass then contracts by ρ = ω − 1 at the best ω and above it, and below it ρ tells the best. A chain that
/// is far from reversible has complex modes too, for which that ω is too high. So if raising ω does harm,
/// lowering it is tried, and then the best of all is kept.
class Relaxation {
 public:
  explicit Relaxation(int nodes) : nodes_(nodes) {}

  double factor() const { return factor_; }

  /// How much a cycle may amplify rounding: by ω at each level that its two passes run through.
  double noise_gain() const;

  /// Lowers the factor for the rest of this run if the changes may be that noise, and returns whether it did.
  bool lower_for_noise(const ContractionEstimate& estimate);

  /// Goes back to the best factor, for a new run.
  void restart();

  /// Forgets all but the factors that have diverged, after the coarse correction was changed.
  void search_again();

  enum class Finding { none, diverged };

  /// Call this after each cycle.
  Finding adapt(const ContractionEstimate& estimate);

 private:
  enum class Search { upward, downward, ended };

  /// The best factor lies between 1.25 and 1.5 on most graphs of 15 to 30 nodes.
  static constexpr double first_factor = 1.4;

  /// Nearer to 2, a small complex part of a mode makes it grow.
  static constexpr double highest_factor = 1.85;

  void try_factor(double factor);
  void search(const ContractionEstimate& estimate);

  int nodes_;
  bool is_finishing_ = false;
  double factor_ = first_factor;
  int cycles_at_factor_ = 0;
  Search search_ = Search::upward;
  double ceiling_ = highest_factor;  ///< Below all factors that have diverged.
  double best_factor_ = first_factor;
  double best_contraction_ = INFINITY;
};

}  // namespace sisq
