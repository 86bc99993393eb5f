#include "solve/long_run/multilevel.hpp"

#include <numbers>

#include "solve/long_run/work_watch.hpp"

namespace sisq {
namespace {

/// A cycle on a coarse chain changes it this much by rounding alone.
constexpr double rounding_of_a_cycle = 16 * unit_roundoff;

/// The cycles stop when their change has fallen to this share of the first, as the rates are no better.
constexpr double enough_reduction = 0.05;
constexpr int most_cycles = 8;

/// A coarsest chain of about 50 states, whose elimination costs less than a further level.
constexpr double least_budget = 4e4;

/// An elimination with this many operations for each transition of the finest chain takes as long as the rest
/// of a cycle.
constexpr double operations_per_transition = 60;

/// This one takes a third of a second and 50 MB.
constexpr double greatest_budget = 1.5e9;

/// A level of a V-cycle goes through its transitions this often: four times to smooth, and to coarsen them.
constexpr double work_per_transition = 6;

/// Coarsening that keeps more than this share of the states is not worth another level.
constexpr double stalled_coarsening = 0.95;

}  // namespace

Multilevel::Multilevel(CoarseChain chain, const Balance& balance, double rate, Effort effort)
    : kind_(balance.kind), discount_(balance.discount), rate_(rate), effort_(effort) {
  levels_.push_back(std::move(chain));
}

bool Multilevel::solve() {
  CoarseChain& chain = levels_.front();
  double first_change = 0;
  for (int count = 0; count < most_cycles; ++count) {
    const std::vector<double> before = chain.x;
    if (!cycle(0)) return false;
    if (levels_.size() == 1) break;
    Spread ratios;
    for (int state = 0; state < chain.size(); ++state) ratios.include(chain.x[state] / before[state]);
    const double change = std::log1p(ratios.width());
    if (count == 0) first_change = change;
    if (change <= std::max(enough_reduction * first_change, rounding_of_a_cycle)) break;
  }
  return true;
}

bool Multilevel::is_coarsest(std::size_t level) {
  if (level + 1 < levels_.size()) return false;
  const double of_cycle = operations_per_transition * static_cast<double>(levels_[0].transitions.size());
  const double budget =
      std::max({least_budget, effort_.operations / (level == 0 ? 1 : most_cycles), of_cycle});
  is_complete_ = is_complete_ ||
                 levels_[level].elimination_cost() <= std::min(effort_.factor * budget, greatest_budget) ||
                 (level > 0 && levels_[level].size() > stalled_coarsening * levels_[level - 1].size());
  return is_complete_;
}

// A V-cycle.
bool Multilevel::cycle(std::size_t level) {
  CoarseChain& chain = levels_[level];
  work_ += work_per_transition * static_cast<double>(chain.transitions.size());
  if (is_coarsest(level)) {
    work_ += chain.elimination_cost() / SolveWork::operations_per_unit;
    return eliminate(chain);
  }
  smooth(chain);
  if (level == coarsenings_.size()) coarsenings_.emplace_back(chain, levels_.emplace_back());
  coarsenings_[level].restrict_to(chain, levels_[level + 1]);
  if (!cycle(level + 1)) return false;
  coarsenings_[level].prolong(levels_[level + 1], chain);
  smooth(chain);
  return true;
}

// Symmetric Gauss-Seidel.
void Multilevel::smooth(CoarseChain& chain) const {
  const double growth = kind_ == Balance::Kind::quasi_stationary ? rate_ : -discount_;
  LowestExitRates exits;
  for (const double exit_rate : chain.exit_rates) exits.include(exit_rate);
  const double margin = kind_ == Balance::Kind::quasi_stationary ? exits.margin() : 0;
  const auto update = [&](int state) {
    const double shift = safe_shift(growth, chain.exit_rates[state] - margin);
    double inflow = rate_ * chain.start[state] + (growth - shift) * chain.x[state];
    for (const auto& [source, target, rate] : chain.into(state)) inflow += rate * chain.x[source];
    const double diagonal = chain.exit_rates[state] - shift;
    if (diagonal > 0)
      chain.x[state] = std::clamp(inflow / diagonal, least_coarse_entry, 1 / negligible_entry);
  };
  for (int state = 0; state < chain.size(); ++state) update(state);
  for (int state = chain.size() - 2; state >= 0; --state) update(state);
}

// A negative discount may pass the decay rate of the coarse chain while that is wrong. It is then cut back.
std::vector<Wide> Multilevel::occupancy(const CoarseChain& chain, const SmallChain& rows) const {
  constexpr double first_cut = 1e-12;
  for (double cut = 0;; cut = std::max(4 * cut, first_cut)) {
    try {
      return Elimination(rows, -discount_ * std::max(1 - cut, 0.0))
          .solve(Side::forward, {chain.start.begin(), chain.start.end()});
    } catch (const BadInput&) {
      if (discount_ >= 0 || cut >= 1) throw;
    }
  }
}

bool Multilevel::eliminate(CoarseChain& chain) {
  const CoarseRows rows(chain);
  std::vector<Wide> solution;
  try {
    if (kind_ == Balance::Kind::quasi_stationary) {
      SlowestMode mode = slowest_mode(rows.chain(), 0, {chain.x.begin(), chain.x.end()});
      solution = std::move(mode.distribution);
      rate_ = mode.decay_rate.value();
    } else {
      solution = kind_ == Balance::Kind::stationary ? Elimination(rows.chain()).stationary()
                                                    : occupancy(chain, rows.chain());
    }
  } catch (const BadInput&) {
    return false;
  }
  const Wide total = total_of(solution);
  if (!total.is_positive() || !std::isfinite(total.log10())) return false;
  if (kind_ == Balance::Kind::occupancy) rate_ = (1 / total).value();
  for (int state = 0; state < chain.size(); ++state)
    chain.x[state] = std::max((solution[state] / total).value(), least_coarse_entry);
  return true;
}

int Multilevel::coarsest_state(int state) const {
  for (const Coarsening& coarsening : coarsenings_) state = coarsening.parent(state);
  return state;
}

// Inverse iteration shows the next mode only from a guess that holds it.
double Multilevel::condition() const {
  if (kind_ != Balance::Kind::quasi_stationary) return 1;
  const CoarseChain& chain = coarsest();
  std::vector<Wide> guess(chain.size());
  for (int state = 0; state < chain.size(); ++state)
    guess[state] = chain.x[state] * (1 + std::fmod(std::numbers::phi * state, 1));
  return slowest_mode(CoarseRows(chain).chain(), 0, std::move(guess)).condition;
}

}  // namespace sisq
