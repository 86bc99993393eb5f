#pragma once

#include "solve/long_run/ksp_smoother.hpp"
#include "solve/long_run/smoother.hpp"
#include "solve/long_run/stopping_rule.hpp"

namespace sisq {

struct BalanceSolution {
  double rate = 0;
  double error = INFINITY;       ///< An estimate of the relative error of every entry.
  double rate_error = INFINITY;  ///< Relative too.
  double condition = 1;          ///< See Multilevel::condition().
};

/// Iterative aggregation-disaggregation, in one vector. A cycle is a smoother, which removes the errors
/// within the aggregates, and then the coarse correction, which removes those between them. Where that is
/// slow, or a solution fails the perturbation test, the groups of nodes are split further. All is collective.
///
/// Several balances may be solved in turn if they differ in their starts alone. The later ones profit from
/// what was learnt about the chain.
class BalanceSolver {
 public:
  BalanceSolver(const Generator& generator, Living living, const SolveControl& control);

  enum class Guess {
    none,   ///< The vector holds zeros.
    given,  ///< It is positive where the solution is.
  };

  /// Aims at a relative error of `aim` in every entry of `x`, and says how far it got.
  BalanceSolution solve(const Balance& balance, Vec x, Guess guess, double aim);

  /// What it may hold beside vectors, on each rank of a chain of so many states. An assembled generator, or
  /// a mask, takes a table.
  static double memory(double states, int classes, int ranks, bool has_table);

 private:
  using Verdict = StoppingRule::Verdict;

  std::size_t first_choice() const;
  std::size_t finer_choice() const;
  void use_groups(std::size_t choice);
  bool can_refine() const;
  bool refine_groups();

  void make_guess();
  void cycle();
  void account_for_cycle();
  void between_steps();
  /// Cycles until the error estimate is below `target` or can get no lower, and returns whether it is.
  bool converge(double target);
  /// How much the balance amplifies the rounding of a cycle.
  double sensitivity() const;
  /// The size at which even the slowest mode that the groups could hide would stand out from this change.
  double visible_amplitude(double change) const;
  double tested_error(double aim);

  const Generator& generator_;
  Living living_;
  SolveControl control_;
  std::vector<NodeGroups> choices_;  ///< From the finest to the coarsest.
  std::size_t choice_ = 0;
  double effort_ = 1;
  std::unique_ptr<CoarseCorrection> coarse_;
  std::optional<KspSmoother> ksp_;
  Relaxation relaxation_;
  ContractionEstimate estimate_;
  bool has_passed_test_ = false;
  int cycles_ = 0;
  double work_ = 0;

  // These belong to the solve under way.
  Balance balance_;
  Vec x_ = nullptr;
  Precision arithmetic_ = Precision::float64;
  double rate_ = 0;
  std::deque<double> recent_rates_;
  Stage* stage_ = nullptr;
  Progress progress_;
  double fraction_done_ = 0;
};

}  // namespace sisq
