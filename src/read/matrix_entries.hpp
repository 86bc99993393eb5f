#pragma once

#include <array>
#include <functional>

#include "read/graph_builder.hpp"

namespace sisq {

/// Turns the entries of an adjacency matrix into links, in which the row infects the column.
class MatrixEntries {
 public:
  explicit MatrixEntries(GraphBuilder& builder) : builder_(builder) {}

  /// NaN stands for a missing entry. A `line` of 0 is none.
  void add(int source, int target, double value, std::size_t line);

  /// Refuses a triangular matrix unless the options say whether its links have a direction.
  void finish(std::size_t line) const;

 private:
  GraphBuilder& builder_;
  std::array<bool, 2> has_half_{};
};

/// A whole two-dimensional array of numbers in a binary file.
struct NumberArray {
  std::string name;
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  /// Calls its argument with the row, the column and the value of each stored entry.
  std::function<void(const std::function<void(std::int64_t, std::int64_t, double)>&)> for_each_entry;
  bool is_sparse = false;

  bool is_square() const { return rows == columns && rows > 1; }
  /// Whether it has the shape of a list of links, with or without weights.
  bool may_list_links() const { return !is_sparse && rows > 0 && (columns == 2 || columns == 3); }
};

/// Reads the one square array among `arrays`, or that of the options, as an adjacency matrix whose nodes are
/// labelled from `first_label`. Without any, or with -columns, a list of links will do.
void read_arrays(const std::vector<NumberArray>& arrays, int first_label, GraphBuilder& builder);

}  // namespace sisq
