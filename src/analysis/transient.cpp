#include "sisq/analysis/transient.hpp"

#include <cmath>

#include "sisq/analysis/known_forms.hpp"

namespace sisq {
namespace {

/// Rounding may leave a probability just outside its range.
double probability(long double value) { return std::clamp(static_cast<double>(value), 0.0, 1.0); }

void append(const Generator& generator, const Snapshot& snapshot, TransientResult& result) {
  const Census& census = snapshot.census;
  const long double scale = std::exp(snapshot.log_scale);
  const auto scaled = [&](std::vector<double> values) {
    for (double& value : values) value = probability(scale * value);
    return values;
  };
  const double fraction = census.mean_infected() / generator.space().node_count();
  const double self_infection = generator.rates().total_self_infection();
  const auto density =
      static_cast<double>(scale * (census.extinction_flow - self_infection * census.levels[0]));
  std::vector<double> counts = scaled(census.levels);
  counts[0] = probability(counts[0] + snapshot.absorbed);
  result.prevalence.push_back(probability(scale * fraction));
  result.conditional_prevalence.push_back(census.alive() > 0 ? probability(fraction / census.alive()) : NAN);
  result.extinction_probability.push_back(counts[0]);
  result.extinction_density.push_back(self_infection > 0 ? density : std::max(density, 0.0));
  result.survival_probability.push_back(probability(scale * census.alive()));
  result.node_probability.push_back(scaled(generator.space().node_probability(census.mean_counts)));
  result.count_distribution.push_back(std::move(counts));
}

void note_missing_values(const std::vector<Snapshot>& snapshots, Notes& notes) {
  const auto unknown = [](const Snapshot& s) { return !s.conditional_known; };
  const auto extinct = [](const Snapshot& s) { return s.conditional_known && !(s.census.alive() > 0); };
  if (std::any_of(snapshots.begin(), snapshots.end(), unknown)) {
    notes.emplace_back(
        "conditional_prevalence is missing at late times: survival is less likely than the tolerance "
        "there, and the distribution given survival does not settle");
  }
  if (std::any_of(snapshots.begin(), snapshots.end(), extinct)) {
    notes.emplace_back("conditional_prevalence does not exist where no node can be infected");
  }
}

/// At least the largest exit rate, without a pass over the states.
double exit_rate_bound(const Model& model) {
  const ContactGraph& graph = model.graph();
  double rate = 0;
  for (int node = 0; node < model.node_count(); ++node)
    rate += std::max(model.curing_rate(node), model.self_infection_rate(node));
  for (int part = 0; part < graph.part_count(); ++part) {
    for (const Link& link : graph.links_from(part)) {
      rate += model.rates().beta * link.weight * graph.part_size(part) * graph.reach(link) /
              (graph.directed() ? 1 : 2);
    }
  }
  return rate;
}

}  // namespace

TransientResult transient(MPI_Comm comm, const Model& model, const Start& start,
                          const TransientOptions& options) {
  const ContactGraph& graph = model.graph();
  start.check(graph);
  check_times(options.times);
  const double horizon = *std::max_element(options.times.begin(), options.times.end());
  const double jumps = exit_rate_bound(model) * horizon;
  const Propagator method =
      options.method == Propagator::automatic ? fastest_propagator(jumps) : options.method;

  // Each time has its series' coefficients, a census, and two rows of results with their copies in a report.
  const double words_per_time =
      8.0 * model.node_count() + 100 + (method == Propagator::chebyshev ? 16 * std::sqrt(jumps) : 0);
  Footprint footprint{static_cast<double>(vectors_needed(method)), 1,
                      static_cast<double>(options.times.size()) * words_per_time * sizeof(double)};
  Plan plan(comm, model, options.settings, {10 * std::sqrt(std::min(jumps, 1e5)) + 10, footprint, &start});
  const bool saving = !options.save_state.empty();
  const bool spare_vector = saving && (start.kind() == Start::Kind::saved ||
                                       plan.fits({footprint.vectors + 1, 1, footprint.bytes_per_rank}));
  footprint.vectors += spare_vector ? 1 : 0;
  plan.commit(name_of(method), footprint,
              method == Propagator::krylov ? "-method auto, which takes two vectors" : "");
  if (saving) check_state_writable(comm, options.save_state, graph);
  if (options.settings.dry_run) return {plan.info()};

  const auto generator = plan.build_generator();
  const StateSpace& space = generator->space();
  const StartDistribution initial(graph, space, start);
  const Index top = space.state_of(model.nodes_at_risk(start.candidates(graph)));
  Propagation propagation = propagate({*generator,
                                       initial,
                                       options.times,
                                       options.settings.tolerance,
                                       top,
                                       saving,
                                       spare_vector,
                                       {},
                                       plan.checkpoint()},
                                      method);
  if (saving) {
    plan.save({options.save_state, graph, space}, propagation.state,
              {{"time", horizon}, {"error", propagation.accuracy.error}});
  }

  TransientResult result{{}, options.times};
  for (const Snapshot& snapshot : propagation.snapshots) append(*generator, snapshot, result);
  result.closed_form_extinction_density = known_extinction_density(model, start, options.times);
  note_missing_values(propagation.snapshots, propagation.notes);
  result.info = plan.finish(generator->applies(), propagation.accuracy, propagation.notes);
  result.info.method = propagation.method;
  return result;
}

}  // namespace sisq
