#pragma once

#include "sisq/solve/long_run.hpp"

namespace sisq {

/// A hitting time or a steady state as the one positive vector, up to a factor, that balances a chain which
/// never stops: Qᵀx + source(x) = 0, or the same with Q, where the source is of degree 1 in x. Unlike the
/// plain equations these are well conditioned entry by entry, however long the chain lives.
class Balance {
 public:
  /// What flows out of the living states returns to `start`, which holds a total of 1 on them. The solution
  /// is proportional to the time spent in each state, and the mean time until the chain stops is 1 / flow().
  static Balance occupancy(const Generator& generator, Living living, Source start);

  /// What flows out of the living states, if anything, returns in proportion to x; flow() is the decay rate.
  static Balance steady(const Generator& generator);

  /// The mean time from each state, of which that from `state` is known.
  static Balance mean_times(const Generator& generator, Living living, Index state, double mean);

  const Generator& generator() const { return generator_; }
  Side side() const { return kind_ == Kind::mean_times ? Side::backward : Side::forward; }

  /// The equations with only that part of the source which comes from a state itself.
  Equations homogeneous() const;

  /// Newton's method goes to the nearest mode of a chain that dies out, which need not be the slowest. While
  /// it is cautious, the derivatives below make it inverse iteration, which does. Returns whether that makes
  /// a difference.
  bool be_cautious(bool cautious) {
    cautious_ = cautious;
    return kind_ == Kind::quasi_stationary;
  }

  /// Writes a first guess into a vector of zeros.
  void guess(Vec x);

  /// Scales `x`, level by level on the forward side, to fit the flows between the levels. Returns by how much
  /// the factors differed. The functions below need a vector that has been through this.
  double normalise(Vec x);

  /// A sweep, then normalise(). Returns by how much the relative changes of the entries differed.
  double improve(Vec x, double relaxation);

  /// The derivative of the balance at `solution` in the direction `t`, which is 0 where that is negligible.
  void linearised(Vec solution, Vec t, Vec result) const;

  /// The derivative of a sweep likewise, in place.
  void sweep_direction(Vec x, Vec t) const;

  double flow() const { return flow_; }

 private:
  enum class Kind { occupancy, quasi_stationary, stationary, mean_times };

  Balance(const Generator& generator, Kind kind, Living living)
      : generator_(generator), kind_(kind), living_(living) {}

  std::vector<double> level_factors(const LevelFlows& flows) const;
  void update_shift();
  /// The rate at which each state feeds itself in the derivatives.
  double own_rate() const { return kind_ == Kind::quasi_stationary && !cautious_ ? flow_ : 0; }
  /// The rate at which `x`, with its levels scaled by `factors` since `flows` were taken, stops the chain.
  double stopping_flow(Vec x, const LevelFlows& flows, const std::vector<double>& factors) const;

  const Generator& generator_;
  Kind kind_;
  Living living_;
  Source start_;
  std::vector<double> start_levels_;
  Owned<Vec> stop_rates_;  ///< Only where a mask keeps the levels' flows from telling them.
  double known_mean_ = 0;
  double flow_ = 0;
  double shift_ = 0;
  bool cautious_ = false;
};

}  // namespace sisq
