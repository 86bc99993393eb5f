#include "solve/balance.hpp"

#include <numeric>

#include "sisq/petsc/collective.hpp"
#include "sisq/solve/elimination.hpp"
#include "solve/long_run_methods.hpp"

namespace sisq {
namespace {

/// The rate at which each living state moves to one that the mask leaves out.
Owned<Vec> rates_into_masked(const Generator& generator, Vec mask) {
  const Owned<Vec> stopping = generator.create_vector();
  Owned<Vec> rates = generator.create_vector();
  check(VecSet(stopping, 1));
  check(VecAXPY(stopping, -1, mask));
  generator.apply(Side::backward, stopping, rates);
  check(VecPointwiseMult(rates, rates, mask));
  return rates;
}

}  // namespace

Balance Balance::occupancy(const Generator& generator, Living living, Source start) {
  Balance balance(generator, Kind::occupancy, living);
  balance.start_ = start;
  if (start.vector != nullptr) {
    balance.start_levels_ = generator.census(start.vector).levels;
  } else {
    balance.start_levels_.resize(generator.space().node_count() + 1);
    balance.start_levels_[generator.space().level(start.point)] = 1;
  }
  if (living.mask != nullptr) balance.stop_rates_ = rates_into_masked(generator, living.mask);
  return balance;
}

Balance Balance::steady(const Generator& generator) {
  return {generator, dies_out(generator) ? Kind::quasi_stationary : Kind::stationary,
          steady_living(generator)};
}

Balance Balance::mean_times(const Generator& generator, Living living, Index state, double mean) {
  Balance balance(generator, Kind::mean_times, living);
  balance.start_.point = state;
  balance.known_mean_ = mean;
  return balance;
}

Equations Balance::homogeneous() const {
  const double shift = cautious_ ? 0 : shift_;
  return {side(), living_, {.own = own_rate() - shift}, shift};
}

void Balance::guess(Vec x) {
  Equations equations{side(), living_, start_};
  equations.source.weight = kind_ == Kind::occupancy ? 1 : 0;
  equations.source.constant = kind_ == Kind::occupancy ? 0 : 1;
  generator_.sweep(equations, x);
}

// The totals of the levels follow a birth-and-death chain, whose rates are the levels' flows over their
// totals.
std::vector<double> Balance::level_factors(const LevelFlows& flows) const {
  const int top = std::min(living_.highest, generator_.space().node_count());
  const int first = living_.lowest;
  const double negligible = negligible_entry_in(generator_.precision());
  int last = first;
  while (last < top && flows.mass[last + 1] > negligible && flows.down[last + 1] > 0) ++last;
  const double total = std::accumulate(flows.mass.begin(), flows.mass.end(), 0.0);
  std::vector<double> factors(flows.mass.size(), 1 / total);
  const bool whole =
      std::all_of(flows.mass.begin() + last + 1, flows.mass.end(), [&](double m) { return m <= negligible; });
  if (!whole || !(flows.mass[first] > negligible) || living_.mask != nullptr) return factors;
  const bool leaks = (first > 0 && flows.down[first] > 0) || (last == top && flows.up[last] > 0);
  if (!leaks && kind_ != Kind::stationary) return factors;

  std::vector<RowBuilder::Entry> row;
  const SmallChain levels{last - first + 1, [&](Index i) {
                            const Index n = first + i;
                            row = {{i - 1, flows.down[n] / flows.mass[n]}};
                            if (n < last || n == top)
                              row.push_back({n < last ? i + 1 : -1, flows.up[n] / flows.mass[n]});
                            return std::span(row);
                          }};
  const auto part = [&](const std::vector<double>& all) {
    return std::vector<Wide>(&all[first], &all[last] + 1);
  };
  const std::vector<Wide> totals =
      kind_ == Kind::occupancy    ? Elimination(levels).solve(Side::forward, part(start_levels_))
      : kind_ == Kind::stationary ? Elimination(levels).stationary()
                                  : slowest_mode(levels, 0, part(flows.mass)).distribution;
  const Wide sum = total_of(totals);
  if (!sum.is_positive()) return factors;
  for (int n = 0; n < std::ssize(factors); ++n) {
    const int level = std::clamp(n, first, last);
    factors[n] = (totals[level - first] / sum / flows.mass[level]).value();
  }
  return factors;
}

double Balance::stopping_flow(Vec x, const LevelFlows& flows, const std::vector<double>& factors) const {
  const int top = std::min(living_.highest, generator_.space().node_count());
  double flow = factors[living_.lowest] * flows.down[living_.lowest] + factors[top] * flows.up[top];
  if (stop_rates_ != nullptr) check(VecDot(x, stop_rates_, &flow));
  return flow;
}

double Balance::normalise(Vec x) {
  if (kind_ == Kind::mean_times) {
    check(VecScale(x, known_mean_ / entry_of(x, start_.point)));
    return 0;
  }
  const LevelFlows flows = generator_.level_flows(x);
  if (living_.lowest == 0 && flows.mass[0] > 0 && flows.up[0] == 0)
    throw BadInput("the epidemic can die out, and then never reaches the target");
  const std::vector<double> factors = level_factors(flows);
  generator_.scale_levels(x, factors);
  flow_ = stopping_flow(x, flows, factors);
  if (kind_ == Kind::quasi_stationary) update_shift();
  Spread spread;
  for (const double factor : factors) spread.include(factor);
  return spread.width();
}

// Far below the threshold the decay rate is near the exit rates of single nodes, and returning all of it
// through the source would make each sweep a tiny step. So as much of it as is safe moves to the diagonal.
void Balance::update_shift() {
  const ClassRates& rates = generator_.rates();
  double least_exit = INFINITY;
  for (int c = 0; c < rates.count(); ++c) {
    double exit = rates.curing(c);
    for (int target = 0; target < rates.count(); ++target) {
      exit += rates.link(c, target) * (rates.size(target) - (target == c ? 1 : 0));
    }
    least_exit = std::min(least_exit, exit);
  }
  for (int c = 0; c < rates.count(); ++c) least_exit = std::min(least_exit, 2 * rates.curing(c));
  shift_ = std::max(0.0, std::min(flow_, least_exit) - std::abs(least_exit - flow_) - 1e-9 * least_exit);
}

double Balance::improve(Vec x, double relaxation) {
  Equations equations = homogeneous();
  equations.relaxation = relaxation;
  if (kind_ == Kind::occupancy)
    equations.source = {.weight = flow_, .vector = start_.vector, .point = start_.point};

  if (kind_ == Kind::mean_times) equations.source.constant = 1;
  const double change = generator_.sweep(equations, x, true);
  return change + normalise(x);
}

void Balance::sweep_direction(Vec x, Vec t) const {
  Equations equations = homogeneous();
  Source& source = equations.source;
  if (kind_ == Kind::mean_times) {
    source.constant = entry_of(t, start_.point) / known_mean_;
  } else if (kind_ != Kind::stationary) {
    const LevelFlows flows = generator_.level_flows(t);
    source.weight = stopping_flow(t, flows, std::vector<double>(flows.mass.size(), 1));
    source.vector = kind_ == Kind::occupancy ? start_.vector : x;
    source.point = start_.point;
    source.weight -= own_rate() * std::accumulate(flows.mass.begin(), flows.mass.end(), 0.0);
  }
  generator_.sweep(equations, t);
}

void Balance::linearised(Vec solution, Vec t, Vec result) const {
  generator_.apply(side(), t, result, {1, own_rate(), 0});
  if (kind_ == Kind::stationary) return;
  if (kind_ == Kind::mean_times) return check(VecShift(result, entry_of(t, start_.point) / known_mean_));
  double stopped = 0;
  if (living_.lowest == 1 && living_.highest == INT_MAX && living_.mask == nullptr) {
    stopped = entry_of(result, healthy_state);
  } else {
    const ReadView x(solution);
    const ReadView inflow(result);
    for (Index i = 0; i < x.size(); ++i) stopped += x[i] == 0 ? inflow[i] : 0;
    stopped = sum_over_ranks(generator_.comm(), stopped);
  }
  if (kind_ == Kind::quasi_stationary) {
    double total = 0;
    check(VecSum(t, &total));
    check(VecAXPY(result, stopped - own_rate() * total, solution));
  } else if (start_.vector != nullptr) {
    check(VecAXPY(result, stopped, start_.vector));
  } else {
    set_entry(result, start_.point, entry_of(result, start_.point) + stopped);
  }
}

}  // namespace sisq
