#include <optional>

#include "sisq/solve/elimination.hpp"

namespace sisq {

namespace {

/// The time spent in each state by a chain that starts next to its end. From a flat guess, a tail of e^-N
/// would take N iterations to drain.
std::vector<Wide> first_guess(const SmallChain& chain, const Elimination& factors) {
  std::vector<Wide> guess(chain.size);
  for (Index i = 0; i < chain.size; ++i) {
    for (const auto& [column, rate] : chain.row(i)) guess[i] += column < 0 ? 1 : 0;
  }
  guess = factors.solve(Side::forward, std::move(guess));
  const Wide total = total_of(guess);
  for (Wide& entry : guess) entry = entry / total;
  return guess;
}

}  // namespace

SlowestMode slowest_mode(const SmallChain& chain, double tolerance, std::vector<Wide> guess) {
  constexpr int most_iterations = 300;
  std::optional<Elimination> factors(chain);
  SlowestMode mode{guess.empty() ? first_guess(chain, *factors) : std::move(guess), 0, INFINITY};
  Wide shift = 0;
  double previous_change = INFINITY;
  double closeness = 1;  // The decay rate over its distance from the next one, which amplifies rounding.
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    std::vector<Wide> next = factors->solve(Side::forward, mode.distribution);
    const Wide growth = total_of(next);
    Spread ratios;
    for (Index i = 0; i < chain.size; ++i) {
      next[i] = next[i] / growth;
      if (next[i].is_positive()) ratios.include((mode.distribution[i] / next[i]).value());
    }
    mode.distribution = std::move(next);
    mode.decay_rate = shift + 1 / growth;

    const double change = ratios.width();
    const double contraction =
        std::isfinite(previous_change) ? std::min(change / previous_change, 1 - 1e-9) : 0.5;
    const bool at_rounding = change <= factors->error();
    if (!at_rounding && std::isfinite(previous_change)) {
      closeness = std::max(1.0, (mode.decay_rate * growth).value() * contraction / (1 - contraction));
    }
    mode.error = closeness * factors->error() + (at_rounding ? change : 2 * change / (1 - contraction));
    // A small change proves little until it has been seen to shrink.
    if (at_rounding || (mode.error <= tolerance && contraction < 0.4)) break;
    const bool is_slow = std::isfinite(previous_change) && contraction > 0.1;
    previous_change = change;
    // The decay rate lies between the least and the greatest ratio (Collatz and Wielandt).
    if (is_slow && ratios.least > 0.05 && (mode.decay_rate * growth).value() < 1e12) {
      shift += 0.95 * ratios.least / growth;
      factors.emplace(chain, shift);
      previous_change = INFINITY;
    }
  }
  return mode;
}

}  // namespace sisq
