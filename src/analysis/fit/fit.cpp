#include "sisq/analysis/fit.hpp"

#include <numeric>

#include "analysis/fit/likelihood_peak.hpp"
#include "analysis/susceptible_part.hpp"
#include "generator/sibling.hpp"
#include "petsc/log.hpp"
#include "solve/over_time/likelihood.hpp"

namespace sisq {
namespace {

/// Up to this many states each rank takes whole stretches of the observations, which needs no messages.
constexpr double most_states_for_each_rank = 1 << 20;

/// Differences of the likelihood need all its digits.
constexpr double tolerance_while_fitting = 1e-15;

std::string place_of(const Observation& observation) {
  return concat(observation.place, "the observation at t = ", format_number(observation.time, 12));
}

std::vector<SeenBits> bits_of(const std::vector<Observation>& observations, const Model& whole,
                              const std::vector<int>& nodes) {
  std::vector<SeenBits> seen;
  for (const Observation& observation : observations) {
    if (std::ssize(observation.of_node) != whole.node_count())
      throw BadInput(place_of(observation), " has ", observation.of_node.size(), " nodes, and the graph ",
                     whole.node_count());
    if (!(seen.empty() ? observation.time >= 0 : observation.time > seen.back().time) ||
        std::isinf(observation.time))
      throw BadInput(place_of(observation), " is out of order; the times must ascend from 0 or more");
    for (const int node : whole.immune_nodes()) {
      if (observation.of_node[node] == Observation::Status::infected)
        throw BadInput(place_of(observation), " is impossible: node ", in_quotes(whole.graph().label(node)),
                       " is immune");
    }
    SeenBits& bits = seen.emplace_back(SeenBits{observation.time, 0, 0});
    for (std::size_t bit = 0; bit < nodes.size(); ++bit) {
      const Observation::Status status = observation.of_node[nodes[bit]];
      bits.known |= Index{status != Observation::Status::unknown} << bit;
      bits.infected |= Index{status == Observation::Status::infected} << bit;
    }
  }
  return seen;
}

void check_fitted_rates(const Model& model, const std::vector<FittedRate>& rates) {
  for (const FittedRate rate : rates) {
    if (std::ranges::count(rates, rate) > 1) throw BadInput("-fit names ", name_of(rate), " twice");
    const double guess = value_of(rate, model);
    if (!(guess > 0))
      throw BadInput("the first guess of a fitted rate must be positive; give -", name_of(rate));
    const std::vector<double>& of_nodes =
        rate == FittedRate::delta ? model.rates().node_delta : model.rates().node_epsilon;
    if (rate != FittedRate::beta && std::ranges::count(of_nodes, guess) != std::ssize(of_nodes))
      throw BadInput("-fit finds one ", name_of(rate), " for all nodes, so they cannot have their own");
  }
}

Pace pace_of(const std::vector<Observation>& observations) {
  Pace pace;
  double changes = 0;
  double watched = 0;
  for (std::size_t node = 0; node < observations.front().of_node.size(); ++node) {
    const Observation* last = nullptr;
    for (const Observation& observation : observations) {
      if (observation.of_node[node] == Observation::Status::unknown) continue;
      if (last != nullptr) {
        changes += observation.of_node[node] != last->of_node[node] ? 1 : 0;
        watched += observation.time - last->time;
      }
      last = &observation;
    }
  }
  double time = 0;
  for (const Observation& observation : observations) {
    if (observation.time > time) pace.shortest_gap = std::min(pace.shortest_gap, observation.time - time);
    time = observation.time;
  }
  if (time > 0) pace.change_rate = watched > 0 ? std::max(changes, 1.0) / watched : 1 / time;
  return pace;
}

double sum_of(const Likelihood& likelihood) {
  return static_cast<double>(
      std::accumulate(likelihood.log_probabilities.begin(), likelihood.log_probabilities.end(), 0.0L));
}

}  // namespace

std::string name_of(FittedRate rate) {
  constexpr std::array names{"beta", "delta", "epsilon"};
  return names.at(static_cast<int>(rate));
}

FitResult fit(MPI_Comm comm, const Model& model, const std::vector<Observation>& observations,
              const FitOptions& options) {
  const AnalysisScope scope(LogStage::fit);
  if (observations.empty()) throw BadInput("there are no observations");
  if (options.start) options.start->check(model.graph());
  const SusceptiblePart part(model, options.start.value_or(Start::all()));
  check_fitted_rates(part.model, options.rates);
  Settings settings = options.settings;
  require_double(settings, "a likelihood");
  if (settings.symmetry == Symmetry::twins || settings.symmetry == Symmetry::full ||
      settings.ordering.value_or(Ordering::binary) != Ordering::binary)
    throw BadInput(
        "observations tell the nodes apart, so a likelihood takes all states in binary order; leave out "
        "-symmetry and -ordering");
  settings.symmetry = Symmetry::none;
  Plan plan(comm, part.model, settings);
  if (plan.states() <= most_states_for_each_rank) plan.run_on_each_rank();
  constexpr double bytes_per_observation = 200;
  plan.commit("uniformization", {.vectors = 3,
                                 .matrices = 2,
                                 .bytes_per_rank = (bytes_per_observation + model.node_count()) *
                                                   static_cast<double>(observations.size())});
  const std::vector<SeenBits> seen = bits_of(observations, model, part.nodes);
  if (!options.start && static_cast<double>(seen.front().known + 1) != plan.states())
    throw BadInput(place_of(observations.front()),
                   " is the start, and must have every node; or give -start for time 0");
  if (settings.dry_run) return {plan.info()};

  const std::unique_ptr<Generator> base = plan.build_generator();
  const StartDistribution start(part.model.graph(), base->space(), part.start);
  std::int64_t applies = 0;
  const auto likelihood_under = [&](const Model& trial, double tolerance) {
    const std::unique_ptr<Generator> generator = sibling_generator(*base, trial);
    Likelihood likelihood =
        likelihood_of(comm, *generator, options.start ? &start : nullptr, seen, tolerance);
    applies += generator->applies();
    return likelihood;
  };
  FitResult result;
  Notes notes;
  Model best = part.model;
  if (!options.rates.empty()) {
    const auto log_likelihood = [&](const Model& trial) {
      return sum_of(likelihood_under(trial, tolerance_while_fitting));
    };
    if (std::optional<LikelihoodPeak> peak =
            find_likelihood_peak(best, options.rates, log_likelihood, pace_of(observations))) {
      best = std::move(peak->model);
      result.estimates = std::move(peak->estimates);
      notes = std::move(peak->notes);
    }
  }
  const Likelihood likelihood = likelihood_under(best, settings.tolerance);
  const std::vector<double>& terms = likelihood.log_probabilities;
  if (const auto impossible = std::ranges::find(terms, -INFINITY); impossible != terms.end()) {
    throw BadInput(place_of(observations[impossible - terms.begin()]),
                   " is impossible after those before it, or less likely than 1e-250",
                   model.has_self_infection() ? "" : "; an infection from outside the graph needs -epsilon");
  }
  result.log_likelihood = sum_of(likelihood);
  const double error = likelihood.error / std::max(-result.log_likelihood, 1.0);
  if (!(error <= settings.tolerance))
    throw NotConverged("rounding limits the log-likelihood to a relative error of ", format_number(error, 2),
                       "; use -tol ", format_number(4 * error, 1));
  const double all_applies =
      plan.ranks() == 1 ? sum_over_ranks(comm, static_cast<double>(applies)) : static_cast<double>(applies);
  result.info = plan.finish(static_cast<std::int64_t>(all_applies), {error, false}, notes);
  return result;
}

}  // namespace sisq
