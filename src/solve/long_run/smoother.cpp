#include "solve/long_run/smoother.hpp"

namespace sisq {
namespace {

/// The cycles over which a contraction is measured, and how far above their noise the changes must be.
constexpr int measuring_cycles = 2;
constexpr double least_change_in_noises = 1000;

/// Larger changes are not yet those of the slowest modes.
constexpr double largest_telling_change = 2;

/// A pass that contracts by less than this is as good as none.
constexpr double no_contraction = 0.99;

/// With ρ below (ω − 1) to this power, ω is near enough to the best.
constexpr double near_best_exponent = 0.7;

/// The bounds on a sweep's overshoot end the growth along a long chain of states.
constexpr double highest_noise_gain = 1e6;
constexpr double harmless_noise_gain = 2;

/// The share of ω − 1 that is kept when noise calls for less.
constexpr double finishing_share = 0.4;

/// Changes that grow by this factor in each of a few cycles are a mode that SOR amplifies. A mode that the
/// groups hide only keeps its size.
constexpr double divergent_growth = 1.1;
constexpr int diverging_cycles = 3;
/// With ω − 1 below this, the sweeps may as well be those of Gauss and Seidel.
constexpr double least_over_relaxation = 0.04;

/// Those of the single infected nodes, and a lower bound on those of all other states.
LowestExitRates lowest_exit_rates(const ClassRates& rates) {
  LowestExitRates lowest;
  for (int c = 0; c < rates.count(); ++c) {
    double alone = rates.curing(c);
    for (int target = 0; target < rates.count(); ++target)
      alone += rates.link(c, target) * (rates.size(target) - (target == c ? 1 : 0));
    lowest.include(alone);
    lowest.include(2 * rates.curing(c));
  }
  return lowest;
}

}  // namespace

Equations sweep_equations(const Generator& generator, const Balance& balance, double rate) {
  Equations equations{.side = Side::forward, .living = balance.living};
  if (balance.kind == Balance::Kind::occupancy) {
    // The start must not underflow while the rate is still wrong.
    constexpr double margin = 1e6;
    equations.source = balance.start;
    equations.source.weight = std::max(rate, margin * negligible_entry_in(generator.precision()));
    equations.shift = -balance.discount;
  } else if (balance.kind == Balance::Kind::quasi_stationary) {
    const LowestExitRates exits = lowest_exit_rates(generator.rates());
    equations.shift = std::max(0.0, safe_shift(rate, exits.lowest() - exits.margin()));
    equations.source.own = rate - equations.shift;
  }
  return equations;
}

void Relaxation::try_factor(double factor) {
  factor_ = factor;
  cycles_at_factor_ = 0;
}

double Relaxation::noise_gain() const { return std::min(std::pow(factor_, 2 * nodes_), highest_noise_gain); }

void Relaxation::restart() {
  is_finishing_ = false;
  try_factor(best_factor_);
}

bool Relaxation::lower_for_noise(const ContractionEstimate& estimate) {
  if (noise_gain() < harmless_noise_gain || cycles_at_factor_ < measuring_cycles ||
      !estimate.may_be_noise(noise_gain()))
    return false;
  is_finishing_ = true;
  try_factor(1 + (factor_ - 1) * finishing_share);
  return true;
}

void Relaxation::search_again() {
  const double ceiling = ceiling_;
  *this = Relaxation(nodes_);
  ceiling_ = ceiling;
  factor_ = best_factor_ = std::min(first_factor, ceiling);
}

Relaxation::Finding Relaxation::adapt(const ContractionEstimate& estimate) {
  if (++cycles_at_factor_ <= measuring_cycles || is_finishing_ ||
      estimate.change() < least_change_in_noises * estimate.noise())
    return Finding::none;
  const bool diverges =
      factor_ > 1 && cycles_at_factor_ > diverging_cycles + 1 && estimate.change() < largest_telling_change &&
      std::min(estimate.contraction(1), estimate.contraction(diverging_cycles)) > divergent_growth;
  if (!diverges) {
    search(estimate);
    return Finding::none;
  }
  ceiling_ = factor_ > best_factor_                    ? best_factor_
             : factor_ - 1 < 2 * least_over_relaxation ? 1
                                                       : (factor_ + 1) / 2;
  search_again();
  try_factor(best_factor_ = ceiling_);
  return Finding::diverged;
}

void Relaxation::search(const ContractionEstimate& estimate) {
  const double contraction = std::sqrt(estimate.contraction(measuring_cycles));
  const bool has_failed = contraction > no_contraction && cycles_at_factor_ > 2 * measuring_cycles;
  const double lower = 1 + (std::min(factor_, best_factor_) - 1) / 2;
  if (has_failed && (search_ != Search::upward || factor_ == best_factor_)) {
    search_ = Search::ended;
    return try_factor(best_factor_ = lower);
  }
  if (search_ == Search::ended || (!has_failed && estimate.change() > largest_telling_change)) return;

  if (factor_ != best_factor_ && (has_failed || contraction > best_contraction_)) {
    // The first cycles at a new factor are slow.
    if (cycles_at_factor_ <= 2 * measuring_cycles) return;
    search_ = search_ == Search::upward ? Search::downward : Search::ended;
    return try_factor(search_ == Search::downward ? lower : best_factor_);
  }
  best_factor_ = factor_;
  best_contraction_ = contraction;
  if (search_ == Search::downward) return try_factor(lower);
  if (factor_ >= ceiling_ || contraction > no_contraction ||
      contraction < std::pow(factor_ - 1, near_best_exponent))
    return;
  const double jacobi = (contraction + factor_ - 1) / (factor_ * std::sqrt(contraction));
  try_factor(std::min(2 / (1 + std::sqrt(1 - jacobi * jacobi)), ceiling_));
}

}  // namespace sisq
