// Whether the first row of a table without a known header is a link.
#include <algorithm>

#include "read/tables.hpp"

namespace sisq {
namespace {

/// With this many further rows, by their separator, labels that never come again make the first row a
/// suspect.
constexpr std::size_t telling_rows_with_separator = 3;
constexpr std::size_t telling_rows_with_blanks = 10;

bool is_number(std::string_view field) { return Table::number(field).has_value(); }

/// How the labels of a first row fare in the rows after it.
struct Recurrence {
  bool recurs = false;
  bool rest_is_numeric = true;
  bool rest_is_text = true;
  std::size_t rows = 0;
  double greatest = 0;
  std::size_t longest = 0;
};

std::vector<std::string_view> ends_of(const Row& row, int source, int target) {
  std::vector<std::string_view> ends;
  for (const int column : {source, target}) {
    if (column < std::ssize(row.fields)) ends.push_back(row.fields[column]);
  }
  return ends;
}

Recurrence recurrence_of(const Table& table, const Row& first, int source, int target, bool to_the_end) {
  Recurrence found;
  const std::vector<std::string_view> ends = ends_of(first, source, target);
  const bool is_text = !std::ranges::all_of(ends, is_number);
  table.for_each_row(first.line + 1, [&](const Row& row) {
    ++found.rows;
    for (const int column : {source, target}) {
      if (column >= std::ssize(row.fields)) continue;
      const std::string_view label = row.fields[column];
      found.recurs |= std::ranges::find(ends, label) != ends.end();
      const auto value = Table::number(label);
      found.rest_is_numeric &= value.has_value() || is_missing_value(label);
      found.rest_is_text &= !value.has_value();
      found.longest = std::max(found.longest, label.size());
      found.greatest = std::max(found.greatest, value.value_or(0));
    }
    return !(found.recurs && (is_text || !to_the_end));
  });
  return found;
}

/// pandas names the columns 0, 1 and so on unless it is told their names.
bool counts_its_columns(const Row& row) {
  for (std::size_t i = 0; i < row.fields.size(); ++i) {
    if (row.fields[i] != std::to_string(i)) return false;
  }
  return row.fields.size() > 1;
}

}  // namespace

FirstRow judge_first_row(const Table& table, const Row& first, int source, int target,
                         GraphBuilder& builder) {
  const std::size_t width = commonest_width(table);
  const std::size_t size = first.fields.size();
  const std::int64_t nodes = parse_integer(first.fields[0]).value_or(-1);
  const std::int64_t links = size == 2 ? parse_integer(first.fields[1]).value_or(-1) : -1;
  const bool may_be_sizes = nodes > 0 && links + 1 >= std::ssize(table.head());
  const Recurrence rest = recurrence_of(table, first, source, target, may_be_sizes);
  const bool counts_nodes =
      static_cast<double>(nodes) == rest.greatest || static_cast<double>(nodes) == rest.greatest + 1;
  const auto ambiguous = [&](const char* other) {
    builder.refuse(first.line, "this may be ", size == 1 ? "a node" : "a link", " or ", other,
                   "; give -header yes or -header no", width > 2 ? ", or name the ends with -columns" : "");
  };
  if (rest.rows == 0) return FirstRow::link;
  if (first.fields[0].empty() && size == width) return FirstRow::header;
  if (may_be_sizes && counts_nodes && links == static_cast<std::int64_t>(rest.rows)) {
    if (width == 2) ambiguous("the numbers of nodes and links");
    return FirstRow::title;
  }
  if (rest.recurs) return FirstRow::link;
  if (size == width && counts_its_columns(first)) {
    if (rest.rest_is_text) return FirstRow::header;
    if (table.separator() != ' ' && rest.rows >= telling_rows_with_separator)
      ambiguous("the header that pandas gives");
  }
  const bool is_text = std::ranges::none_of(first.fields, is_number);
  const Row& last = table.head().back();
  const bool numbers_follow = last.fields.size() >= 3 && std::ranges::any_of(last.fields, is_number);
  const auto second =
      std::ranges::find_if(table.head(), [&](const Row& row) { return row.line > first.line; });
  if (size == 1 && second != table.head().end() && second->fields.size() == 1) {
    if (!is_text || !rest.rest_is_numeric) return FirstRow::link;
  }
  if (size == 1 && !(is_text && rest.rest_is_numeric) && first.fields[0].find(' ') == std::string_view::npos)
    ambiguous("a title or the number of nodes");
  if (is_text && size > 1 && unnamed_columns(table, first) > 0) return FirstRow::header;
  // A header may name a last column that most rows leave empty.
  const bool is_wide_header = size > width && table.separator() != ' ' && is_text;
  if (size != width && !is_wide_header && !std::ranges::all_of(first.fields, is_number) &&
      !first.fields.back().starts_with('{'))
    return FirstRow::title;
  if (is_text && (rest.rest_is_numeric || numbers_follow || is_wide_header)) return FirstRow::header;
  const bool stands_out = std::max(first.fields[0].size(), first.fields.back().size()) > rest.longest + 1;
  const std::size_t telling_rows =
      table.separator() != ' ' ? telling_rows_with_separator : telling_rows_with_blanks;
  if (is_text && rest.rows >= 2 && (stands_out || rest.rows >= telling_rows))
    ambiguous("a header, as its labels occur nowhere else");
  return FirstRow::link;
}

}  // namespace sisq
