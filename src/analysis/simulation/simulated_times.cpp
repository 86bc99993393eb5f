#include "analysis/long_lived_part.hpp"
#include "analysis/simulation/simulation_info.hpp"
#include "analysis/stability_note.hpp"
#include "analysis/susceptible_part.hpp"
#include "io/job_progress.hpp"
#include "petsc/log.hpp"
#include "sisq/solve/propagate.hpp"

namespace sisq {
namespace {

constexpr std::int64_t default_runs = 1000;

/// A run of the attempts' timing is one infectious period, which costs next to nothing.
constexpr std::int64_t default_periods = 100'000;

/// The pilot for a stability time begins with a horizon of a few infectious periods. Each round doubles that,
/// or halves the noise.
constexpr double first_pilot_periods = 4;
constexpr int growth_of_pilot_runs = 4;
/// These limits hold it to about a minute.
constexpr std::int64_t most_first_pilot_runs = 200'000;
constexpr std::int64_t most_pilot_runs_to_grow = 500'000;
constexpr std::int64_t most_pilot_changes = 1'000'000'000;
constexpr int most_pilot_rounds = 16;

/// The spread of fewer runs says little of their error: it is 0 if they happen to agree.
constexpr double enough_survivors = 30;

/// The first runs of a survival time show whether most will be censored. If all of this many are, so are over
/// 90% of the others, with a confidence of 95%. They are at most a share of all runs, and are not needed
/// where the cap holds all runs to a few seconds.
constexpr std::int64_t most_scouting_runs = 32;
constexpr std::int64_t runs_per_scouting_run = 10;
constexpr double events_worth_scouting = 1e8;

void note_few_survivors(const Course& course, std::int64_t runs, Notes& notes) {
  double fewest = INFINITY;
  for (const Measured share : course.survival_probability)
    fewest = std::fmin(fewest, std::round(share.value * static_cast<double>(runs)));
  if (fewest < 2) {
    notes.emplace_back(
        "conditional_prevalence needs one run that survives, and its standard error needs two");
  } else if (fewest < std::min(enough_survivors, static_cast<double>(runs))) {
    notes.push_back(concat("conditional_prevalence rests on as few as ", fewest,
                           " runs that survive, so its standard error may be too small"));
  }
}

SimulatedTime time_from(MPI_Comm comm, const Ensemble& ensemble, const Stopwatch& watch,
                        std::vector<TimeSample> samples, const std::vector<double>& times) {
  TimeStatistics statistics = statistics_of(samples, times);
  SimulatedTime result{info_of(comm, ensemble, watch, statistics.censored), std::move(samples), times,
                       std::move(statistics)};
  note_censoring(ensemble, result.info);
  return result;
}

SimulatedTime survival_of(MPI_Comm comm, Ensemble& ensemble, const Stopwatch& watch,
                          const std::vector<double>& times) {
  return time_from(comm, ensemble, watch, measure_passages(ensemble, [](Index /*run*/) { return 0; }), times);
}

/// Makes the first runs of the `ensemble`, and warns if the cap on the events ends most of them. Returns them
/// if it ends all, and the user has asked for nothing that further runs would tell.
std::optional<SimulatedTime> scout_survival(MPI_Comm comm, const Ensemble& ensemble, const Start& start,
                                            const std::vector<double>& times) {
  const Stopwatch watch;
  const SimulationSettings& asked = ensemble.settings();
  SimulationSettings first = asked;
  first.runs = std::min(most_scouting_runs, ensemble.runs() / runs_per_scouting_run);
  first.max_events = ensemble.max_events();
  const double events = static_cast<double>(ensemble.runs()) * static_cast<double>(ensemble.max_events());
  if (first.runs == 0 || events < events_worth_scouting) return {};
  Ensemble scouts(comm, ensemble.model(), start, first, default_runs);
  SimulatedTime result = survival_of(comm, scouts, watch, {});
  const auto capped = std::ranges::count_if(result.samples, [&](TimeSample sample) {
    const auto [time, is_censored] = sample;
    return is_censored && time < asked.max_time;
  });
  if (capped == scouts.runs() && !asked.runs && !asked.max_events && times.empty()) {
    result.info.notes.push_back(concat("the other ", ensemble.runs() - capped,
                                       " runs were not made, as nearly all would be censored too; -runs ",
                                       ensemble.runs(), " makes them"));
    return result;
  }
  if (2 * capped > scouts.runs()) {
    warn_early(concat(capped, " of the first ", scouts.runs(), " runs were censored by -max_events ",
                      ensemble.max_events(),
                      ", so there will be no mean; -rare reaches long survival times"));
  }
  return {};
}

/// Raises the horizon and the runs until the curve shows its stability time.
Measured pilot_stability_time(MPI_Comm comm, const Model& model, const Start& start, double bound,
                              SimulationSettings settings, std::int64_t& changes) {
  constexpr int points = 200;
  settings.runs = std::min<std::int64_t>(settings.runs.value_or(default_runs), most_first_pilot_runs);

  double horizon = first_pilot_periods / (model.rates().delta > 0 ? model.rates().delta : 1);
  for (int round = 0; round < most_pilot_rounds && changes < most_pilot_changes; ++round) {
    Ensemble ensemble(comm, model, start, settings, default_runs, pilot_runs);
    std::vector<double> times(points + 1);
    for (int j = 0; j <= points; ++j) times[j] = horizon * j / points;
    const Course course = measure_course(ensemble, times, false);
    changes += ensemble.state_changes();
    const auto time = stability_time_of(times, course.conditional_prevalence, bound);
    if (time && std::isfinite(time->standard_error)) return *time;
    const bool needs_runs = time || std::isnan(course.conditional_prevalence.back().standard_error);
    if (course.censored > 0 || (needs_runs && ensemble.runs() > most_pilot_runs_to_grow)) break;
    settings.runs = ensemble.runs() * (needs_runs ? growth_of_pilot_runs : 1);
    horizon *= needs_runs ? 1 : 2;
  }
  throw NotConverged(
      "too few runs survive, uncensored, to show a stability time; raise -runs, or give -stability_time");
}

/// A choice with an error is moved by this many of them, to see what that does. A smaller move would drown in
/// the noise.
constexpr double trial_errors = 3;

/// Adds `share` of each difference from `other` to the standard errors.
void include_doubt(TimeStatistics& statistics, const TimeStatistics& other, double share) {
  const auto widen = [share](Measured& measured, Measured moved) {
    if (std::isfinite(moved.value))
      measured.standard_error = std::hypot(measured.standard_error, share * (moved.value - measured.value));
  };
  using T = TimeStatistics;
  for (Measured T::*field :
       {&T::mean, &T::restricted_mean, &T::variance, &T::lognormal_mu, &T::lognormal_sigma})
    widen(statistics.*field, other.*field);
  for (Series T::*field : {&T::quantiles, &T::cdf, &T::pdf}) {
    for (std::size_t i = 0;
         i < (statistics.*field).size() && (statistics.*field).size() == (other.*field).size(); ++i)
      widen((statistics.*field)[i], (other.*field)[i]);
  }
}

/// The root mean square of the error of a target, which is a whole number.
double error_of_target(int nodes, Measured prevalence) {
  constexpr int points = 40;
  double squares = 0;
  double total = 0;
  for (int k = -points; k <= points; ++k) {
    const double errors = trial_errors * k / points;
    const double weight = std::exp(-errors * errors / 2);
    squares += weight * std::pow(target_for(nodes, prevalence.value, errors * prevalence.standard_error) -
                                     target_for(nodes, prevalence.value, 0),
                                 2);
    total += weight;
  }
  return std::sqrt(squares / total);
}

SimulatedTime by_hitting_runs(MPI_Comm comm, const Model& model, const Start& start,
                              const SpreadingOptions& options, const SimulationSettings& settings) {
  const Stopwatch watch;
  const Model msis = model.with_variant(Variant::msis);
  SimulationSettings pairs = settings;
  pairs.runs.reset();
  const SimulatedPlateau steady =
      options.target || model.node_count() == 1 ? SimulatedPlateau{} : simulate_metastable(comm, msis, pairs);
  const Measured prevalence = steady.plateau.prevalence;
  const int target = options.target            ? *options.target
                     : model.node_count() == 1 ? 1
                                               : target_for(model.node_count(), prevalence.value, 0);
  const SusceptiblePart part(model, start);
  check_reachable(part.model, part.start, target);
  Ensemble ensemble(comm, msis, start, settings, default_runs);
  SimulatedTime result =
      time_from(comm, ensemble, watch, measure_passages(ensemble, [&](Index /*run*/) { return target; }),
                options.times);
  result.target = target;
  result.info.state_changes += steady.info.state_changes;
  const auto target_at = [&](double errors) {
    return target_for(model.node_count(), prevalence.value, errors * prevalence.standard_error);
  };
  if (steady.info.runs == 0 || target_at(-trial_errors) == target_at(trial_errors)) return result;
  const int other = target_at(trial_errors) != target ? target_at(trial_errors) : target_at(-trial_errors);
  include_doubt(
      result.statistics,
      statistics_of(measure_passages(ensemble, [&](Index /*run*/) { return other; }), options.times),
      error_of_target(model.node_count(), prevalence) / std::abs(other - target));
  result.info.notes.push_back(concat("the target comes from a simulated prevalence, and may be from ",
                                     target_at(-trial_errors), " to ", target_at(trial_errors),
                                     ", which the standard errors include; -target fixes it"));
  return result;
}

}  // namespace

SimulatedCourse simulate_prevalence(MPI_Comm comm, const Model& model, const Start& start,
                                    std::vector<double> times, const SimulationSettings& settings,
                                    double stability_bound) {
  const AnalysisScope scope(LogStage::simulation);
  const Stopwatch watch;
  check_times(times);
  std::sort(times.begin(), times.end());
  check_simulated_joint(comm, settings, model.graph(), times.size());
  Ensemble ensemble(comm, model, start, settings, default_runs);
  const bool in_detail = static_cast<double>(times.size()) * model.node_count() <= max_result_entries / 4;
  Course course = measure_course(ensemble, times, in_detail);
  SimulatedCourse result{info_of(comm, ensemble, watch, course.censored), times, std::move(course)};
  Notes& notes = result.info.notes;
  note_censoring(ensemble, result.info);
  if (!in_detail)
    notes.emplace_back(
        "node_probability and count_distribution are left out for their size; ask for fewer -times");
  note_few_survivors(result.course, ensemble.runs(), notes);
  const auto stable = stability_time_of(times, result.course.conditional_prevalence, stability_bound);
  if (stable && std::isfinite(stable->value)) result.stability_time = *stable;
  if (std::isnan(result.stability_time.value))
    notes.emplace_back("stability_time needs more -times, later ones, or more -runs");
  return result;
}

SimulatedTime simulate_survival(MPI_Comm comm, const Model& model, const Start& start,
                                const std::vector<double>& times, const SimulationSettings& settings) {
  const AnalysisScope scope(LogStage::simulation);
  const Stopwatch watch;
  if (!times.empty()) check_times(times);
  require_survival_time(model);
  Ensemble ensemble(comm, model, start, settings, default_runs);
  if (std::optional<SimulatedTime> censored = scout_survival(comm, ensemble, start, times)) return *censored;
  return survival_of(comm, ensemble, watch, times);
}

SimulatedTime simulate_spreading(MPI_Comm comm, const Model& model, const Start& start,
                                 const SpreadingOptions& options, const SimulationSettings& settings) {
  const AnalysisScope scope(LogStage::simulation);
  const Stopwatch watch;
  check_spreading_options(options);
  require_no_schedule(settings, "a spreading time");
  start.check(model.graph());
  if (options.definition == SpreadingDefinition::hitting)
    return by_hitting_runs(comm, model, start, options, settings);

  std::int64_t earlier_changes = 0;
  const Measured stable =
      options.stability_time
          ? Measured{*options.stability_time, 0}
          : pilot_stability_time(comm, model, start, options.stability_bound, settings, earlier_changes);
  Ensemble paths(comm, model, start, settings, default_runs, count_runs);
  const std::vector<Survivor> survivors = measure_survivors(paths, stable.value);
  if (survivors.empty())
    throw NotConverged("no run survives to the stability time of ", stable.value, "; raise -runs");
  std::vector<TimeSample> samples(survivors.size());
  std::transform(survivors.begin(), survivors.end(), samples.begin(),
                 [](const Survivor& survivor) { return survivor.first_time; });
  SimulatedTime result = time_from(comm, paths, watch, samples, options.times);

  if (options.definition == SpreadingDefinition::mixture && result.info.censored == 0) {
    earlier_changes += result.info.state_changes;
    SimulationSettings one_each = settings;
    one_each.runs = std::ssize(survivors);
    Ensemble hitting(comm, model.with_variant(Variant::msis), start, one_each, default_runs);
    result = time_from(comm, hitting, watch,
                       measure_passages(hitting, [&](Index run) { return survivors[run].infected; }),
                       options.times);
    result.info.runs = paths.runs();
    result.info.notes.emplace_back(
        "counts too rare to be drawn take so long to reach that they weigh in the exact mixture: the "
        "simulated mean is mostly too low, by more than its standard error");
  }
  result.stability_time = stable;
  note_unit_of_stability_bound(model, options, result.info.notes);
  result.info.state_changes += earlier_changes;
  if (stable.standard_error == 0) return result;
  SpreadingOptions later = options;
  later.stability_time = stable.value + trial_errors * stable.standard_error;
  const SimulatedTime moved = simulate_spreading(comm, model, start, later, settings);
  include_doubt(result.statistics, moved.statistics, 1 / trial_errors);
  result.info.state_changes += moved.info.state_changes;
  result.info.seconds = watch.seconds();
  return result;
}

SimulatedAttempts simulate_attempts(MPI_Comm comm, const Model& model, const SimulationSettings& settings) {
  const AnalysisScope scope(LogStage::simulation);
  const Stopwatch watch;
  Ensemble ensemble(comm, model, Start::all(), settings, default_periods);
  AttemptTiming timing = measure_attempts(ensemble);
  return {info_of(comm, ensemble, watch, 0), std::move(timing)};
}

}  // namespace sisq
