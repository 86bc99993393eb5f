#pragma once

#include "sisq/solve/uniformized_chain.hpp"

namespace sisq {

/// The Poisson sum of the censuses of a uniformized chain, for one output time.
class PoissonSum {
 public:
  using Iterate = UniformizedChain::Iterate;

  /// Survival is at least e^-`decay`.
  PoissonSum(long double mean, long double decay, Census zero);

  bool done() const { return done_; }
  long double mean() const { return mean_; }
  double truncation() const { return truncation_; }

  /// Adds a term and returns its weight. The sum is done when the rest is below `tolerance` times survival.
  long double add(const Iterate& iterate, double tolerance);

  /// Adds all terms from `iterate` on, as if they had the shape and the loss of `limit`. Returns their
  /// weight.
  long double close(const Iterate& iterate, const Iterate& limit, double error);

  /// Ends the sum where hardly anything survives, without knowing its shape.
  void give_up(const Iterate& iterate);

  void archive(Archive& archive) { archive(snapshot_, absorbed_, truncation_, done_); }

  Snapshot take();

 private:
  void add_census(long double log_weight, const Census& census);

  long double mean_;
  long double log_negligible_;
  Snapshot snapshot_;
  long double absorbed_ = 0;
  double truncation_ = 0;
  bool done_ = false;
};

}  // namespace sisq
