#include <tuple>

#include "read/tables.hpp"

namespace sisq {

bool has_matrix_market_size(const Table& table) {
  const Row& row = table.head().front();
  if (row.fields.size() != 3 || row.fields[0] != row.fields[1] || !parse_integer(row.fields[0])) return false;
  const auto entries = parse_integer(row.fields[2]);
  return entries && *entries > 0 && *entries == static_cast<std::int64_t>(count_rows(table, row.line + 1));
}

void read_matrix_market(const Table& table, GraphBuilder& builder) {
  const std::string first = table.preamble().empty() ? "" : lower_case(table.preamble()[0]);
  const std::string banner = first.find("matrixmarket") != std::string::npos ? first : "";
  const auto says = [&](const char* word) { return banner.find(word) != std::string::npos; };
  if (says("complex") || says("hermitian") || says("skew"))
    builder.refuse(1, "a complex or skew-symmetric matrix holds no infection rates");
  const Direction direction = banner.empty()      ? Direction::unstated
                              : says("symmetric") ? Direction::both_ways
                                                  : Direction::one_way;
  const Row& sizes = table.head().front();
  const bool is_array = says("array");
  const std::int64_t nodes = parse_integer(sizes.fields[0]).value_or(-1);
  if (sizes.fields.size() != (is_array ? 2 : 3) || nodes < 1 || sizes.fields[0] != sizes.fields[1])
    builder.refuse(sizes.line, "expected the sizes of a square matrix");
  builder.add_numbered_nodes(nodes, 1, sizes.line);
  const std::int64_t expected = !is_array           ? parse_integer(sizes.fields[2]).value_or(-1)
                                : says("symmetric") ? nodes * (nodes + 1) / 2
                                                    : nodes * nodes;

  std::int64_t entries = 0;
  int source = 0;
  int target = 0;
  table.for_each_row(sizes.line + 1, [&](const Row& row) {
    if (++entries > expected)
      builder.refuse(row.line, "more than the ", expected, " entries that line ", sizes.line, " announces");
    const std::size_t count = row.fields.size();
    if (is_array ? count != 1 : count < 2 || count > 3 || (count == 2 && !banner.empty() && !says("pattern")))
      builder.refuse(row.line, count, " columns are no entry of this matrix");
    const auto index = [&](std::string_view field) {
      const std::int64_t value = parse_integer(field).value_or(0);
      if (value < 1 || value > nodes)
        builder.refuse(row.line, "the index ", in_quotes(field), " is not from 1 to ", nodes);
      return static_cast<int>(value - 1);
    };
    const double weight = count == 2 ? 1 : builder.weight_of(row.fields.back(), row.line);
    if (!is_array) std::tie(source, target) = std::pair(index(row.fields[0]), index(row.fields[1]));
    if (weight != 0) builder.add_link(source, target, weight, row.line, direction);
    // An array runs down its columns, in a symmetric one from the diagonal.
    if (is_array && ++source == nodes) source = (++target, says("symmetric") ? target : 0);
    return true;
  });
  if (entries < expected)
    builder.refuse(sizes.line, expected, " entries are announced and ", entries,
                   " follow; the file is cut short");
}

}  // namespace sisq
