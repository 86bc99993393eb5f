#include "sisq/cli/questions.hpp"

namespace sisq {

Record record_of(const RunInfo& info) {
  Record record{{}, info.notes};
  record.add_detail("states", static_cast<std::int64_t>(info.states));
  record.add_detail("symmetry", info.symmetry);
  record.add_detail("operator", info.operator_kind);
  record.add_detail("method", info.method);
  record.add_detail("planned_memory_bytes", static_cast<std::int64_t>(info.planned_memory_bytes));
  if (info.dry_run) return record;
  record.add_detail("peak_memory_bytes", static_cast<std::int64_t>(info.peak_memory_bytes));
  record.add_detail("applies", info.applies);
  record.add_detail("seconds", info.seconds);
  record.add_detail("error", info.accuracy.error);
  record.add_detail("error_kind", info.accuracy.is_bound ? "bound" : "estimate");
  return record;
}

Record record_of(const TransientResult& result) {
  Record record = record_of(result.info);
  if (result.info.dry_run) return record;
  record.add("times", Axis::time, result.times);
  record.add("prevalence", Axis::time, result.prevalence);
  record.add("conditional_prevalence", Axis::time, result.conditional_prevalence);
  record.add("extinction_probability", Axis::time, result.extinction_probability);
  record.add("extinction_density", Axis::time, result.extinction_density);
  record.add("survival_probability", Axis::time, result.survival_probability);
  record.add("node_probability", Axis::time, Axis::node, result.node_probability);
  record.add("count_distribution", Axis::time, Axis::count, result.count_distribution);
  return record;
}

}  // namespace sisq
