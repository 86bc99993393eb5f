#include "sisq/model/node_rates.hpp"

#include <algorithm>

#include "sisq/io/text.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

enum class Column { delta, epsilon };

std::optional<Column> column_named(std::string_view text) {
  const std::string name = lower_case(text);
  if (name == "delta" || name == "curing" || name == "curing_rate") return Column::delta;
  if (name == "epsilon" || name == "self_infection" || name == "self_infection_rate") return Column::epsilon;
  return std::nullopt;
}

std::vector<Column> read_header(const Row& row) {
  std::vector<Column> columns;
  for (std::size_t i = 1; i < row.fields.size(); ++i) {
    const auto column = column_named(row.fields[i]);
    if (!column || std::count(columns.begin(), columns.end(), *column) > 0) {
      throw BadInput(row.where(), "after the node, a header names delta, epsilon or both, not ",
                     in_quotes(row.fields[i]));
    }
    columns.push_back(*column);
  }
  return columns;
}

int node_in(const Row& row, const ContactGraph& graph) {
  try {
    return graph.node(row.fields[0]);
  } catch (const BadInput& error) {
    throw BadInput(row.where(), error.what());
  }
}

/// Commas separate columns only where nothing else does, so that a decimal comma is never read as a column.
std::string_view separators_of(const TextFile& file) {
  bool commas = true;
  for_each_row(file, " \t;", [&](const Row& row) {
    commas &= row.fields.size() == 1 || row.fields[0].ends_with(',') || row.fields[1].starts_with(',');
  });
  return commas ? " \t," : " \t;";
}

}  // namespace

Rates read_node_rates(const TextFile& file, const ContactGraph& graph, Rates rates) {
  rates.node_delta.assign(graph.node_count(), rates.delta);
  rates.node_epsilon.assign(graph.node_count(), rates.epsilon);
  std::vector<std::size_t> listed_on(graph.node_count());
  std::vector<Column> columns;
  bool any_node = false;
  for_each_row(file, separators_of(file), [&](const Row& row) {
    const std::size_t count = row.fields.size() - 1;
    if (columns.empty()) {
      if (count < 1 || count > 2) throw BadInput(row.where(), "expected 'label delta [epsilon]'");
      if (column_named(row.fields[1])) {
        columns = read_header(row);
        return;
      }
      columns = {Column::delta, Column::epsilon};
      columns.resize(count);
    }
    if (count != columns.size()) {
      throw BadInput(row.where(), count + 1, " columns, where the first line has ", columns.size() + 1);
    }
    const int node = node_in(row, graph);
    if (listed_on[node] != 0) {
      throw BadInput(row.where(), "node ", in_quotes(row.fields[0]), " is already on line ", listed_on[node]);
    }
    listed_on[node] = row.line;
    any_node = true;
    for (std::size_t i = 0; i < count; ++i) {
      (columns[i] == Column::delta ? rates.node_delta : rates.node_epsilon)[node] =
          row.non_negative(i + 1, "rate");
    }
  });
  if (!any_node) throw BadInput(file.name, " holds no rates; write lines of 'label delta [epsilon]'");
  return rates;
}

}  // namespace sisq
