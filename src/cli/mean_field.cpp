#include "sisq/cli/mean_field.hpp"

#include "sisq/analysis/rate_search.hpp"
#include "sisq/cli/simulation.hpp"
#include "sisq/theory/attempts.hpp"
#include "sisq/theory/nimfa.hpp"

namespace sisq {

MeanFieldOptions read_mean_field_options(Driver& driver) {
  Options& options = driver.options();
  MeanFieldOptions read;
  read.times = options.list({"-times", "LIST", "the output times"}).value_or(read.times);
  read.distance =
      options
          .number({"-distance", "D",
                   "the spreading time is when the prevalence first is this near the steady one (0.01)"})
          .value_or(read.distance);
  read.infection = read_infection_law(options);
  read.tolerance =
      options.number({"-tol", "T", "the error of each probability (1e-10)"}).value_or(read.tolerance);
  options.solver(check_snes_options);
  options.solver(check_ts_options, read.infection.is_exponential());
  driver.find_rates_with([read](MPI_Comm /*comm*/, const Model& model, double prevalence, Notes& /*notes*/) {
    return beta_where(model, prevalence, read.tolerance,
                      [&](const Model& trial) { return mean_field_prevalence(trial, read); });
  });
  driver.find_rates_with(
      [read](MPI_Comm /*comm*/, const Model& model, double attempts, Notes& /*notes*/) {
        return tau_for_attempts(read.infection, attempts) * model.rates().delta;
      },
      "-attempts");
  return read;
}

Record record_of(const MeanFieldResult& result) {
  const RunInfo& info = result.info;
  Record record{{}, info.notes};
  record.add_detail("method", info.method);
  record.add_detail("seconds", info.seconds);
  record.add_detail("peak_memory_bytes", static_cast<std::int64_t>(info.peak_memory_bytes));
  record.add_detail("error", info.accuracy.error);
  record.add_detail("error_kind", "estimate");
  record.add("steady_prevalence", result.steady_prevalence);
  record.add("spreading_time", result.spreading_time);
  if (result.closed_form_spreading_time)
    record.add("closed_form_spreading_time", *result.closed_form_spreading_time);
  record.add("threshold", result.threshold);
  record.add("attempts", result.attempts);
  record.add("times", Axis::time, result.times);
  record.add("prevalence", Axis::time, result.prevalence);
  record.add("node_probability", Axis::time, Axis::node, result.node_probability);
  record.add("steady_node_probability", Axis::node, result.steady_node_probability);
  return record;
}

}  // namespace sisq
