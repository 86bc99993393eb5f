#pragma once

#include <optional>

#include "sisq/solve/uniformized_chain.hpp"

namespace sisq {

/// Decides when the distribution conditioned on survival has settled, so that the rest is one exponential.
///
/// A chain can look settled while it is split between long-lived states that exchange less than rounding
/// shows. From the top state it cannot: the lower ones fill up, which shows in their relative growth. So a
/// probe from there finds the limit and the decay rate, and the real chain has settled when it agrees.
class Settling {
 public:
  /// Runs the probe, for at most `most_steps`, if the start is not the top state itself.
  Settling(const Journey& journey, Index most_steps);

  /// Whether the chain may still settle.
  bool hopeful() const { return hopeful_; }

  /// The error of continuing from this iterate with limit(), if that is within the tolerance.
  std::optional<double> test(const UniformizedChain& chain, const UniformizedChain::Iterate& iterate);

  const UniformizedChain::Iterate& limit() const { return limit_; }

 private:
  double tolerance_;
  Index most_steps_;
  bool hopeful_;
  bool has_limit_ = false;
  double limit_error_ = 0;
  double last_loss_ = 0;
  UniformizedChain::Iterate limit_;
};

}  // namespace sisq
