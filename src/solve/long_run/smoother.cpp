#include "solve/long_run/smoother.hpp"

namespace sisq {
namespace {

/// The cycles over which a contraction is measured, and how far above their noise the changes must be.
constexpr int measuring_cycles = 2;
constexpr double clear_of_noise = 1000;

/// Larger changes are not yet those of the slowest modes.
constexpr double largest_telling_change = 2;

/// A pass that contracts by less than this is as good as none.
constexpr double no_contraction = 0.99;

/// With ρ below (ω − 1) to this power, ω is near enough to the best.
constexpr double near_best_exponent = 0.7;

/// Nearer to 2, a small complex part of a mode makes it grow.
constexpr double highest_factor = 1.85;

/// A lower bound on the exit rate of every state with an infected node.
double least_exit_rate(const ClassRates& rates) {
  double least = INFINITY;
  for (int c = 0; c < rates.count(); ++c) {
    double alone = rates.curing(c);
    for (int target = 0; target < rates.count(); ++target)
      alone += rates.link(c, target) * (rates.size(target) - (target == c ? 1 : 0));
    least = std::min({least, alone, 2 * rates.curing(c)});
  }
  return least;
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
    equations.shift = std::max(0.0, safe_shift(rate, least_exit_rate(generator.rates())));
    equations.source.own = rate - equations.shift;
  }
  return equations;
}

void Relaxation::try_factor(double factor) {
  factor_ = factor;
  cycles_at_factor_ = 0;
}

void Relaxation::adapt(const ContractionEstimate& estimate) {
  if (++cycles_at_factor_ <= measuring_cycles || estimate.change() < clear_of_noise * estimate.noise()) return;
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
  if (contraction > no_contraction || contraction < std::pow(factor_ - 1, near_best_exponent)) return;
  const double jacobi = (contraction + factor_ - 1) / (factor_ * std::sqrt(contraction));
  try_factor(std::min(2 / (1 + std::sqrt(1 - jacobi * jacobi)), highest_factor));
}

}  // namespace sisq
