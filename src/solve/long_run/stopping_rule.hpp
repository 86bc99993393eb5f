#pragma once

#include "solve/long_run/error_estimate.hpp"

namespace sisq {

/// Judges an iteration after each cycle.
class StoppingRule {
 public:
  enum class Verdict {
    go_on,
    converged,
    stagnant,  ///< The changes have stopped shrinking.
    slow       ///< They shrink, but so slowly that finer aggregates would pay.
  };

  /// A change within this factor of the noise may be nothing else.
  static constexpr double near_noise = 100;

  /// The speed of the estimate's `past_cycles` is not judged.
  explicit StoppingRule(double target, int past_cycles = 0) : target_(target), past_cycles_(past_cycles) {}

  /// `can_refine` says whether there are finer aggregates to turn to. Without them the rule is patient.
  Verdict judge(const ContractionEstimate& estimate, bool can_refine);

 private:
  double target_;
  int past_cycles_;
  double best_ = INFINITY;  ///< The logarithm of 1 + the least change so far.
  int idle_cycles_ = 0;
  int cycles_ = 0;
};

}  // namespace sisq
