#include "solve/long_run/coarse_chain.hpp"

#include <numeric>

namespace sisq {
namespace {

/// A flow into a state is strong if it is at least this share of the largest one.
constexpr double strong_share = 0.5;

/// This share of the states, those with the slowest feeders, seeks no partner on a level. So the fast
/// transitions are absorbed everywhere before a slow one is, and a slow mode stays nearly constant on the
/// aggregates.
constexpr double waiting_share = 0.6;

/// For each state, its strongest inflow as a share of all jumps that are made within it.
std::vector<double> speeds_of(const CoarseChain& chain) {
  std::vector<double> speeds(chain.size());
  for (const auto& [source, target, rate] : chain.transitions)
    speeds[target] =
        std::max(speeds[target], chain.x[source] / chain.x[target] * rate / chain.jump_rates[target]);
  return speeds;
}

}  // namespace

void CoarseChain::index() {
  first_into.assign(size() + 1, 0);
  for (const Transition& transition : transitions) ++first_into[transition.target + 1];
  std::partial_sum(first_into.begin(), first_into.end(), first_into.begin());
  std::vector<int> next = first_into;
  std::vector<Transition> sorted(transitions.size());
  for (const Transition& transition : transitions) sorted[next[transition.target]++] = transition;
  transitions = std::move(sorted);
  sum_exit_rates();
  jump_rates = exit_rates;
}

void CoarseChain::sum_exit_rates() {
  exit_rates = stop_rates;
  for (const Transition& transition : transitions) exit_rates[transition.source] += transition.rate;
}

double CoarseChain::elimination_cost() const {
  std::vector<int> earliest(size());
  std::iota(earliest.begin(), earliest.end(), 0);
  for (const auto& [source, target, rate] : transitions)
    earliest[std::max(source, target)] = std::min({earliest[std::max(source, target)], source, target});
  double cost = 0;
  for (int state = size() - 1, reach = size(); state >= 0; --state) {
    reach = std::min(reach, earliest[state]);
    cost += std::pow(state - reach, 2);
  }
  return cost;
}

CoarseRows::CoarseRows(const CoarseChain& coarse) : rows_(coarse.size()) {
  for (const auto& [source, target, rate] : coarse.transitions) rows_[source].push_back({target, rate});
  for (int state = 0; state < coarse.size(); ++state) {
    if (coarse.stop_rates[state] > 0) rows_[state].push_back({-1, coarse.stop_rates[state]});
  }
}

// A state whose strong feeders are all taken joins the strongest of them.
int Coarsening::pair_states(const CoarseChain& fine) {
  parents_.assign(fine.size(), -1);
  const std::vector<double> speeds = speeds_of(fine);
  std::vector<double> sorted = speeds;
  const auto quantile = sorted.begin() + static_cast<std::ptrdiff_t>(waiting_share * fine.size());
  std::ranges::nth_element(sorted, quantile);
  const double least_speed = *quantile;
  int count = 0;
  for (int state = 0; state < fine.size(); ++state) {
    if (parents_[state] >= 0 || speeds[state] < least_speed) continue;
    struct Feeder {
      int state;
      double flow = 0;
    } strongest{state}, strongest_free{state};
    for (const auto& [source, target, rate] : fine.into(state)) {
      const double flow = fine.x[source] * rate;
      if (flow > strongest.flow) strongest = {source, flow};
      if (flow > strongest_free.flow && parents_[source] < 0) strongest_free = {source, flow};
    }
    if (strongest_free.flow >= strong_share * strongest.flow) {
      parents_[state] = parents_[strongest_free.state] = count++;
    } else {
      parents_[state] = parents_[strongest.state];
    }
  }
  // Numbering the aggregates by their first states keeps the band narrow.
  std::vector<int> numbers(count, -1);
  count = 0;
  for (int& parent : parents_) {
    if (parent >= 0 && numbers[parent] < 0) numbers[parent] = count++;
    parent = parent >= 0 ? numbers[parent] : count++;
  }
  return count;
}

Coarsening::Coarsening(const CoarseChain& fine, CoarseChain& coarse)
    : coarse_transition_(fine.transitions.size(), -1), shares_(fine.size()) {
  const int count = pair_states(fine);
  std::vector<int> by_parent(fine.size());
  std::iota(by_parent.begin(), by_parent.end(), 0);
  std::ranges::stable_sort(by_parent, {}, [&](int state) { return parents_[state]; });
  coarse.x.resize(count);
  coarse.first_into.assign(count + 1, 0);
  std::vector<int> latest_from(count, -1);
  for (const int state : by_parent) {
    const int target = parents_[state];
    for (int k = fine.first_into[state]; k < fine.first_into[state + 1]; ++k) {
      const int source = parents_[fine.transitions[k].source];
      if (source == target) continue;
      if (latest_from[source] < coarse.first_into[target]) {
        latest_from[source] = static_cast<int>(coarse.transitions.size());
        coarse.transitions.push_back({source, target, 0});
      }
      coarse_transition_[k] = latest_from[source];
    }
    coarse.first_into[target + 1] = static_cast<int>(coarse.transitions.size());
  }
}

void Coarsening::restrict_to(const CoarseChain& fine, CoarseChain& coarse) {
  for (std::vector<double>* sums : {&coarse.x, &coarse.start, &coarse.stop_rates, &coarse.jump_rates})
    sums->assign(coarse.size(), 0);
  for (int state = 0; state < fine.size(); ++state) coarse.x[parents_[state]] += fine.x[state];
  for (int state = 0; state < fine.size(); ++state) {
    shares_[state] = fine.x[state] / coarse.x[parents_[state]];
    coarse.start[parents_[state]] += fine.start[state];
    coarse.jump_rates[parents_[state]] += shares_[state] * fine.jump_rates[state];
    coarse.stop_rates[parents_[state]] += shares_[state] * fine.stop_rates[state];
  }
  for (CoarseChain::Transition& transition : coarse.transitions) transition.rate = 0;
  for (std::size_t k = 0; k < fine.transitions.size(); ++k) {
    if (coarse_transition_[k] >= 0)
      coarse.transitions[coarse_transition_[k]].rate +=
          shares_[fine.transitions[k].source] * fine.transitions[k].rate;
  }
  coarse.sum_exit_rates();
}

void Coarsening::prolong(const CoarseChain& coarse, CoarseChain& fine) const {
  for (int state = 0; state < fine.size(); ++state)
    fine.x[state] = std::max(shares_[state] * coarse.x[parents_[state]], least_coarse_entry);
}

}  // namespace sisq
