/// @file
/// Low-level: kept working for existing programs. New ones start from sisq/sisq.hpp.
#pragma once

#include <cmath>

#include "sisq/solve/propagate.hpp"

#pragma GCC visibility push(default)
namespace sisq {

/// The iterates x_k = P^k x_0 of P = I + Qᵀ/Λ, in one vector or two. No entry of P is negative, so each entry
/// of an iterate keeps its relative accuracy. What reaches a stopping state is taken out. All is collective.
class UniformizedChain {
 public:
  /// Without a `drain`, the healthy state stops the chain unless there is self-infection. In `one_vector` an
  /// iterate is gone once its census is known, so add_to() and excess_growth() must not be called.
  UniformizedChain(const Generator& generator, const std::function<void(Vec)>& assign_start, Drain drain = {},
                   bool one_vector = false);
  UniformizedChain(UniformizedChain&& other) noexcept;
  ~UniformizedChain();

  /// Promises that the start has no more infected nodes, so that the first passes can skip what is still 0.
  void limit_start_to(int highest_level) { highest_level_ = highest_level; }

  /// Λ. It is a little above the largest exit rate, so that no diagonal entry of P cancels.
  static double rate_for(const Generator& generator);

  struct Iterate {
    Index step = -1;
    Census census;             ///< Scaled to a total of 1. Its flow is that into the stopping states.
    long double log_kept = 0;  ///< Of the probability that has not been taken out.
    long double absorbed = 0;  ///< What has been.
    double loss = 0;           ///< The share of the kept probability that the next step takes out.
    bool is_empty() const { return std::isinf(log_kept); }
  };

  /// Moves to x_0 first, and then to each next iterate. One pass.
  const Iterate& next();

  /// Adds `weight` times the current iterate to `sum`.
  void add_to(Vec sum, long double weight) const;

  /// By how much the entry that grows fastest in this step outgrows the total. It tends to 0 as the
  /// conditioned distribution settles, and no entry grows faster in any later step.
  double excess_growth() const;

  /// What the next step needs.
  void archive(Archive& archive) { archive(log_scale_, held_, absorbed_next_, iterate_.step); }
  Vec state() const;

 private:
  struct Iterates;

  /// What the last step has taken out of the following iterate.
  double drain_following();

  const Generator& generator_;
  Drain drain_;
  double rate_;
  std::unique_ptr<Iterates> iterates_;
  long double log_scale_ = 0;  ///< The vectors hold the iterates divided by its exponential.
  double held_ = 1;            ///< The total of the current iterate, as it is held.
  long double absorbed_next_ = 0;
  int highest_level_ = ContactGraph::max_nodes;  ///< Of the next iterate.
  Iterate iterate_;
};

/// The logarithm of the Poisson probability of `count` at this `mean`.
long double log_poisson(Index count, long double mean);

/// The logarithm of a bound on the Poisson probability of more than `count`.
long double log_poisson_tail(Index count, long double mean);

/// The Poisson probabilities from 0 on, until the rest is below e^`log_rest`.
std::vector<double> poisson_probabilities(long double mean, long double log_rest);

}  // namespace sisq
#pragma GCC visibility pop
