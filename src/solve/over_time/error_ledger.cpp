#include "solve/over_time/error_ledger.hpp"

#include <algorithm>

namespace sisq {
namespace {

/// A lower bound on E[X_i / |X|] for a node that is infected with this `probability`. It is least if the node
/// is infected just when the most others are.
double least_mean_share(const std::vector<double>& levels, double probability) {
  double share = 0;
  for (std::size_t level = levels.size() - 1; level > 0 && probability > 0; --level) {
    const double taken = std::clamp(levels[level], 0.0, probability);
    share += taken / static_cast<double>(level);
    probability -= taken;
  }
  return share;
}

}  // namespace

void ErrorLedger::add(Entry entry, bool revives) {
  if (revives) first_with_gain_ = entries_.size();
  entries_.push_back(entry);
}

template <class Visit>
void ErrorLedger::visit_weights(long double survival, const Visit& visit) const {
  long double weight = 1 / survival;
  for (std::size_t leg = entries_.size(); leg-- > 0;) {
    const Entry& entry = entries_[leg];
    if (leg >= first_with_gain_ && entry.gain < weight * entry.survival) weight = entry.gain / entry.survival;
    visit(leg, weight);
  }
}

double ErrorLedger::bound(long double survival) const {
  long double sum = 0;
  visit_weights(survival, [&](std::size_t leg, long double weight) { sum += entries_[leg].error * weight; });
  return static_cast<double>(sum);
}

std::vector<long double> ErrorLedger::unit_errors(long double survival) const {
  std::vector<long double> errors(entries_.size());
  visit_weights(survival, [&](std::size_t leg, long double weight) { errors[leg] = 1 / weight; });
  return errors;
}

// SIS is additive: a set survives no more often than its nodes together, and at least as often as each.
double greatest_gain(const Generator& generator, const Census& census, Index top_state) {
  std::vector<double> infected = generator.space().node_probability(census.mean_counts);
  // The nodes outside the top state are never infected, in an error no more than in the distribution.
  std::ranges::sort(infected, std::greater());
  if (top_state >= 0) infected.resize(generator.space().level(top_state));
  if (infected.empty() || !(infected.back() > 0)) return INFINITY;
  double by_nodes = 0;
  for (const double probability : infected) by_nodes += 1 / probability;
  return census.alive() * std::min(by_nodes, 1 / least_mean_share(census.levels, infected.back()));
}

}  // namespace sisq
