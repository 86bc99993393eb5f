#include <numeric>

#include "sisq/cli/questions.hpp"

namespace sisq {
namespace {

/// Whole numbers stay whole as far as they are exact.
void add_count(Record& record, const std::string& name, Wide count) {
  if (count < 0x1p53) return record.add(name, static_cast<std::int64_t>(count.value()));
  add_wide(record, name, count);
}

void add_space(Record& record, const std::string& name, SpaceSize size) {
  add_count(record, "states_" + name, size.states);
  record.add(name + "_memory_bytes", size.memory_bytes);
}

}  // namespace

Record record_of(const GraphSummary& summary) {
  Record record{{}, summary.notes};
  const std::vector<double>& degrees = summary.degrees.out;
  record.add("components", std::int64_t{summary.components});
  record.add("strong_components", std::int64_t{summary.strong_components});
  record.add("min_degree", *std::min_element(degrees.begin(), degrees.end()));
  record.add("mean_degree",
             std::accumulate(degrees.begin(), degrees.end(), 0.0) / static_cast<double>(degrees.size()));
  record.add("max_degree", *std::max_element(degrees.begin(), degrees.end()));
  record.add("mean_hop_count", summary.hop_count.mean);
  if (summary.hop_count.standard_error > 0)
    record.add("mean_hop_count_stderr", summary.hop_count.standard_error);
  if (summary.group_order) {
    add_count(record, "group_order", *summary.group_order);
  } else {
    record.add("group_order", NAN);
  }
  record.add("twin_classes", std::int64_t{summary.twin_class_count});
  add_space(record, "none", summary.unreduced);
  add_space(record, "twins", summary.twins);
  if (summary.orbits) {
    add_space(record, "full", *summary.orbits);
  } else {
    record.add("states_full", NAN);
  }
  record.add("degree", Axis::node, degrees);
  if (summary.degrees.in != degrees) record.add("in_degree", Axis::node, summary.degrees.in);
  record.add("twin_class", Axis::node, {summary.twin_class.begin(), summary.twin_class.end()});
  return record;
}

}  // namespace sisq
