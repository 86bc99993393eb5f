#pragma once

#include "sisq/solve/propagate.hpp"

namespace sisq {

/// A stretch of time under one generator, which is on the same states as that of the journey.
struct Leg {
  const Generator& generator;
  double duration;
  ShiftInvertControl shift_invert;
};

/// What a leg may add to the error, where the later legs are known to amplify it.
struct Allowance {
  long double error = INFINITY;  ///< In the 1-norm.
  long double survival = 1;      ///< What to expect at the leg's end.

  double relative() const { return static_cast<double>(error / survival); }
};

/// The whole vector s(t), which is carried from the end of one leg to that of the next. All is collective.
class CarriedState {
 public:
  /// `settings` has the start, and the tolerance of all legs together. Its times are not used.
  CarriedState(const Journey& settings, Propagator method, std::int64_t leg_count);

  /// Returns the 1-norm of its error, apart from the rounding of sums of positive terms.
  long double advance(const Leg& leg, Allowance allowance = {});

  /// Replaces the start by the zero vector.
  void clear();
  void add_to_entry(Index state, double probability);

  /// A later leg leaves this vector's entries as they are if share_entries() has been called on it.
  Vec vector();
  const Census& census();

  /// Whether survival has become too unlikely to be followed.
  bool has_lost_shape() const { return has_lost_shape_; }
  /// Below this probability of survival, the entries that matter come near underflow.
  double least_survival() const;

  /// With the rounding that advance() leaves out, which no later leg amplifies.
  Accuracy accuracy_with(double error_of_legs) const;

  const std::string& method() const { return method_used_; }
  const Notes& notes() const { return notes_; }

 private:
  long double by_best_method(const Leg& leg, Allowance allowance);
  long double sum_poisson_series(const Leg& leg, Allowance allowance);
  /// If it `can_walk`, it may leave the state as it is and throw WalkIsBetter.
  double propagate_leg(const Leg& leg, double tolerance, bool can_walk);
  /// The probability in the states that `generator` can leave.
  double moving(const Generator& generator) const;

  Journey settings_;
  Propagator method_;
  double leg_count_;
  Owned<Vec> state_;  ///< Null until it is needed.
  std::array<Owned<Vec>, 2> work_;
  Census census_;
  bool has_lost_shape_ = false;
  bool are_bounds_ = true;
  Roundings roundings_{0, 0};
  std::string method_used_;
  Notes notes_;
};

}  // namespace sisq
