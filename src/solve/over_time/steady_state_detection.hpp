#pragma once

#include <optional>

#include "sisq/solve/uniformized_chain.hpp"

namespace sisq {

/// Steady-state detection for uniformization (Sericola, "Availability analysis of repairable computer systems
/// and stationarity detection"). Once the distribution given survival has settled on the quasi-stationary
/// one, all later times follow from one exponential.
///
/// A chain can look settled while it is split between long-lived states that exchange less than rounding
/// shows. From all infected it cannot: the lower states fill up, which shows in their relative growth. So a
/// second chain, the *probe*, runs from all infected to find the limit and the decay rate. The real chain has
/// settled when it agrees with that limit.
class SteadyStateDetection {
 public:
  /// The probe takes at most `most_steps`. If the start is the top state, the real chain is its own probe.
  SteadyStateDetection(const Journey& journey, Index most_steps);

  /// The probe holds two vectors, and must end before the real chain begins.
  bool is_probing() const { return is_probing_; }
  void step_probe();

  /// Whether the chain may still settle.
  bool hopeful() const { return hopeful_; }

  /// The error of continuing from this iterate with limit(), if that is within the tolerance.
  std::optional<double> test(const UniformizedChain& chain, const UniformizedChain::Iterate& iterate);

  const UniformizedChain::Iterate& limit() const { return limit_; }

 private:
  void watch_for_defective_modes(Index step, double drift);

  const Journey& journey_;
  double tolerance_;
  Index most_steps_;
  bool hopeful_;
  bool is_probing_;
  std::optional<UniformizedChain> probe_;
  bool has_limit_ = false;
  double limit_error_ = 0;
  double last_loss_ = 0;
  double drift_at_half_ = 0;  ///< At the last step whose number was a power of two.
  int halvings_ = 0;          ///< Of that drift, in a row.
  UniformizedChain::Iterate limit_;
};

}  // namespace sisq
