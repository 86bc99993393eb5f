#pragma once

#include "solve/over_time/poisson_sum.hpp"
#include "solve/over_time/steady_state_detection.hpp"

namespace sisq {

/// Uniformization, one step at a time: s(t) = Σ_k Poisson(k; Λt) x_k. The census is linear, so one run of the
/// iterates serves all times. All is collective.
class Walk {
 public:
  /// It takes its vectors at the first step. The journey must outlive it.
  explicit Walk(const Journey& journey);

  /// With `keep_state` and `spare_vector`.
  static constexpr int most_vectors = 3;

  bool is_done() const { return is_done_; }
  /// Whether steady-state detection may end it at any step.
  bool may_settle() const { return detection_.hopeful(); }
  /// Those that are left if it does not. Infinite if their rounding would pass the tolerance: it may then
  /// end without the distribution given survival, once hardly anything is alive.
  double steps_to_end() const;

  /// Throws NotConverged once it is clear that the tolerance is out of reach.
  void step();

  /// Takes the steps that are left.
  Propagation finish();

 private:
  PoissonSum& last() { return sums_[latest_]; }
  void begin();
  void add_terms(const UniformizedChain& chain, const UniformizedChain::Iterate& iterate,
                 std::optional<double> settled);
  void require_hope(const UniformizedChain::Iterate& iterate);
  void conclude(bool has_settled);

  const Journey& journey_;
  std::vector<PoissonSum> sums_;
  std::size_t latest_;
  double usual_steps_;  ///< Of the latest time.
  double most_steps_;   ///< That rounding allows.
  SteadyStateDetection detection_;
  std::optional<UniformizedChain> chain_;
  std::optional<Stage> stage_;
  std::vector<double> weights_;  ///< Of the iterates at the latest time.
  Propagation result_;
  Progress progress_{"uniformization"};
  double step_ = 0;
  bool is_done_ = false;
};

}  // namespace sisq
