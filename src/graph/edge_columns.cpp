// Which rows of a table are links, and which of its columns are their ends and weights.
#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "graph/readers.hpp"

namespace sisq {
namespace {

bool is_one_of(const std::string& name, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// 1 for the name of a source column, 2 for that of a target column, and 0 for any other.
int end_named(std::string name) {
  for (const std::string_view filler : {"node", "vertex", "id", "name"}) {
    if (name.size() > filler.size() + 1 && name.ends_with(filler)) name.resize(name.size() - filler.size());
  }
  if (name.ends_with("node") && name.size() > 5) name.resize(name.size() - 4);
  if (is_one_of(name, {"source", "from", "src", "ego", "sender", "origin"})) return 1;
  return is_one_of(name, {"target", "to", "dst", "dest", "destination", "alter", "receiver"}) ? 2 : 0;
}

/// Two columns with names such as node1 and node2, or u and v, which could be labels too but occur nowhere
/// below.
std::optional<std::pair<int, int>> paired_names(const Table& table, const Row& row) {
  if (row.fields.size() > 8) return {};
  for (int i = 0; i + 1 < std::ssize(row.fields); ++i) {
    const std::string first = plain_name(row.fields[i]);
    const std::string second = plain_name(row.fields[i + 1]);
    const std::string stem = first.substr(0, first.size() - 1);
    const bool has_stem = is_one_of(
        stem, {"node", "vertex", "id", "name", "person", "actor", "user", "gene", "protein", "endnodes"});
    const bool is_pair = first + second == "uv" ||
                         (has_stem && is_one_of(first.substr(stem.size()) + second,
                                                {"1" + stem + "2", "a" + stem + "b", "i" + stem + "j"}));
    const bool has_third =
        i + 2 < std::ssize(row.fields) && is_one_of(plain_name(row.fields[i + 2]), {stem + "3", stem + "c"});
    const auto repeats = [&](const Row& other) {
      return &other != &row && std::find_first_of(other.fields.begin(), other.fields.end(), &row.fields[i],
                                                  &row.fields[i] + 2) != other.fields.end();
    };
    if (is_pair && !has_third && table.head().size() > 1 &&
        std::none_of(table.head().begin(), table.head().end(), repeats))
      return std::pair(i, i + 1);
  }
  return {};
}

bool is_time(const std::string& name) {
  return is_one_of(name, {"t", "time", "timestamp", "date", "datetime", "year", "day"});
}
bool is_numeric(std::string_view field) { return Table::number(field).has_value(); }

std::size_t commonest_width(const Table& table) {
  std::map<std::size_t, int> counts;
  for (const Row& row : table.head())
    counts[row.fields.size()] += row.fields.size() > 1 ? 2 + (&row != &table.head().front() ? 1 : 0) : 0;
  return std::max_element(counts.begin(), counts.end(), [](auto a, auto b) { return a.second < b.second; })
      ->first;
}

/// The columns under a header whose `source` and `target` are known.
EdgeColumns under_header(const Table& table, const Row& header, int source, int target,
                         const GraphOptions& options) {
  EdgeColumns columns{
      header.line + 1, source, target, -1, -1, 0, {header.fields.begin(), header.fields.end()}};
  // R leaves its column of row names out of the header.
  const int shift = commonest_width(table) == header.fields.size() + 1 && header.first_is_quoted ? 1 : 0;
  std::vector<int> others;
  for (int i = 0; i < std::ssize(header.fields); ++i) {
    const std::string name = plain_name(header.fields[i]);
    if (i == source || i == target || name.empty()) continue;
    if (names_weight(name, options) && columns.weight < 0) columns.weight = i;
    if (name == "type") columns.type = i;
    if (!is_time(name) &&
        !is_one_of(name, {"type", "id", "key", "index", "label", "unnamed0", "edgeid", "layer", "group",
                          "class", "category", "relation", "color", "colour"}))
      others.push_back(i);
  }
  const auto holds_numbers = [&](std::size_t i) {
    return std::any_of(table.head().begin(), table.head().end(), [&](const Row& row) {
      return row.line > header.line && i < row.fields.size() && is_numeric(row.fields[i]);
    });
  };
  if (columns.weight < 0 && options.weight_name.empty() && others.size() == 1 && others[0] > target &&
      holds_numbers(others[0] + shift))
    columns.weight = others[0];
  columns.header.insert(columns.header.begin(), shift, "");
  for (int* column : {&columns.source, &columns.target, &columns.weight, &columns.type})
    *column += *column >= 0 ? shift : 0;
  return columns;
}

/// How the labels of a first row fare in the rows after it.
struct Recurrence {
  bool recurs = false;
  bool rest_is_numeric = true;
  std::size_t rows = 0;
  double greatest = 0;
  std::size_t longest = 0;
};

Recurrence recurrence_of(const Table& table, const Row& first, bool to_the_end) {
  Recurrence found;
  const auto ends = std::span(first.fields).first(std::min<std::size_t>(2, first.fields.size()));
  const bool is_text = !std::all_of(ends.begin(), ends.end(), is_numeric);
  table.for_each_row(first.line + 1, [&](const Row& row) {
    ++found.rows;
    for (const std::string_view label :
         std::span(row.fields).first(std::min<std::size_t>(2, row.fields.size()))) {
      found.recurs |= std::find(ends.begin(), ends.end(), label) != ends.end();
      const auto value = Table::number(label);
      found.rest_is_numeric &= value.has_value();
      found.longest = std::max(found.longest, label.size());
      found.greatest = std::max(found.greatest, value.value_or(0));
    }
    return !(found.recurs && (is_text || !to_the_end));
  });
  return found;
}

enum class FirstRow { link, header, title };

FirstRow judge_first_row(const Table& table, const Row& first, std::size_t width, GraphBuilder& builder) {
  const std::size_t size = first.fields.size();
  const std::int64_t nodes = parse_integer(first.fields[0]).value_or(-1);
  const std::int64_t links = size == 2 ? parse_integer(first.fields[1]).value_or(-1) : -1;
  const bool may_be_sizes = nodes > 0 && links + 1 >= std::ssize(table.head());
  const Recurrence rest = recurrence_of(table, first, may_be_sizes);
  const bool counts_nodes =
      static_cast<double>(nodes) == rest.greatest || static_cast<double>(nodes) == rest.greatest + 1;
  const auto ambiguous = [&](const char* other) {
    builder.refuse(first.line, "this may be ", size == 1 ? "a node" : "a link", " or ", other,
                   "; give -header yes or -header no");
  };
  if (rest.rows == 0) return FirstRow::link;
  if (first.fields[0].empty() && size == width) return FirstRow::header;
  if (may_be_sizes && counts_nodes && links == static_cast<std::int64_t>(rest.rows)) {
    if (width == 2) ambiguous("the numbers of nodes and links");
    return FirstRow::title;
  }
  if (rest.recurs) return FirstRow::link;
  const bool is_text = std::none_of(first.fields.begin(), first.fields.end(), is_numeric);
  const bool weights_follow =
      table.head().back().fields.size() >= 3 && is_numeric(table.head().back().fields[2]);
  const auto second = std::find_if(table.head().begin(), table.head().end(),
                                   [&](const Row& row) { return row.line > first.line; });
  if (size == 1 && second != table.head().end() && second->fields.size() == 1) {
    if (!is_text || !rest.rest_is_numeric) return FirstRow::link;
  }
  if (size == 1 && !(is_text && rest.rest_is_numeric) && first.fields[0].find(' ') == std::string_view::npos)
    ambiguous("a title or the number of nodes");
  if (is_text && first.first_is_quoted && size + 1 == width && size > 1) return FirstRow::header;
  if (size != width && !std::all_of(first.fields.begin(), first.fields.end(), is_numeric) &&
      !first.fields.back().starts_with('{'))
    return FirstRow::title;
  if (is_text && (rest.rest_is_numeric || weights_follow)) return FirstRow::header;
  const bool stands_out = std::max(first.fields[0].size(), first.fields.back().size()) > rest.longest + 1;
  if (is_text && rest.rows >= 2 && (stands_out || rest.rows >= (table.separator() != ' ' ? 3 : 10)))
    ambiguous("a header, as its labels occur nowhere else");
  return FirstRow::link;
}

/// Rows of `t i j` are sorted by a first column that is seldom a node, and their third column is made of
/// nodes.
bool looks_like_contacts(const Table& table, const EdgeColumns& columns, GraphBuilder& builder) {
  std::array<std::set<std::string>, 3> seen;
  std::int64_t previous = INT64_MIN;
  std::int64_t step = 0;
  std::size_t rows = 0;
  bool is_sorted = true;
  table.for_each_row(columns.first_line, [&](const Row& row) {
    const auto time = parse_integer(row.fields[0]);
    is_sorted = row.fields.size() >= 3 && time && *time >= std::max<std::int64_t>(previous, 0);
    if (!time || !is_sorted) return false;
    if (rows > 0) step = std::gcd(step, *time - previous);
    previous = *time;
    for (int i = 0; i < 3; ++i) seen[i].emplace(row.fields[i]);
    return ++rows < 5000;
  });
  const auto share_in = [&](int column, int other) {
    return static_cast<double>(
               std::count_if(seen[column].begin(), seen[column].end(),
                             [&](const std::string& label) { return seen[other].contains(label); })) /
           static_cast<double>(seen[column].size());
  };
  if (!is_sorted || rows < 3 || seen[2].size() < 2 || share_in(0, 1) > 0.2 || share_in(2, 1) < 0.3)
    return false;
  if ((step > 1 && seen[0].size() > 5) || previous > 100'000'000) return true;
  builder.refuse(columns.first_line,
                 "the columns may be 't i j' or 'source target weight'; give -graph_format contacts or "
                 "-graph_format edges");
}

}  // namespace

std::optional<EdgeColumns> named_columns(const Table& table, const GraphOptions& options) {
  for (std::size_t k = 0; k < std::min<std::size_t>(table.head().size(), 10); ++k) {
    const Row& row = table.head()[k];
    std::array<int, 3> places{-1, -1, -1};
    for (int i = static_cast<int>(row.fields.size()) - 1; i >= 0; --i)
      places.at(end_named(plain_name(row.fields[i]))) = i;
    if (row.fields.size() >= 3 && is_time(plain_name(row.fields[0])) && places[1] < 0 &&
        !is_numeric(row.fields[1]))
      places = {-1, 1, 2};
    if (const auto pair = places[1] < 0 ? paired_names(table, row) : std::nullopt)
      places = {-1, pair->first, pair->second};
    const bool is_sentence = table.separator() == ' ' && row.fields.size() > commonest_width(table) + 1;
    const bool has_number = std::any_of(row.fields.begin(), row.fields.end(), is_numeric);
    if (places[1] >= 0 && places[2] >= 0 && !is_sentence && !has_number)
      return under_header(table, row, places[1], places[2], options);
    // Below a row of data, such names are labels.
    if (row.fields.size() > 1 && row.fields.size() == commonest_width(table) && (has_number || k > 0)) break;
  }
  return {};
}

EdgeColumns find_edge_columns(const Table& table, GraphBuilder& builder) {
  const GraphOptions& options = builder.options;
  const std::size_t width = commonest_width(table);
  std::optional<EdgeColumns> found =
      options.header.value_or(true) ? named_columns(table, options) : std::nullopt;
  EdgeColumns columns;
  for (std::size_t k = 0; !found && k < std::min<std::size_t>(table.head().size(), 10); ++k) {
    const Row& row = table.head()[k];
    FirstRow kind = options.header ? FirstRow::link : judge_first_row(table, row, width, builder);
    if (k == 0 && options.header.value_or(false))
      kind = row.fields.size() == width ? FirstRow::header : FirstRow::title;
    columns.first_line = row.line;
    if (kind == FirstRow::link) break;
    columns.first_line = row.line + 1;
    const std::string name = plain_name(row.fields[0]);
    const bool leads_in =
        row.fields.size() > 2 && (is_one_of(name, {"", "id", "index"}) || names_weight(name, options));
    const int first = (leads_in ? 1 : 0) + (options.format == GraphFormat::contacts ? 1 : 0);
    if (kind == FirstRow::header) found = under_header(table, row, first, first + 1, options);
  }
  if (found) columns = *found;
  if (columns.first_line > table.head().front().line)
    builder.note("the links begin after line ", columns.first_line - 1,
                 "; what stands above is a header or a title");
  if (!options.weight_name.empty() && columns.weight < 0 && found)
    builder.refuse(columns.first_line - 1, "no column is called ", in_quotes(options.weight_name));
  if (found) return columns;

  columns.is_contacts = options.format == GraphFormat::contacts ||
                        (options.format == GraphFormat::automatic && !is_konect(table) &&
                         looks_like_contacts(table, columns, builder));
  if (columns.is_contacts) return {columns.first_line, 1, 2, -1, -1, 0, {}, true};
  columns.count = std::max<std::size_t>(width, 2);
  columns.weight = width >= 3 ? 2 : -1;
  const auto ends_in_date = [&](const Row& row) {
    const std::int64_t value = row.fields.size() == 3 ? parse_integer(row.fields[2]).value_or(0) : 0;
    return row.line < columns.first_line || (value > 500'000'000 && value < 2'500'000'000);
  };
  if (options.use_weights && options.format == GraphFormat::automatic &&
      std::all_of(table.head().begin(), table.head().end(), ends_in_date)) {
    builder.refuse(columns.first_line,
                   "the third column looks like time stamps; give -weights ignore, or -graph_format edges if "
                   "they are weights");
  }
  return columns;
}

}  // namespace sisq
