#include "solve/long_run/coarse_correction.hpp"

#include <numeric>

#include "petsc/log.hpp"

namespace sisq {
namespace {

/// An elimination of this many operations for each state of a rank takes about a fifth of a sweep.
constexpr double elimination_budget_per_state = 1;

/// For each sum of the flows: itself, and a transition on all levels.
constexpr double bytes_per_flow = 120;

/// While the coarse rates are wrong, the quasi-stationary state may seem to lie in a part that cannot infect
/// the rest. No aggregate shrinks by more than this at once, so that the rest does not underflow meanwhile.
constexpr double least_shrinking(Precision precision) { return precision == Precision::float32 ? 0.1 : 1e-4; }

/// Lighter aggregates are left out. That disturbs their neighbours, which are still far too light to count.
constexpr double least_mass(Precision precision) { return precision == Precision::float32 ? 1e-40 : 1e-300; }

}  // namespace

CoarseCorrection::CoarseCorrection(const Generator& generator, const NodeGroups& groups, Living living,
                                   double effort)
    : generator_(generator),
      aggregates_(generator.space(), groups.keys),
      aggregator_(create_aggregator(generator, aggregates_, living.mask)),
      effort_(effort),
      balance_{Balance::Kind::stationary, living} {}

double CoarseCorrection::memory(const NodeGroups& groups, double states_per_rank, bool has_table) {
  return AggregateFlows::width_for(groups.count) *
         (groups.aggregates * bytes_per_flow + (has_table ? states_per_rank * sizeof(double) : 0));
}

void CoarseCorrection::select(const Balance& balance) {
  balance_ = balance;
  start_.assign(aggregates_.size(), 0);
  if (balance.start.vector != nullptr) {
    const AggregateFlows flows = aggregator_->flows(balance.start.vector);
    for (Index aggregate = 0; aggregate < aggregates_.size(); ++aggregate)
      start_[aggregate] = flows.of(aggregate)[AggregateFlows::mass];
  } else if (balance.start.point >= 0) {
    std::vector<int> counts(generator_.rates().count());
    generator_.space().decode(balance.start.point, counts);
    start_[aggregates_.of_counts(counts)] = 1;
  }
}

// An aggregate is empty if it cannot be reached, has underflowed, or has not been reached by the sweeps yet.
// A flow into it counts as stopped, or in a chain that never stops as turned back.
void CoarseCorrection::add_transitions(Index aggregate, const double* sums, CoarseChain& chain) const {
  const int source = state_of_[aggregate];
  const double mass = chain.x[source];
  chain.stop_rates[source] += sums[AggregateFlows::stopped] / mass;
  const auto add = [&](Index neighbour, double flow) {
    if (!(flow > 0)) return;
    if (state_of_[neighbour] >= 0) {
      chain.transitions.push_back({source, state_of_[neighbour], flow / mass});
    } else if (balance_.kind != Balance::Kind::stationary) {
      chain.stop_rates[source] += flow / mass;
    }
  };
  for (int group = 0; group < aggregates_.group_count(); ++group) {
    add(aggregate + aggregates_.stride(group), sums[AggregateFlows::infections(group)]);
    add(aggregate - aggregates_.stride(group), sums[AggregateFlows::curings(group)]);
  }
}

CoarseChain CoarseCorrection::coarse_chain(const AggregateFlows& flows) {
  std::vector<double> mass(aggregates_.size());
  for (Index aggregate = 0; aggregate < aggregates_.size(); ++aggregate)
    mass[aggregates_.representative(aggregate)] += flows.of(aggregate)[AggregateFlows::mass];
  CoarseChain chain;
  state_of_.assign(aggregates_.size(), -1);
  for (Index aggregate = 0; aggregate < aggregates_.size(); ++aggregate) {
    state_of_[aggregate] = state_of_[aggregates_.representative(aggregate)];
    if (!(mass[aggregate] > least_mass(generator_.precision())) ||
        !balance_.living.has_level(aggregates_.level(aggregate)))
      continue;
    state_of_[aggregate] = chain.size();
    chain.x.push_back(mass[aggregate]);
  }
  chain.start = chain.stop_rates = std::vector<double>(chain.size());
  for (Index aggregate = 0; aggregate < aggregates_.size(); ++aggregate) {
    if (state_of_[aggregate] < 0) continue;
    chain.start[state_of_[aggregate]] += start_[aggregate];
    add_transitions(aggregate, flows.of(aggregate), chain);
  }
  chain.index();
  if (state_of_[0] >= 0 && balance_.discount == 0 && generator_.rates().total_self_infection() == 0)
    throw BadInput("the epidemic can die out, and then never reaches the target");
  return chain;
}

double CoarseCorrection::apply(Vec x, double& rate) {
  const LoggedEvent logged(LogEvent::aggregate);
  multilevel_.reset();
  CoarseChain chain = coarse_chain(aggregator_->flows(x));
  const std::vector<double> before = chain.x;
  const double total_before = std::accumulate(before.begin(), before.end(), 0.0);
  if (!(total_before > 0 && std::isfinite(total_before))) return INFINITY;
  for (double& entry : chain.x) entry = std::max(entry / total_before, least_coarse_entry);
  const double states = static_cast<double>(generator_.space().size()) / rank_count(generator_.comm());
  Multilevel& multilevel = multilevel_.emplace(
      std::move(chain), balance_, rate, Multilevel::Effort{elimination_budget_per_state * states, effort_});
  if (!multilevel.solve()) {
    multilevel_.reset();
    check(VecScale(x, 1 / total_before));
    return INFINITY;
  }
  const std::vector<double>& after = multilevel.finest().x;
  const double total = std::accumulate(after.begin(), after.end(), 0.0);
  rate = multilevel.rate() / (balance_.kind == Balance::Kind::occupancy ? total : 1);
  std::vector<double> factors(aggregates_.size(), 1 / total_before);
  const double least_factor = balance_.kind == Balance::Kind::quasi_stationary
                                  ? least_shrinking(generator_.precision()) / total_before
                                  : 0;
  Spread spread;
  for (Index aggregate = 0; aggregate < aggregates_.size(); ++aggregate) {
    const int state = state_of_[aggregate];
    if (state < 0) continue;
    factors[aggregate] = std::max(after[state] / total / before[state], least_factor);
    if (factors[aggregate] * before[state] > negligible_entry_in(generator_.precision()))
      spread.include(factors[aggregate]);
  }
  aggregator_->scale(x, factors);
  return spread.width();
}

double CoarseCorrection::stopping_flow() const {
  if (!multilevel_) return 0;
  const CoarseChain& chain = multilevel_->finest();
  return std::inner_product(chain.x.begin(), chain.x.end(), chain.stop_rates.begin(), 0.0);
}

void CoarseCorrection::factor_linear(double shift) {
  linear_factors_.reset();
  if (multilevel_) linear_factors_.emplace(CoarseRows(multilevel_->coarsest()).chain(), shift);
}

void CoarseCorrection::solve_linear(Vec x, Vec residual, Vec correction) {
  if (!multilevel_ || !linear_factors_) return check(VecSet(correction, 0));
  const AggregateFlows sums = aggregator_->flows(residual);
  const CoarseChain& coarsest = multilevel_->coarsest();
  std::vector<Wide> totals(coarsest.size());
  for (Index aggregate = 0; aggregate < aggregates_.size(); ++aggregate) {
    if (state_of_[aggregate] >= 0)
      totals[multilevel_->coarsest_state(state_of_[aggregate])] += sums.of(aggregate)[AggregateFlows::mass];
  }
  totals = linear_factors_->solve(Side::forward, std::move(totals));
  std::vector<double> factors(aggregates_.size());
  for (Index aggregate = 0; aggregate < aggregates_.size(); ++aggregate) {
    if (state_of_[aggregate] < 0) continue;
    const int state = multilevel_->coarsest_state(state_of_[aggregate]);
    factors[aggregate] = (totals[state] / coarsest.x[state]).value();
  }
  check(VecCopy(x, correction));
  aggregator_->scale(correction, factors);
}

}  // namespace sisq
