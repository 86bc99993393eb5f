#include "sisq/analysis/transient.hpp"

#include <cmath>

#include "analysis/long_lived_part.hpp"
#include "analysis/solver_cost.hpp"
#include "petsc/log.hpp"
#include "sisq/analysis/known_forms.hpp"
#include "solve/propagators.hpp"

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
  // Below the range of a double, the digits are lost one by one.
  const double survival = result.survival_probability.back();
  const double underflow = survival > 0         ? std::numeric_limits<double>::denorm_min() / survival
                           : census.alive() > 0 ? 1
                                                : 0;
  result.survival_probability_error.push_back(std::min(snapshot.survival_error + underflow, 1.0));
  result.node_probability.push_back(scaled(generator.space().node_probability(census.mean_counts)));
  result.count_distribution.push_back(std::move(counts));
}

void note_missing_values(const std::vector<Snapshot>& snapshots, Notes& notes) {
  const auto unknown = [](const Snapshot& s) { return !s.conditional_known; };
  const auto extinct = [](const Snapshot& s) { return s.conditional_known && !(s.census.alive() > 0); };
  if (std::any_of(snapshots.begin(), snapshots.end(), unknown)) {
    notes.emplace_back(
        "conditional_prevalence is missing at late times: survival is less likely than the tolerance "
        "there, and the distribution given survival is too slow to settle");
  }
  if (std::any_of(snapshots.begin(), snapshots.end(), extinct)) {
    notes.emplace_back("conditional_prevalence does not exist where no node can be infected");
  }
}

Footprint footprint_of(const Model& model, const TransientOptions& options, double jumps) {
  // Each time has its series' coefficients, a census, and two rows of results with their copies in a report.
  const bool is_series = options.method != Propagator::krylov && options.method != Propagator::uniformization;
  const double words_per_time =
      8.0 * model.node_count() + 100 + (is_series ? 16 * std::sqrt(std::min(jumps, long_horizon)) : 0);
  return {static_cast<double>(vectors_needed(options.method)), 1,
          static_cast<double>(options.times.size()) * words_per_time * sizeof(double)};
}

/// How many vectors the propagation may use; see Journey.
struct Room {
  bool one_vector;
  bool spare_vector;
  ShiftInvertControl shift_invert = {};
};

/// Commits to the fastest method that fits.
Room commit_method(Plan& plan, const Model& model, const Start& start, const TransientOptions& options,
                   double jumps) {
  const bool is_free = options.method == Propagator::automatic;
  const bool is_single = plan.precision() == Precision::float32;
  if (options.method == Propagator::krylov) require_double(options.settings, "-method krylov");
  const bool must_invert = options.method == Propagator::shift_invert;
  if (must_invert) require_double(options.settings, "-method shift-invert");
  if (must_invert || (is_free && !is_single && jumps > long_horizon_at(options.settings.tolerance))) {
    Room room{.one_vector = false, .spare_vector = true};
    const Footprint footprint =
        plan_shift_invert(plan, options.settings, {0, 1, footprint_of(model, options, jumps).bytes_per_rank},
                          room.shift_invert);
    if (must_invert || room.shift_invert.basis_size > 0) {
      plan.commit(name_of(Propagator::shift_invert), footprint,
                  "-method auto, which can do with 1.2 vectors");
      return room;
    }
  }
  const bool can_work_in_place =
      options.method != Propagator::krylov && options.method != Propagator::chebyshev;
  const bool saving = !options.save_state.empty();
  const double start_copy = saving && start.kind() == Start::Kind::saved ? 1 : 0;

  Propagator method = is_free ? fastest_propagator(jumps) : options.method;
  Footprint footprint = footprint_of(model, options, jumps);
  const auto fits_with = [&](double more) {
    return plan.fits({footprint.vectors + more, 1, footprint.bytes_per_rank});
  };
  const bool one_vector =
      can_work_in_place && (is_single || method == Propagator::leja || !fits_with(start_copy));
  const bool spare_vector = saving && !one_vector && !is_single && (start_copy > 0 || fits_with(1));
  if (one_vector && is_free) method = fastest_propagator(jumps, true);
  // Chebyshev's method in single precision hands over to passes in place, whose slots then stay.
  footprint.vectors = one_vector  ? plan.vectors_in_place() + start_copy
                      : is_single ? plan.vectors_in_place() + 1
                                  : footprint.vectors + (spare_vector ? 1 : 0);
  plan.commit(name_of(method), footprint,
              can_work_in_place ? "" : "-method auto, which can do with 1.2 vectors");
  return {one_vector, spare_vector};
}

