#include "read/matrix_entries.hpp"

#include <algorithm>
#include <cmath>

#include "read/readers.hpp"

namespace sisq {
namespace {

/// Far more than any list of links has, and few enough to hold as text.
constexpr std::int64_t most_cells_of_a_list = 100'000'000;

void read_list_of_links(const NumberArray& array, GraphBuilder& builder) {
  if (array.rows > most_cells_of_a_list / array.columns)
    throw LimitExceeded(builder.file.name, ": a list of links in an array may have ", most_cells_of_a_list,
                        " cells");
  std::vector<double> cells(array.rows * array.columns);
  array.for_each_entry([&](std::int64_t row, std::int64_t column, double value) {
    cells[row * array.columns + column] = value;
  });
  TextFile table{builder.file.name, {}};
  for (std::int64_t cell = 0; cell < std::ssize(cells); ++cell) {
    const double value = cells[cell];
    const bool is_whole = value == std::floor(value) && std::abs(value) < 0x1p53;
    table.text += std::isnan(value) ? "NA"
                  : is_whole        ? std::to_string(std::llround(value))
                                    : format_exact(value);
    table.text += (cell + 1) % array.columns == 0 ? '\n' : ',';
  }
  read_converted_table(table, builder.options.format, builder);
}

}  // namespace

void MatrixEntries::add(int source, int target, double value, std::size_t line) {
  if (value == 0 || (source == target && !(value > 0))) return;
  if (std::isnan(value)) return builder_.skip_missing(line, "an entry");
  if (std::isinf(value) || (value < 0 && builder_.options.use_weights))
    builder_.refuse(line, "the entry ", value, " is not a number of 0 or more");
  builder_.add_link(source, target, value, line, Direction::one_way);
  if (source != target) has_half_[target < source ? 0 : 1] = true;
}

void MatrixEntries::finish(std::size_t line) const {
  if (has_half_[0] == has_half_[1] || builder_.options.directed) return;
  builder_.refuse(line,
                  "only one half of the matrix is filled; give -directed if the links act one way, or "
                  "-directed false if both");
}

void read_arrays(const std::vector<NumberArray>& arrays, int first_label, GraphBuilder& builder) {
  const GraphOptions& options = builder.options;
  const bool is_told_of_list = !options.columns.empty() || options.format == GraphFormat::edges ||
                               options.format == GraphFormat::contacts;
  const bool has_square = !is_told_of_list && std::ranges::any_of(arrays, &NumberArray::is_square);
  std::vector<const NumberArray*> candidates;
  std::vector<std::string> names;
  std::vector<std::string> shapes;
  for (const NumberArray& array : arrays) {
    shapes.push_back(concat(array.name, array.name.empty() ? "" : " ", array.rows, " x ", array.columns));
    const bool fits =
        has_square ? array.is_square()
                   : array.may_list_links() || (is_told_of_list && !array.is_sparse && array.columns > 1);
    if (!fits) continue;
    candidates.push_back(&array);
    names.push_back(array.name);
  }
  if (candidates.empty()) {
    shapes.resize(std::min<std::size_t>(shapes.size(), 10));
    builder.refuse(
        0, "it holds no square matrix of real numbers", shapes.empty() ? "" : ", only ", join(shapes, ", "),
        ". For a two-mode matrix B, save [0 B; B' 0] or B * B'. For a list of links, save a row for each");
  }
  const NumberArray& array = *candidates[builder.chosen_graph(names)];
  if (arrays.size() > 1) builder.note("the array ", in_quotes(array.name), " is the graph");
  if (!has_square) return read_list_of_links(array, builder);
  builder.add_numbered_nodes(array.rows, first_label, 0);
  MatrixEntries entries(builder);
  array.for_each_entry([&](std::int64_t row, std::int64_t column, double value) {
    if (row < 0 || row >= array.rows || column < 0 || column >= array.columns)
      builder.refuse(0, "an index lies outside the matrix; the file is damaged");
    entries.add(static_cast<int>(row), static_cast<int>(column), value, 0);
  });
  entries.finish(0);
}

}  // namespace sisq
