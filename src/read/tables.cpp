#include "read/tables.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "read/readers.hpp"

namespace sisq {
namespace {

/// A row with a weight has this many columns, so fewer mean that a comma is no decimal one.
constexpr std::size_t columns_with_weight = 3;

GraphFormat read_any_table(const Table& table, GraphFormat format, GraphBuilder& builder) {
  const GraphOptions& options = builder.options;
  if (table.head().empty()) return format;
  const Row& last = table.head().back();
  const bool has_one_column =
      std::ranges::all_of(table.head(), [](const Row& row) { return row.fields.size() == 1; });
  if (format == GraphFormat::automatic && has_one_column && table.head().size() < Table::head_rows &&
      last.fields[0].size() > 2) {
    builder.refuse(last.line,
                   "no line holds a link; separate its ends by a blank or a comma, or give -graph_format "
                   "edges if these are all nodes");
  }
  if (format == GraphFormat::automatic && !is_konect(table) && !options.header && options.columns.empty()) {
    if (has_matrix_market_size(table)) format = GraphFormat::matrix_market;
    if (format == GraphFormat::automatic && looks_like_matrix(table)) format = GraphFormat::matrix;
  }
  if (format == GraphFormat::matrix_market || format == GraphFormat::matrix) {
    if (!options.columns.empty())
      throw BadInput(builder.file.name, ": a matrix has no columns to choose; leave out -columns");
    (format == GraphFormat::matrix ? read_matrix : read_matrix_market)(table, builder);
    return format;
  }
  const EdgeColumns columns = find_edge_columns(table, builder);
  read_edges(table, columns, builder);
  return columns.is_contacts ? GraphFormat::contacts : GraphFormat::edges;
}

}  // namespace

Table table_of(const TextFile& file, GraphBuilder& builder, char separator) {
  Table table(file, {.least_columns = columns_with_weight,
                     .decimal_comma = builder.options.decimal_comma,
                     .separator = separator,
                     .hash_begins_comment = builder.options.hash_comments});
  if (const auto& lines = table.rows_taken_as_comments(); !lines.empty()) {
    builder.note("rows that begin with # were taken as comments: ", lines.size(), ", the first on line ",
                 lines[0], " (-hash_comments no reads them)");
  }
  return table;
}

GraphFormat read_table(GraphFormat format, GraphBuilder& builder) {
  builder.chosen_graph(1);
  return read_any_table(table_of(builder.file, builder), format, builder);
}

GraphFormat read_converted_table(const TextFile& table, GraphFormat format, GraphBuilder& builder) {
  return read_any_table(table_of(table, builder, ','),
                        format <= GraphFormat::contacts ? format : GraphFormat::automatic, builder);
}

bool is_konect(const Table& table) {
  return !table.preamble().empty() && starts_with_any(table.preamble()[0], {"sym ", "asym ", "bip "});
}

std::size_t count_rows(const Table& table, std::size_t first_line) {
  std::size_t rows = 0;
  table.for_each_row(first_line, [&](const Row& /*row*/) { return ++rows > 0; });
  return rows;
}

// The first row, which may be a title, loses a tie.
std::size_t commonest_width(const Table& table) {
  std::map<std::size_t, int> counts;
  for (const Row& row : table.head())
    counts[row.fields.size()] += row.fields.size() > 1 ? 2 + (&row != &table.head().front() ? 1 : 0) : 0;
  return std::ranges::max_element(counts, {}, [](const auto& count) { return count.second; })->first;
}

bool is_missing_value(std::string_view field) {
  if (field.empty()) return true;
  if (field.size() > 4 || (field[0] != 'N' && field[0] != 'n' && field[0] != '#' && field[0] != '<'))
    return false;
  constexpr std::array<std::string_view, 7> words{"NA", "NaN", "nan", "N/A", "#N/A", "<NA>", "NULL"};
  return std::ranges::find(words, field) != words.end();
}

bool is_missing_label(const Table& table, std::string_view field, std::string_view other_end,
                      const GraphOptions& options) {
  if (field.empty()) return true;
  if (options.missing == Missing::keep || !is_missing_value(field)) return false;
  const bool is_among_codes = field == "NA" && other_end.size() == 2 && other_end != "NA" &&
                              std::ranges::all_of(other_end, [](char c) { return c >= 'A' && c <= 'Z'; });
  return !table.is_quoted(field) && (options.missing == Missing::skip || !is_among_codes);
}

}  // namespace sisq
