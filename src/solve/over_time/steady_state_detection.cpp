#include "solve/over_time/steady_state_detection.hpp"

#include <bit>

#include "solve/over_time/propagators.hpp"

namespace sisq {
namespace {

/// A looser tolerance would let slow modes pass for the limit.
constexpr double loosest_tolerance_for_limit = 1e-10;

/// The steps between tests, each of which costs about a third of one.
constexpr Index steps_between_looks = 32;

/// A mode that has decayed by e^-20 in k steps has k/20 steps' worth of change still to come. This share also
/// covers one that began small and has decayed by only e^-2.
constexpr double share_to_come = 0.5;

/// A chain that still drifts by this much after a quarter of its steps will not settle in the rest.
constexpr double hopeless_drift = 4e-2;

/// A drift that falls by a factor between these numbers, each time that the steps double, follows 1/k. If it
/// has done so twice by this share of the steps, no exponential decay can take over in time.
constexpr double least_halving = 1.7;
constexpr double greatest_halving = 2.3;
constexpr Index steps_over_those_to_tell = 32;

/// How far two censuses are apart, relative to the probability of survival.
double distance(const Census& a, const Census& b) {
  double by_level = 0;
  double by_class = 0;
  for (std::size_t n = 1; n < a.levels.size(); ++n) by_level += std::abs(a.levels[n] - b.levels[n]);
  for (std::size_t c = 0; c < a.mean_counts.size(); ++c)
    by_class += std::abs(a.mean_counts[c] - b.mean_counts[c]);
  return std::max(by_level, by_class / static_cast<double>(a.levels.size())) / b.alive();
}

}  // namespace

SteadyStateDetection::SteadyStateDetection(const Journey& journey, Index most_steps)
    : journey_(journey),
      tolerance_(std::min(journey.tolerance, loosest_tolerance_for_limit)),
      most_steps_(most_steps),
      hopeful_(journey.top_state >= 0 && most_steps > 0),
      is_probing_(hopeful_ && journey.start.single_state() != journey.top_state) {}

void SteadyStateDetection::step_probe() {
  const auto at_top = [&](Vec x) { set_entry(x, journey_.top_state, 1); };
  UniformizedChain& probe = probe_ ? *probe_ : probe_.emplace(journey_.generator, at_top, journey_.drain);
  if (!test(probe, probe.next()) && hopeful_) return;
  probe_.reset();
  is_probing_ = false;
  most_steps_ = std::numeric_limits<Index>::max();
}

// Equal decay rates in a row, as on a directed path, leave a drift that falls as 1/k.
void SteadyStateDetection::watch_for_defective_modes(Index step, double drift) {
  if (!std::has_single_bit(static_cast<std::uint64_t>(step + 1))) return;
  const double fall = std::exchange(drift_at_half_, drift) / drift;
  halvings_ = fall > least_halving && fall < greatest_halving ? halvings_ + 1 : 0;
  if (halvings_ >= 2 && step > most_steps_ / steps_over_those_to_tell) hopeful_ = false;
}

std::optional<double> SteadyStateDetection::test(const UniformizedChain& chain,
                                                 const UniformizedChain::Iterate& iterate) {
  if (iterate.is_empty() || iterate.step > most_steps_) hopeful_ = false;
  if (!hopeful_ || iterate.step % steps_between_looks != steps_between_looks - 1) return {};
  // The decay rate may rest on states too rare to show in the growth of the others.
  const double earlier_loss = std::exchange(last_loss_, iterate.loss);
  const double loss_change =
      iterate.loss > 0 ? std::abs(earlier_loss / iterate.loss - 1) / steps_between_looks : 0;
  const double change = std::max({chain.excess_growth(), loss_change, unit_roundoff});
  const double drift = change * static_cast<double>(iterate.step) * share_to_come;
  if (iterate.step > most_steps_ / 4 && drift > hopeless_drift) hopeful_ = false;
  if (!has_limit_) {
    watch_for_defective_modes(iterate.step, drift);
    if (!(drift <= truncation_share * tolerance_)) return {};
    has_limit_ = true;
    limit_ = iterate;
    limit_error_ = drift;
    return drift;
  }
  const double error = limit_error_ + drift + distance(iterate.census, limit_.census);
  return error <= tolerance_ / 2 ? std::optional(error) : std::nullopt;
}

}  // namespace sisq
