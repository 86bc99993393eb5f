#include "sisq/graph/edge_list.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

bool is_header(const Row& row) {
  using Names = std::pair<std::string_view, std::string_view>;
  constexpr std::array<Names, 4> headers{
      {{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"ego", "alter"}}};
  if (row.fields.size() < 2) return false;
  const std::string first = lower_case(row.fields[0]);
  const std::string second = lower_case(row.fields[1]);
  return std::find(headers.begin(), headers.end(), Names(first, second)) != headers.end();
}

/// A comma or a semicolon outside quotes marks another format, which would give wrong nodes here.
void check_labels(const Row& row) {
  for (std::size_t i = 0; i < std::min<std::size_t>(2, row.fields.size()); ++i) {
    const std::string_view label = row.fields[i];
    const bool quoted = label.data() != row.file->text.data() && *(label.data() - 1) == '"';
    if (!quoted && label.find_first_of(",;") != std::string_view::npos) {
      throw BadInput(row.where(), in_quotes(label),
                     " holds a comma or a semicolon; separate the columns of an ",
                     "edge list by blanks, or put such a label in double quotes");
    }
  }
}

}  // namespace

ContactGraph read_edge_list(const TextFile& file, const GraphOptions& options, Notes& notes) {
  if (file.text.starts_with("%%MatrixMarket")) {
    throw BadInput(file.name,
                   " is a Matrix Market file; give the graph as lines of 'source target [weight]'");
  }
  GraphBuilder builder(file.name, options);
  std::size_t columns = 0;
  bool first_row = true;
  for_each_row(file, " \t", [&](const Row& row) {
    if (std::exchange(first_row, false) && is_header(row)) {
      notes.push_back(row.where() + "read as a header");
      return;
    }
    check_labels(row);
    const std::size_t count = row.fields.size();
    if (count == 1) {
      builder.add_node(row.fields[0]);
      return;
    }
    if (count > 3)
      throw BadInput(row.where(), count, " columns, where an edge list has 'source target [weight]'");
    if (columns != 0 && count != columns) {
      throw BadInput(row.where(), count, " columns after lines of ", columns,
                     "; give every link a weight or none, and put a label with blanks in double quotes");
    }
    columns = count;
    builder.add_link(row.fields[0], row.fields[1], count == 3 ? row.non_negative(2, "weight") : 1, row.line);
  });
  if (columns == 3) {
    notes.push_back(file.name + (options.use_weights
                                     ? ": the third column is the weight (-weights ignore drops it)"
                                     : ": the weights are ignored"));
  }
  return builder.build(notes);
}

}  // namespace sisq
