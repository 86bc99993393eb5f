#include "solve/long_run/stopping_rule.hpp"

namespace sisq {
namespace {

/// A change below this share of the least so far is progress.
constexpr double progress_share = 0.8;

/// The cycles to wait for progress: near the noise, with finer aggregates to turn to, and without.
constexpr int patience_at_noise = 5;
constexpr int patience_before_refining = 12;
constexpr int utmost_patience = 200;

/// A contraction above this, over so many cycles, is slow: it takes 200 cycles for ten digits, and finer
/// aggregates usually bring that to 30.
constexpr double slow_contraction = 0.89;
constexpr int slow_window = 10;

/// Where that is all that a slow iteration still needs, it goes on.
constexpr double few_cycles = 20;

constexpr int most_cycles_of_a_run = 10'000;

}  // namespace

StoppingRule::Verdict StoppingRule::judge(const ContractionEstimate& estimate, bool can_refine) {
  const double change = estimate.change();
  if (estimate.error() <= target_) return Verdict::converged;
  if (std::isnan(change) || ++cycles_ > most_cycles_of_a_run) return Verdict::stagnant;
  if (estimate.cycles() > 1 && change <= estimate.noise() / 2) return Verdict::stagnant;

  idle_cycles_ = std::log1p(change) < progress_share * best_ ? 0 : idle_cycles_ + 1;
  if (idle_cycles_ == 0) best_ = std::log1p(change);
  const bool is_near_noise = change < near_noise * estimate.noise();
  const int patience = is_near_noise ? patience_at_noise
                       : can_refine  ? patience_before_refining
                                     : utmost_patience;
  if (idle_cycles_ > patience) return Verdict::stagnant;

  const double contraction = estimate.contraction(slow_window);
  const bool is_slow = estimate.cycles() > past_cycles_ + slow_window && contraction > slow_contraction &&
                       estimate.error() * std::pow(contraction, few_cycles) > target_;
  return can_refine && is_slow && !is_near_noise ? Verdict::slow : Verdict::go_on;
}

}  // namespace sisq
