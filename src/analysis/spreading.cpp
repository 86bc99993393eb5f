#include "sisq/analysis/spreading.hpp"

#include "analysis/planning/solver_cost.hpp"
#include "analysis/stability_note.hpp"
#include "analysis/susceptible_part.hpp"
#include "petsc/log.hpp"
#include "sisq/analysis/metastable.hpp"
#include "sisq/solve/spreading_paths.hpp"
#include "sisq/theory/closed_forms.hpp"
#include "solve/over_time/propagators.hpp"

namespace sisq {
namespace {

/// A smaller probability is near enough to underflow to have lost its relative accuracy.
constexpr double least_mixture_weight = 1e-250;

/// The curves leave out the rarest counts, as long as those take only this share of the tolerance together.
constexpr double share_for_rare_targets = 1e-3;

/// The pathwise time holds so many vectors, and one more for each output time.
constexpr double vectors_of_paths = 5;
/// A guess for the choice of the state space, as the stability time is not yet known.
constexpr double passes_to_stability = 1000;

/// Adds the time that MSIS takes to each level, with its weight, to the mean and the distribution.
RunInfo add_hitting_times(MPI_Comm comm, const Model& model, const Start& start,
                          const std::vector<double>& weights, const SpreadingOptions& options,
                          SpreadingResult& result) {
  SolverOptions solver = options.solver;
  solver.warm = nullptr;
  const double tolerance = solver.settings.tolerance;
  Plan plan(comm, model.with_variant(Variant::msis), solver.settings, long_run_workload);
  Footprint beside{.vectors = !start.is_one_set() || !options.times.empty() ? 1.0 : 0.0};
  ShiftInvertControl inversion;
  if (!options.times.empty() &&
      may_invert_at(exit_rate_bound(model) * options.times[latest(options.times)], tolerance / 2)) {
    Plan trial = plan;
    // A solver that was asked for by name keeps its room.
    const bool is_named = solver.method == Solver::ksp || solver.method == Solver::direct;
    plan_shift_invert(trial, solver.settings, Propagator::automatic,
                      is_named ? solver_footprint(plan, solver.method, ksp_basis_size(), beside) : beside,
                      inversion);
    if (inversion.basis_size > 0) beside.vectors += inversion.basis_size + vectors_beside_basis;
  }
  return solve_as_planned(plan, solver, beside, [&](const Generator& generator, SolveControl control) {
    const StartDistribution initial(model.graph(), generator.space(), start);
    const std::vector<double> levels = [&] {
      const Owned<Vec> state = generator.create_vector();
      initial.assign_to(state);
      return generator.census(state).levels;
    }();
    if (levels[0] > 0) throw BadInput("MSIS needs a start in which some node is infected for sure");
    control.tolerance /= 2;
    result.mean = 0;
    result.cdf = result.pdf = std::vector<double>(options.times.size());
    Accuracy accuracy{0, false};
    inversion.solver = control;
    for (int target = 1; target < std::ssize(weights); ++target) {
      if (weights[target] == 0) continue;
      const Passage passage = passage_time({generator, initial, {.excluded = target}}, control);
      result.mean += passage.mean * weights[target];
      accuracy.include(passage.accuracy);
      if (options.times.empty() ||
          weights[target] < share_for_rare_targets * tolerance / static_cast<double>(weights.size()))
        continue;
      inversion.stop_level = target;
      const Propagation paths = propagate({.generator = generator,
                                           .start = initial,
                                           .times = options.times,
                                           .tolerance = tolerance / 2,
                                           .top_state = initial.single_state(),
                                           .spare_vector = false,
                                           .drain = drain_of_level(generator, target),
                                           .checkpoint = control.checkpoint,
                                           .shift_invert = inversion});
      for (std::size_t j = 0; j < options.times.size(); ++j) {
        const Snapshot& snapshot = paths.snapshots[j];
        result.cdf[j] = std::min(1.0, result.cdf[j] + weights[target] * snapshot.absorbed);
        result.pdf[j] += weights[target] *
                         static_cast<double>(std::exp(snapshot.log_scale) * snapshot.census.extinction_flow);
      }
      accuracy.include(paths.accuracy);
    }
    return accuracy;
  });
}

SpreadingResult by_hitting(MPI_Comm comm, const Model& model, const Start& start,
                           const SpreadingOptions& options) {
  SpreadingResult result{{}, 0, options.target};
  RunInfo steady_info;
  if (!options.target) {
    MetastableResult steady;
    try {
      steady = metastable(comm, model.with_variant(Variant::msis), {{}, options.solver});
    } catch (const BadInput& error) {
      throw BadInput("there is no default target, so give -target: ", error.what());
    }
    steady_info = steady.info;
    result.target = target_for(model.node_count(), steady.prevalence, 2 * options.solver.settings.tolerance);
  }
  const int target = result.target.value_or(1);
  check_reachable(model, start, target);
  std::vector<double> weights(model.node_count() + 1);
  weights[target] = 1;
  result.info = add_hitting_times(comm, model, start, weights, options, result);
  result.info.applies += steady_info.applies;
  result.known = known_hitting_times(model, start, target);
  return result;
}

void add_approximations(const ContactGraph& graph, const std::vector<double>& counts,
                        const std::vector<double>& times, SpreadingResult& result) {
  double count = 0;
  double variance = 0;
  for (int n = 0; n < std::ssize(counts); ++n) count += n * counts[n];
  for (int n = 0; n < std::ssize(counts); ++n) variance += (n - count) * (n - count) * counts[n];
  const double mean = result.mean.value();
  if (!(is_complete(graph) || is_star(graph)) || !(variance > 0 && mean > 0)) return;
  // The mean of e^(κn) is e^(κ E[n] + κ² Var[n] / 2), which is above 1 for any positive κ.
  const double kappa =
      mean > 1 ? (std::sqrt(count * count + 2 * variance * std::log(mean)) - count) / variance : 0;
  for (const double time : times) {
    result.erlang_mixture_pdf.push_back(
        erlang_mixture_spreading_density(time, count / mean, count, std::sqrt(variance)));
    if (kappa > 0)
      result.lognormal_pdf.push_back(lognormal_spreading_density(time, kappa, count, std::sqrt(variance)));
  }
}

SpreadingResult by_stability_time(MPI_Comm comm, const Model& model, const Start& start,
                                  const SpreadingOptions& options) {
  const bool is_pathwise = options.definition == SpreadingDefinition::pathwise;
  const Settings& settings = options.solver.settings;
  const Footprint footprint =
      is_pathwise
          ? Footprint{.vectors = vectors_of_paths + static_cast<double>(options.times.size()), .matrices = 2}
          : Footprint{.vectors = 2};
  Plan plan(comm, model, settings, {.passes = passes_to_stability, .least = footprint});
  plan.commit("uniformization", footprint,
              is_pathwise && !options.times.empty() ? "fewer -times, each of which takes a vector" : "");
  if (settings.dry_run) return {plan.info()};

  auto generator = plan.build_generator();
  const StartDistribution initial(model.graph(), generator->space(), start);
  const StabilityTime stable = options.stability_time
                                   ? StabilityTime{*options.stability_time, 0}
                                   : stability_time(*generator, initial, options.stability_bound);
  SpreadingResult result{{}, 0, {}, stable.time};
  if (is_pathwise) {
    const PathwiseTime paths =
        pathwise_time(*generator, initial, stable.time, options.times, settings.tolerance);
    result.mean = paths.mean;
    result.cdf = paths.cdf;
    result.pdf = paths.pdf;
    add_approximations(model.graph(), paths.counts, options.times, result);
    result.info = plan.finish(generator->applies(), paths.accuracy);
  } else {
    const std::vector<double> weights = counts_given_survival(*generator, initial, stable.time);
    const RunInfo first = plan.finish(
        generator->applies(), accuracy_after(*generator, 0, {static_cast<double>(generator->applies())}, 0));
    generator.reset();
    // The time to reach a count grows as its probability falls, so their product, its term in the mean, is
    // not small.
    if (std::any_of(weights.begin(), weights.end(),
                    [](double weight) { return weight > 0 && weight < least_mixture_weight; })) {
      throw LimitExceeded(
          "some numbers of infected nodes are too unlikely for a double, yet count in the mixture; use "
          "-definition pathwise");
    }
    check_reachable(
        model, start,
        static_cast<int>(
            std::find_if(weights.rbegin(), weights.rend(), [](double w) { return w > 0; }).base() -
            weights.begin()) -
            1);
    result.info = add_hitting_times(comm, model, start, weights, options, result);
    result.info.include(first);
    add_approximations(model.graph(), weights, options.times, result);
  }
  if (stable.error > 0) {
    // The mean moves about as fast as the stability time, or slower.
    result.info.accuracy = {result.info.accuracy.error + 2 * stable.error / stable.time, false};
  }
  if (!(result.info.accuracy.error <= settings.tolerance)) {
    throw NotConverged("rounding limits the spreading time to a relative error of ",
                       format_number(result.info.accuracy.error, 2), "; use -tol ",
                       format_number(4 * result.info.accuracy.error, 1));
  }
  return result;
}

}  // namespace

int target_for(int nodes, double prevalence, double error) {
  return std::clamp(static_cast<int>(nodes * (prevalence + error)), 1, nodes);
}

void check_spreading_options(const SpreadingOptions& options) {
  const bool is_hitting = options.definition == SpreadingDefinition::hitting;
  if (!options.times.empty()) check_times(options.times);
  if (is_hitting ? options.stability_time.has_value() : options.target.has_value()) {
    throw BadInput("-target belongs to -definition hitting, and -stability_time to the other two");
  }
  if (!(options.stability_bound > 0 && options.stability_time.value_or(0) >= 0)) {
    throw BadInput("-stability_bound must be positive, and -stability_time not negative");
  }
}

SpreadingResult spreading(MPI_Comm comm, const Model& model, const Start& start,
                          const SpreadingOptions& options) {
  const AnalysisScope scope(LogStage::spreading);
  const Stopwatch watch;
  start.check(model.graph());
  check_spreading_options(options);
  if (!model.immune_nodes().empty()) {
    const SusceptiblePart part(model, start);
    SpreadingOptions among_them = options;
    // The bound is on the slope of a share of all nodes.
    among_them.stability_bound *= 1.0 * model.node_count() / part.model.node_count();
    SpreadingResult result = spreading(comm, part.model, part.start, among_them);
    note_unit_of_stability_bound(part.model, options, result.info.notes);
    return result;
  }
  // States that are too rare for a float may take so long to leave that they count.
  require_double(options.solver.settings, "a spreading time");
  SpreadingResult result =
      (options.definition == SpreadingDefinition::hitting ? by_hitting : by_stability_time)(comm, model,
                                                                                            start, options);
  note_unit_of_stability_bound(model, options, result.info.notes);
  result.times = options.times;
  result.info.seconds = watch.seconds();
  return result;
}

}  // namespace sisq
