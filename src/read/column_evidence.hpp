#pragma once

#include <set>

#include "read/tables.hpp"

namespace sisq {

/// What the first rows of a table tell about which columns could be the ends of links. The ends draw on one
/// pool of labels, and seldom hold the same one in a row.
class ColumnEvidence {
 public:
  ColumnEvidence(const Table& table, std::size_t first_line);

  /// Why `first` and the column after it need not be the ends; empty if the table leaves no room for another
  /// reading. Without a header, three columns are by custom source, target and weight, and it takes more to
  /// doubt that. The column `weight` is known to be no end.
  std::string doubt(int first, bool has_header, int weight) const;

  /// The two columns that look most like ends.
  std::pair<int, int> likeliest_ends() const;

  /// Whether the rows are sorted by a first column that is seldom a node, and the third is made of nodes.
  bool may_be_contacts() const;
  /// Whether that first column is certainly a clock.
  bool has_clock() const;

  /// Whether the cells after `first` are numbers, of which many are 0, as in a matrix.
  bool is_rich_in_zeros(int first) const;

  /// Whether a column is rather an index than a weight.
  bool numbers_the_rows(int column) const;

  /// Whether some rows have more columns than others, labels alone aside.
  bool is_ragged() const { return widths_.size() > 1; }

 private:
  /// Ordered so that a column with fields of two kinds has the later.
  enum class Kind { empty, whole, fraction, text };

  struct Column {
    std::vector<std::string> fields;  ///< Empty where one is missing.
    std::set<std::string> values;
    Kind kind = Kind::empty;
    bool is_all_quoted = true;
    bool is_ever_quoted = false;
  };

  int width() const { return static_cast<int>(columns_.size()); }
  std::size_t shared(int a, int b) const;
  /// The labels in both columns over those in either.
  double overlap(int a, int b) const;
  std::size_t equal_rows(int a, int b) const;
  /// Whether a column counts up by one from row to row.
  bool counts_up(int column) const;
  bool holds_dates(int column) const;
  std::string implausibility(int first, bool has_header) const;
  bool is_rival(int a, int b, int first, bool is_strict) const;

  std::vector<Column> columns_;
  std::set<std::size_t> widths_;
  std::size_t rows_ = 0;
};

}  // namespace sisq
