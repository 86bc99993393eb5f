#include "sisq/analysis/threshold.hpp"

#include <numeric>

#include "analysis/long_lived_part.hpp"
#include "analysis/peak_search.hpp"
#include "sisq/analysis/metastable.hpp"
#include "sisq/analysis/rate_search.hpp"
#include "sisq/analysis/survival.hpp"
#include "sisq/theory/mean_field_threshold.hpp"

namespace sisq {
namespace {

/// NaN, and a note with the reason, if the estimate does not exist or does not fit.
double unless_missing(const char* name, Notes& notes, const std::function<double()>& estimate) {
  try {
    return estimate();
  } catch (const Error& error) {
    if (error.status() != Status::bad_input && error.status() != Status::limit_exceeded) throw;
    notes.push_back(concat(name, " is missing: ", error.what()));
    return NAN;
  }
}

}  // namespace

ThresholdResult mean_field_thresholds(const Model& model) {
  require_threshold(model);
  ThresholdResult result;
  result.info.method = "mean field";
  result.nimfa = unless_missing("nimfa", result.info.notes, [&] { return nimfa_threshold(model); });
  result.hmf = unless_missing("hmf", result.info.notes, [&] { return hmf_threshold(model); });
  return result;
}

ThresholdResult threshold(MPI_Comm comm, const Model& model, const Start& seed, SolverOptions options) {
  const Stopwatch watch;
  seed.check(model.graph());
  if (seed.level(model.graph()) != 1)
    throw BadInput("the survival ratio starts from one node; name one with -start, or leave it out");
  ThresholdResult result = mean_field_thresholds(model);
  Notes notes = std::move(result.info.notes);
  RunInfo& info = result.info;
  Accuracy accuracy{0, false};
  const auto count = [&](const RunInfo& solve) {
    RunInfo total = solve;
    total.include(info);
    info = total;
  };

  const auto peak = [&](const char* name, const std::function<Estimate(const Model&)>& function) {
    WarmStart warm;
    options.warm = &warm;
    Progress progress(name);
    return unless_missing(name, notes, [&] {
      const double unit = std::isnan(result.nimfa) ? typical_beta(model) : result.nimfa * model.rates().delta;
      if (options.settings.dry_run) return function(model.with_beta(unit)).value;
      int evaluations = 0;
      const Estimate place = find_peak([&](double x) {
        progress.report(++evaluations / 36.0);
        return function(model.with_beta(x * unit));
      });
      accuracy.include({place.error, false});
      return place.value * unit / model.rates().delta;
    });
  };
  result.survival_ratio = peak("survival_ratio", [&](const Model& trial) {
    const SurvivalResult times = survival(comm, trial, Start::all(), {false, true, options});
    count(times.info);
    if (times.info.dry_run) return Estimate{NAN, 0};
    const std::vector<int> seeds = seed.candidates(model.graph());
    double share = 0;
    for (const int node : seeds) share += (times.mean_from_node[node] / times.mean).value();
    return Estimate{static_cast<double>(seeds.size()) / share, 2 * times.info.accuracy.error};
  });
  result.susceptibility_peak = peak("susceptibility_peak", [&](const Model& trial) {
    const MetastableResult state = metastable(comm, trial, {{}, options});
    count(state.info);
    return Estimate{state.info.dry_run ? NAN : state.susceptibility, 2 * state.info.accuracy.error};
  });
  info.dry_run = options.settings.dry_run;
  info.accuracy = accuracy;
  info.notes = std::move(notes);
  info.seconds = watch.seconds();
  return result;
}

}  // namespace sisq
