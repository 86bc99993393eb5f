#pragma once

#include <optional>

#include "generator/aggregator.hpp"
#include "solve/long_run/multilevel.hpp"
#include "solve/long_run/node_groups.hpp"

namespace sisq {

/// The aggregation-disaggregation step (Takahashi 1975; Koury, McAllister and Stewart 1984). The states with
/// the same counts in all groups form an aggregate. The rate from aggregate I to J is Σ x_i Q_ij / Σ x_i over
/// their states. The balance is solved on that coarse chain, and each aggregate is rescaled to its result.
/// That removes every error which is constant on the aggregates, however slowly it decays. All is collective.
class CoarseCorrection {
 public:
  /// See Multilevel::Effort for `effort`.
  CoarseCorrection(const Generator& generator, const NodeGroups& groups, Living living, double effort);

  /// Call this before apply(), whenever the balance changes.
  void select(const Balance& balance);

  /// Corrects `x` to a total of 1, and updates `rate`. Returns by how much the factors differed, which is
  /// infinite if the coarse chain had no solution.
  double apply(Vec x, double& rate);

  /// That of the last coarse chain; see Multilevel.
  double condition() const { return multilevel_ ? multilevel_->condition() : 1; }

  /// What the last coarse chain has cost each rank, in the unit of SolveWork.
  double work() const { return multilevel_ ? multilevel_->work() : 0; }

  /// The rate at which the last iterate stops the chain, without the discount.
  double stopping_flow() const;

  /// Factors the last coarsest chain for solve_linear(), with `shift` off the diagonal of −Q.
  void factor_linear(double shift);

  /// Sets `correction` to P (R (−Qᵀ − shift) P)⁻¹ R `residual`, where R sums the aggregates of the coarsest
  /// chain and P spreads them in proportion to `x`, which must be as apply() left it.
  void solve_linear(Vec x, Vec residual, Vec correction);

  /// About the bytes that it holds on each rank with these groups.
  static double memory(const NodeGroups& groups, double states_per_rank, bool has_table);

 private:
  CoarseChain coarse_chain(const AggregateFlows& flows);
  void add_transitions(Index aggregate, const double* sums, CoarseChain& chain) const;

  const Generator& generator_;
  Aggregates aggregates_;
  std::unique_ptr<Aggregator> aggregator_;
  double effort_;
  Balance balance_;
  std::vector<double> start_;  ///< Its total in each aggregate.
  std::vector<int>
      state_of_;  ///< Each aggregate's in the coarse chain; -1 if it stops the chain or is empty.
  std::optional<Multilevel> multilevel_;
  std::optional<Elimination> linear_factors_;
};

}  // namespace sisq
