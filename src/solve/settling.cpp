#include "solve/settling.hpp"

#include "sisq/io/progress.hpp"

namespace sisq {
namespace {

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

// A loose tolerance would let slow modes pass for settled.
Settling::Settling(const Journey& journey, Index most_steps)
    : tolerance_(std::min(journey.tolerance, 1e-10)),
      most_steps_(most_steps),
      hopeful_(journey.top_state >= 0 && most_steps > 0) {
  if (!hopeful_ || journey.start.single_state() == journey.top_state) return;
  UniformizedChain probe(
      journey.generator, [&](Vec x) { set_entry(x, journey.top_state, 1); }, journey.drain);
  Progress progress("finding the long-run state");
  while (hopeful_ && !test(probe, probe.next())) progress.report(0);
  most_steps_ = std::numeric_limits<Index>::max();
}

std::optional<double> Settling::test(const UniformizedChain& chain,
                                     const UniformizedChain::Iterate& iterate) {
  constexpr Index interval = 32;
  if (iterate.is_empty() || iterate.step > most_steps_) hopeful_ = false;
  if (!hopeful_ || iterate.step % interval != interval - 1) return {};
  // What decayed by e^-20 in k steps has less than k/8 steps' worth of change still to come.
  const double drift = std::max(chain.excess_growth(), unit_roundoff) * static_cast<double>(iterate.step) / 8;
  if (iterate.step > most_steps_ / 4 && drift > 1e-2) hopeful_ = false;
  if (!has_limit_) {
    if (!(drift <= tolerance_ / 8)) return {};
    has_limit_ = true;
    limit_ = iterate;
    limit_error_ = drift;
    return drift;
  }
  const double error = limit_error_ + drift + distance(iterate.census, limit_.census);
  return error <= tolerance_ / 2 ? std::optional(error) : std::nullopt;
}

}  // namespace sisq
