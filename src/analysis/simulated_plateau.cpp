#include "analysis/long_lived_part.hpp"
#include "analysis/simulation_info.hpp"
#include "sisq/analysis/rate_search.hpp"
#include "sisq/simulate/noisy_peak.hpp"
#include "sisq/theory/mean_field_threshold.hpp"

namespace sisq {
namespace {

SimulatedPlateau plateau_of(MPI_Comm comm, const Model& model, const SimulationSettings& settings,
                            std::uint64_t purpose) {
  const Stopwatch watch;
  // A remembered state lacks the ages of its infections, which matter under other laws.
  const bool restarts = dies_out(model) && !settings.laws.are_markovian();
  SimulationSettings capped = settings;
  capped.max_events =
      settings.max_events.value_or(std::max(Index{1'000'000'000}, Index{10'000} * model.node_count()));
  Ensemble ensemble(comm, restarts ? model.with_variant(Variant::msis) : model, Start::all(), capped, 16,
                    purpose);
  Plateau plateau = measure_plateau(ensemble);
  SimulatedPlateau result{info_of(comm, ensemble, watch, plateau.censored),
                          dies_out(ensemble.model()) ? "quasi-stationary" : "stationary", std::move(plateau)};
  if (restarts)
    result.info.notes.emplace_back(
        "under these laws the last infected node is infected anew when it cures, as in MSIS");
  if (result.info.censored > 0) {
    result.info.notes.push_back(
        concat(result.info.censored, " of ", result.info.runs,
               " pairs of runs were censored before they agreed to 1e-4; "
               "they are in the averages, and their gap is in the error of the prevalence"));
  }
  return result;
}

}  // namespace

SimulatedPlateau simulate_metastable(MPI_Comm comm, const Model& model, const SimulationSettings& settings) {
  SimulatedPlateau result = plateau_of(comm, model, settings, plateau_runs);
  if (!model.has_self_infection() && model.strong_components().size() > 1) {
    result.info.notes.emplace_back(
        "the infection is not strongly connected, so a part that dies out in a run stays healthy, and the "
        "result depends on the runs' length");
  }
  return result;
}

double simulated_beta_for_prevalence(MPI_Comm comm, const Model& model, double prevalence,
                                     SimulationSettings settings) {
  settings.runs = 4;
  settings.max_events.reset();
  settings.max_time = INFINITY;
  // The search's first guess is for exponential times, so it runs over E[M] as it would be with exponential
  // curing.
  const double delta = model.rates().delta > 0 ? model.rates().delta : 1;
  const auto true_beta = [&](double beta) {
    return delta * tau_for_attempts(Laws{settings.laws.infection}, beta / delta).value;
  };
  return true_beta(beta_where(model, prevalence, 1e-3, [&](const Model& trial) {
    return plateau_of(comm, trial.with_beta(true_beta(trial.rates().beta)), settings, search_runs)
        .plateau.prevalence.value;
  }));
}

SimulatedThreshold simulate_threshold(MPI_Comm comm, const Model& model, const Start& seed,
                                      const SimulationSettings& settings) {
  const Stopwatch watch;
  if (!dies_out(model))
    throw BadInput("a threshold belongs to plain SIS; leave out -model msis and -epsilon");
  const double critical_attempts = nimfa_threshold(model);
  const Ensemble described(comm, model, seed, settings, 2000);
  SimulatedThreshold result{{}, tau_for_attempts(settings.laws, critical_attempts).value};
  Notes notes;
  std::int64_t changes = 0;
  std::uint64_t purpose = search_runs;
  const auto peak = [&](const char* name, const std::function<Measured(const Model&)>& function) {
    Progress progress(name);
    try {
      const Measured x = find_noisy_peak([&](double at) {
        progress.report(0);
        return function(model.with_beta(at * result.nimfa * model.rates().delta));
      });
      return Measured{x.value * result.nimfa, x.standard_error * result.nimfa};
    } catch (const BadInput& error) {
      notes.push_back(concat(name, " is missing: ", error.what()));
      return Measured{};
    }
  };

  result.survival_ratio = peak("survival_ratio", [&](const Model& trial) {
    const auto mean_from = [&](const Start& start, std::int64_t runs) {
      SimulationSettings own = settings;
      own.runs = runs;
      own.max_events =
          settings.max_events.value_or(std::max(Index{200'000}, Index{5000} * model.node_count()));
      Ensemble ensemble(comm, trial, start, own, runs, ++purpose);
      const Measured mean = statistics_of(measure_passages(ensemble, [](Index /*run*/) { return 0; })).mean;
      changes += ensemble.state_changes();
      return mean;
    };
    // A few runs show whether the epidemic has become too long-lived to simulate.
    if (std::isnan(mean_from(Start::all(), 8).value)) return Measured{};
    const Measured all = mean_from(Start::all(), described.runs());
    const Measured one = std::isnan(all.value) ? all : mean_from(seed, 10 * described.runs());
    const double ratio = all.value / one.value;
    return Measured{ratio,
                    ratio * std::hypot(all.standard_error / all.value, one.standard_error / one.value)};
  });
  result.susceptibility_peak = peak("susceptibility_peak", [&](const Model& trial) {
    const SimulationSettings pairs{settings.laws, settings.engine,
                                   std::clamp<std::int64_t>(described.runs() / 250, 4, 1000), settings.seed};
    const SimulatedPlateau state = plateau_of(comm, trial, pairs, ++purpose);
    changes += state.info.state_changes;
    return state.plateau.susceptibility;
  });
  if (!settings.laws.are_markovian())
    notes.emplace_back("under these laws the susceptibility is that of MSIS");
  result.info = info_of(comm, described, watch, 0);
  result.info.state_changes = changes;
  result.info.notes = std::move(notes);
  return result;
}

}  // namespace sisq
