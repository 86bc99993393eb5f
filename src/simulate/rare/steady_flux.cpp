#include "simulate/rare/steady_flux.hpp"

#include <deque>

#include "io/job_progress.hpp"
#include "simulate/rare/traps.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/memory.hpp"

namespace sisq {
namespace {

/// The default cap on the work of all ensembles together: about a minute, or more for each node of a large
/// graph.
constexpr double least_default_work = 2e9;
constexpr double default_work_per_node = 5e7;

/// The time runs in epochs, each a fixed share longer than all before it together. The first is short against
/// any relaxation.
constexpr int steps_of_first_epoch = 40;
constexpr double epoch_growth = 0.26;
constexpr double most_steps_of_an_epoch = 1e9;  ///< They are counted in an int.

/// The last epochs are averaged, which are 60% of the time. The two before them show whether the flux still
/// drifts.
constexpr std::size_t averaged_epochs = 4;
constexpr std::size_t control_epochs = 2;

/// The early flux has to agree with the later within two standard errors. The later is then far nearer to its
/// limit, where the approach is exponential. A flux that grows in proportion to the time, as one that waits
/// for a slow mode does, is 55% below, so the test must not be too noisy to see that.
constexpr double most_gap = 0.3;
constexpr double most_noise_for_drift = 0.2;

/// An error looks smallest before a rare burst of flux has come, so stopping at first sight would flatter it.
/// The goal has to be met after this many epochs, of which the last ends the run.
constexpr int epochs_at_goal = 3;

/// Fewer copies in a bin lose its variety, and more cost as much as further steps, which average better.
constexpr double fewest_copies = 16;
/// But where few copies reach the next bin, a lucky one brings a burst of flux. So an epoch with more
/// relative noise than this is followed by one with more copies.
constexpr double noise_of_bursts = 0.15;
constexpr double growth_of_copies = 1.5;
/// Until the early flux is this share of the later, the noise is that of the first arrivals, and passes by
/// itself.
constexpr double share_once_arrived = 0.05;
constexpr double most_copies = 1024;

/// With fewer ensembles in effect, by Kish's formula, than this share of them, their spread says too little.
constexpr double least_effective_share = 0.7;

/// A flux that is not steady after this share of the work is tested for traps, and again whenever the work
/// has grown by the factor. Each test takes about a hundredth of it.
constexpr double work_before_test_for_traps = 0.005;
constexpr double growth_between_tests_for_traps = 5;
/// The flux is steady after a few lifetimes of a trap, so one that outlasts this share of the time in reach
/// rules that out.
constexpr double longest_trap = 0.5;

struct Epoch {
  int steps;
  std::vector<double> sums;  ///< Those of one ensemble after another.
};

std::vector<std::vector<double>> means_over(const std::deque<Epoch>& epochs, std::size_t first,
                                            std::size_t last, std::size_t ensembles) {
  const std::size_t width = epochs.front().sums.size() / ensembles;
  double steps = 0;
  for (std::size_t e = first; e < last; ++e) steps += epochs[e].steps;
  std::vector<std::vector<double>> means(ensembles, std::vector<double>(width));
  for (std::size_t e = first; e < last; ++e) {
    for (std::size_t i = 0; i < epochs[e].sums.size(); ++i)
      means[i / width][i % width] += epochs[e].sums[i] * epochs[e].steps / steps;
  }
  return means;
}

/// With its standard error relative to it.
Measured flux_of(const std::vector<std::vector<double>>& means) {
  double total = 0;
  for (const std::vector<double>& sums : means) total += sums[WeightedEnsemble::flux];
  std::vector<double> shares;
  shares.reserve(means.size());
  for (const std::vector<double>& sums : means) shares.push_back(sums[WeightedEnsemble::flux] / total);
  const auto count = static_cast<double>(means.size());
  return {total / count, count * mean_of(shares).standard_error};
}

/// Two such errors then cover 95%, by Student's distribution: to first order, its quantile is z (1 + (z² +
/// 1)/4ν).
double small_sample_factor(std::size_t count) { return 1 + 1.25 / (static_cast<double>(count) - 1); }

/// The most copies in each bin for which there is memory.
double room_for_copies(MPI_Comm comm, const Ensemble& ensemble, const ExtinctionCoordinate& coordinate) {
  // A copy holds half the metastable count on average, before and after a step.
  constexpr double bytes_per_copy = 150;
  // A Markovian copy lists its infected nodes. Any other holds their pending events too.
  constexpr double bytes_per_listed_node = 6;
  constexpr double bytes_per_node_with_events = 80;
  const double bytes_per_node = Epidemic::is_markov(ensemble.settings().laws, ensemble.settings().engine)
                                    ? bytes_per_listed_node
                                    : bytes_per_node_with_events;
  const double for_one = static_cast<double>(ensemble.runs()) * coordinate.bin_count() *
                         (bytes_per_copy + bytes_per_node * coordinate.mean_count());
  const double usable = usable_memory(comm);
  if (for_one * fewest_copies > usable)
    throw LimitExceeded("the weighted ensembles need ", format_bytes(for_one * fewest_copies), ", and ",
                        format_bytes(usable), " can be used; lower -runs or the infection rate");
  return std::min(usable / for_one, most_copies);
}

void refuse_traps(Ensemble& ensemble, const std::vector<WeightedEnsemble>& ensembles,
                  const WeightedEnsemble::Rules& rules, double time_in_reach, const std::string& limits) {
  if (!hold_traps(ensemble, ensembles, rules, longest_trap * time_in_reach)) return;
  throw NotConverged(
      "part of the graph stays infected while another stays healthy, as weakly linked communities do, for "
      "longer than the weighted ensembles can follow: ",
      limits, " takes them to about t = ", format_number(time_in_reach, 2),
      ". Study the communities one by one, or use an exact solver, which takes them as they are");
}

}  // namespace

Series SteadyFlux::estimate(
    const std::function<std::vector<double>(std::span<const double>)>& function) const {
  const auto count = static_cast<double>(of_ensemble.size());
  const auto mean_without = [&](const std::vector<double>* left_out) {
    std::vector<double> means(of_ensemble.front().size());
    for (const std::vector<double>& sums : of_ensemble) {
      for (std::size_t i = 0; &sums != left_out && i < sums.size(); ++i)
        means[i] += sums[i] / (left_out != nullptr ? count - 1 : count);
    }
    return means;
  };
  Series series;
  for (const double value : function(mean_without(nullptr))) series.push_back({value, 0});
  for (const std::vector<double>& sums : of_ensemble) {
    const std::vector<double> values = function(mean_without(&sums));
    // Squares of these values may be beyond a double's range.
    for (std::size_t i = 0; i < values.size(); ++i)
      series[i].standard_error = std::hypot(series[i].standard_error, values[i] - series[i].value);
  }
  for (Measured& entry : series)
    entry.standard_error *= std::sqrt(1 - 1 / count) * small_sample_factor(of_ensemble.size());
  return series;
}

SteadyFlux find_steady_flux(MPI_Comm comm, Ensemble& ensemble, const WeightedEnsemble::Rules& rules) {
  const SimulationSettings& settings = ensemble.settings();
  const auto count = static_cast<std::size_t>(ensemble.runs());
  const double room = room_for_copies(comm, ensemble, rules.coordinate);
  double copies = fewest_copies;
  const double cap = settings.max_events ? static_cast<double>(*settings.max_events)
                                         : std::max(least_default_work,
                                                    default_work_per_node * ensemble.model().node_count());
  const std::string limits =
      concat("-max_events ", format_number(cap, 3), std::isinf(settings.max_time) ? "" : " or -max_time");
  double work_at_next_test = work_before_test_for_traps * cap;
  std::vector<WeightedEnsemble> ensembles;
  ensembles.reserve(count);
  for (Index run = 0; run < ensemble.runs(); ++run) ensembles.emplace_back(rules, ensemble.stream(run, 1));
  ensemble.with_threads();

  SteadyFlux result{{}, rules.coordinate.step(), 0, {}};
  std::deque<Epoch> epochs;
  const OpenEndedTask task("weighted ensembles");
  Measured flux;
  bool is_steady = false;
  int times_at_goal = 0;
  for (double steps = 0, work = 0; times_at_goal < epochs_at_goal;) {
    const int more = std::max(steps_of_first_epoch,
                              static_cast<int>(std::min(epoch_growth * steps, most_steps_of_an_epoch)));
    if (work * (1 + epoch_growth) > cap || (steps + more) * result.step > settings.max_time) break;
    const auto advance = [&](IndexRange runs) {
      std::vector<double> batch;
      for (Index run = runs.begin; run < runs.end; ++run) {
        const std::vector<double> sums =
            ensembles[run].advance(ensemble, run, more, static_cast<int>(copies));
        batch.insert(batch.end(), sums.begin(), sums.end());
      }
      return batch;
    };
    const Epoch& epoch = epochs.emplace_back(Epoch{more, ensemble.gather(advance)});
    for (std::size_t run = 0; run < count; ++run)
      work += epoch.sums[run * epoch.sums.size() / count + WeightedEnsemble::work];
    result.horizon = (steps += more) * result.step;
    if (work > work_at_next_test && !is_steady && times_at_goal == 0) {
      refuse_traps(ensemble, ensembles, rules, std::min(result.horizon * cap / work, settings.max_time),
                   limits);
      work_at_next_test = growth_between_tests_for_traps * work;
    }
    if (epochs.size() <= control_epochs + averaged_epochs) continue;
    epochs.pop_front();
    result.of_ensemble = means_over(epochs, control_epochs, epochs.size(), count);
    flux = flux_of(result.of_ensemble);
    const Measured early = flux_of(means_over(epochs, 0, control_epochs, count));
    const double allowed = std::min(2 * std::hypot(early.standard_error, flux.standard_error), most_gap);
    is_steady =
        flux.standard_error <= most_noise_for_drift && std::abs(early.value / flux.value - 1) <= allowed;
    flux.standard_error *= small_sample_factor(count);
    times_at_goal += is_steady && flux.standard_error <= settings.relative_error ? 1 : 0;
    if (early.value > flux.value * share_once_arrived &&
        flux_of(means_over(epochs, epochs.size() - 1, epochs.size(), count)).standard_error > noise_of_bursts)
      copies = std::min(copies * growth_of_copies, room);
  }
  if (!is_steady && times_at_goal == 0) {
    throw NotConverged("the flux of the weighted ensembles ",
                       !(flux.value > 0)                            ? "has not reached extinction"
                       : flux.standard_error > most_noise_for_drift ? "is still ruled by a few weights"
                                                                    : "still drifts",
                       " at t = ", format_number(result.horizon, 3), "; raise ", limits,
                       ". Weakly linked communities, and lives beyond 1e280, are out of its reach");
  }
  if (flux.standard_error > settings.relative_error)
    result.notes.push_back(concat("the work was stopped by ", limits, " at a relative error of ",
                                  format_number(flux.standard_error, 2), ", above -relative_error"));
  if (const double effective = 1 / (1 + (static_cast<double>(count) - 1) * std::pow(flux.standard_error, 2));
      effective < least_effective_share)
    result.notes.push_back(concat("a few weights rule: the ", count, " ensembles count as ",
                                  format_number(effective * static_cast<double>(count), 2),
                                  ", so the standard errors may be too small"));
  return result;
}

}  // namespace sisq