/// Tells shift and invert how fast the epidemic dies out, where it does, and returns the passes that this
/// took. The method checks its own result, so it may go without a rate that is out of reach.
std::int64_t find_decay_rate(MPI_Comm comm, const Model& model, const std::vector<int>& at_risk,
                             const Settings& settings, ShiftInvertControl& control) {
  const auto never_cures = [&](int node) { return model.curing_rate(node) == 0; };
  if (!dies_out(model) || at_risk.empty() || std::ranges::any_of(at_risk, never_cures)) return 0;
  try {
    const Settings of_rate{.symmetry = settings.symmetry, .memory_limit = settings.memory_limit};
    const SlowestComponent slowest =
        slowest_component(comm, model.restricted_to(at_risk), {.settings = of_rate});
    control.decay_rate = slowest.decay_rate.value();
    control.spectral_gap = slowest.gap;
    return slowest.info.applies;
  } catch (const Error& failure) {
    if (failure.status() != Status::not_converged && failure.status() != Status::limit_exceeded) throw;
    return 0;
  }
}

}  // namespace

TransientResult transient(MPI_Comm comm, const Model& model, const Start& start,
                          const TransientOptions& options) {
  const AnalysisScope scope(LogStage::transient);
  const ContactGraph& graph = model.graph();
  start.check(graph);
  check_times(options.times);
  const double horizon = *std::max_element(options.times.begin(), options.times.end());
  const double jumps = exit_rate_bound(model) * horizon;
  Plan plan(comm, model, options.settings,
            {10 * std::sqrt(std::min(jumps, 1e5)) + 10, footprint_of(model, options, jumps), &start});
  Room room = commit_method(plan, model, start, options, jumps);
  const bool saving = !options.save_state.empty();
  if (saving) check_state_writable(comm, options.save_state, graph, plan.precision());
  if (options.settings.dry_run) return {plan.info()};

  const auto generator = plan.build_generator();
  const StateSpace& space = generator->space();
  const StartDistribution initial(graph, space, start);
  const std::vector<int> at_risk = model.nodes_at_risk(start.candidates(graph));
  const bool inverts = room.shift_invert.basis_size > 0 &&
                       (options.method == Propagator::shift_invert ||
                        generator->max_exit_rate() * horizon > long_horizon_at(options.settings.tolerance));
  const std::int64_t rate_applies =
      inverts ? find_decay_rate(comm, model, at_risk, options.settings, room.shift_invert) : 0;
  std::vector<int> groups;
  room.shift_invert.solver.groups = &groups;
  const Journey journey{.generator = *generator,
                        .start = initial,
                        .times = options.times,
                        .tolerance = options.settings.tolerance,
                        .top_state = space.state_of(at_risk),
                        .keep_state = saving,
                        .spare_vector = room.spare_vector,
                        .checkpoint = plan.checkpoint(),
                        .one_vector = room.one_vector,
                        .shift_invert = room.shift_invert};
  Propagation propagation = propagate(journey, options.method);
  if (saving) {
    plan.save({options.save_state, graph, space}, propagation.state,
              {{"time", horizon}, {"error", propagation.accuracy.error}});
  }

  TransientResult result{{}, options.times};
  for (const Snapshot& snapshot : propagation.snapshots) append(*generator, snapshot, result);
  result.closed_form_extinction_density = known_extinction_density(model, start, options.times);
  note_missing_values(propagation.snapshots, propagation.notes);
  result.info = plan.finish(generator->applies() + rate_applies, propagation.accuracy, propagation.notes);
  result.info.method = propagation.method;
  result.info.groups = plan.labelled_groups(groups);
  return result;
}

}  // namespace sisq
