// Which rows of a table are links, and which of its columns are their ends and weights. Columns are taken as
// the ends only on evidence: -columns, a header that names them, a known layout, or no room for another
// reading.
#include <algorithm>

#include "read/column_evidence.hpp"

namespace sisq {
namespace {

constexpr std::size_t most_titles = 10;
constexpr std::size_t most_shown_columns = 12;

/// The seconds since 1970 from the years 1985 to 2049.
constexpr std::int64_t earliest_time_stamp = 500'000'000;
constexpr std::int64_t latest_time_stamp = 2'500'000'000;

/// The header if there is one, and the line at which the links begin.
struct Top {
  const Row* header = nullptr;
  std::size_t first_line = 1;
};

Top top_of(const Table& table, int source, int target, GraphBuilder& builder) {
  const std::optional<bool> given = builder.options.header;
  Top top;
  for (std::size_t k = 0; k < std::min(table.head().size(), most_titles) && top.header == nullptr; ++k) {
    const Row& row = table.head()[k];
    FirstRow kind = given ? FirstRow::link : judge_first_row(table, row, source, target, builder);
    if (k == 0 && given.value_or(false)) {
      const bool fits = row.fields.size() + unnamed_columns(table, row) >= commonest_width(table);
      kind = fits && (table.separator() != ' ' || row.fields.size() <= commonest_width(table))
                 ? FirstRow::header
                 : FirstRow::title;
    }
    top.first_line = row.line + (kind == FirstRow::link ? 0 : 1);
    if (kind == FirstRow::link) break;
    if (kind == FirstRow::header) top.header = &row;
  }
  return top;
}

/// The place of each of the user's columns under `header`, which may be null; empty if a name is not there.
std::vector<int> places_of(const Table& table, const Row* header, const GraphOptions& options) {
  std::vector<int> places;
  for (const std::string& wanted : options.columns) {
    if (const auto number = parse_integer(wanted)) {
      places.push_back(table.place_of_column(*number - 1));
      continue;
    }
    if (header == nullptr) return {};
    auto found = std::ranges::find(header->fields, wanted);
    if (found == header->fields.end())
      found = std::ranges::find(header->fields, plain_name(wanted), plain_name);
    if (found == header->fields.end()) return {};
    places.push_back(static_cast<int>(found - header->fields.begin()) + unnamed_columns(table, *header));
  }
  return places;
}

EdgeColumns chosen_columns(const Table& table, GraphBuilder& builder) {
  const GraphOptions& options = builder.options;
  if (options.columns.size() < 2 || options.columns.size() > 3)
    throw BadInput("-columns takes SOURCE,TARGET or SOURCE,TARGET,WEIGHT, each a name or a number from 1");
  const std::optional<Row> comment = commented_header(table);
  std::vector<int> places = places_of(table, nullptr, options);
  Top top{nullptr, table.head().front().line};
  if (places.empty()) {
    for (std::size_t k = 0; k <= std::min(table.head().size(), most_titles) && places.empty(); ++k) {
      top.header = k < std::min(table.head().size(), most_titles) ? &table.head()[k]
                   : comment                                      ? &*comment
                                                                  : nullptr;
      places = places_of(table, top.header, options);
    }
  } else if (const auto named =
                 options.header.value_or(true) ? named_columns(table, options) : std::nullopt) {
    top.first_line = named->first_line;
  } else if (std::ranges::min(places) >= 0) {
    top = top_of(table, places[0], places[1], builder);
  }
  const bool is_found = !places.empty();
  if (!is_found) top.header = &table.head().front();
  EdgeColumns columns = top.header != nullptr ? under_header(table, *top.header, -1, -1, options)
                                              : EdgeColumns{.first_line = top.first_line};
  const auto widest =
      std::ranges::max_element(table.head(), {}, [](const Row& row) { return row.fields.size(); });
  if (!is_found || std::ranges::min(places) < 0 || std::ranges::max(places) >= std::ssize(widest->fields) ||
      std::set(places.begin(), places.end()).size() < places.size()) {
    const auto [source, target] = ColumnEvidence(table, columns.first_line).likeliest_ends();
    refuse_columns(table, columns,
                   concat(in_quotes(join(options.columns, ",")), " does not name different columns of it"),
                   {source, target}, builder);
  }
  columns.source = places[0];
  columns.target = places[1];
  columns.weight = places.size() > 2 ? places[2] : options.weight_name.empty() ? -1 : columns.weight;
  columns.is_chosen = columns.weight_is_named = true;
  return columns;
}

/// A matrix that is not square, whose first column may hold labels.
void refuse_if_matrix(const Table& table, const Top& top, const ColumnEvidence& evidence,
                      const GraphBuilder& builder) {
  if (top.header != nullptr) {
    const auto labels_a_row = [&](std::string_view name) {
      return std::ranges::any_of(
          table.head(), [&](const Row& row) { return row.line >= top.first_line && row.fields[0] == name; });
    };
    const auto names = std::span(top.header->fields).subspan(1);
    const auto stray = std::ranges::find_if_not(names, labels_a_row);
    const auto nodes = std::ranges::count_if(names, labels_a_row);
    if (stray != names.end() && nodes >= 2 && 2 * nodes > std::ssize(names) && !Table::number(names[0])) {
      builder.refuse(top.header->line, "this is a matrix, but its column ", in_quotes(*stray),
                     " has no row of its own; remove that column, so that the matrix is square");
    }
  }
  if (evidence.is_rich_in_zeros(1) &&
      !evidence
           .doubt(top.header != nullptr && top.header->fields[0].empty() ? 1 : 0, top.header != nullptr, -1)
           .empty()) {
    builder.refuse(top.first_line, "this is a matrix that is not square. ", two_mode_remedy,
                   ". If it is a list of links after all, give -columns SOURCE,TARGET[,WEIGHT]");
  }
}

void require_certain_weight(const Table& table, const EdgeColumns& columns, const ColumnEvidence& evidence,
                            const GraphBuilder& builder) {
  if (!builder.options.use_weights || columns.weight_is_named) return;
  if (evidence.numbers_the_rows(columns.weight))
    refuse_columns(table, columns, "the column after the ends may be a weight or count the rows",
                   {columns.source, columns.target}, builder);
  if (columns.possible_weight >= 0) {
    refuse_columns(table, columns, "the header does not say whether a column is the weight",
                   {columns.source, columns.target, columns.possible_weight}, builder);
  }
}

void require_certain(const Table& table, const EdgeColumns& columns, const ColumnEvidence& evidence,
                     const GraphBuilder& builder) {
  const std::string doubt =
      evidence.doubt(columns.source, !columns.header.empty(), columns.weight_is_named ? columns.weight : -1);
  if (doubt.empty()) return require_certain_weight(table, columns, evidence, builder);
  const auto [source, target] = evidence.likeliest_ends();
  refuse_columns(table, columns, "it is not certain which columns are a link's ends, as " + doubt,
                 {source, target}, builder);
}

EdgeColumns under_unknown_header(const Table& table, const Row& header, const GraphOptions& options) {
  const auto is_no_end = [&](std::string_view field) {
    const std::string name = plain_name(field);
    return names_index(name) || names_time(name) || weight_rank(name, options) != no_weight_rank;
  };
  int first = options.format == GraphFormat::contacts ? 1 : 0;
  while (first + 2 < std::ssize(header.fields) && is_no_end(header.fields[first])) ++first;
  return under_header(table, header, first, first + 1, options);
}

EdgeColumns without_header(const Table& table, const Top& top, const ColumnEvidence& evidence,
                           GraphBuilder& builder) {
  const GraphOptions& options = builder.options;
  const bool is_open = options.format == GraphFormat::automatic && !is_konect(table);
  const bool may_be_contacts = is_open && evidence.may_be_contacts();
  if (options.format == GraphFormat::contacts || (may_be_contacts && evidence.has_clock())) {
    EdgeColumns contacts{.first_line = top.first_line, .source = 1, .target = 2, .is_contacts = true};
    if (is_open) require_certain(table, contacts, evidence, builder);
    return contacts;
  }
  if (may_be_contacts && commonest_width(table) == 3) {
    builder.refuse(top.first_line,
                   "the columns may be 't i j' or 'source target weight'; give -graph_format contacts or "
                   "-graph_format edges");
  }
  const std::size_t width = std::max<std::size_t>(commonest_width(table), 2);
  EdgeColumns columns{.first_line = top.first_line, .weight = width >= 3 ? 2 : -1, .count = width};
  // With weights, rows of unequal length are refused by their line.
  if (is_open && (!evidence.is_ragged() || !options.use_weights))
    require_certain(table, columns, evidence, builder);
  if (width > 3 && !is_konect(table) && options.use_weights && !evidence.is_ragged())
    refuse_columns(table, columns, "no header says which column is the weight", {0, 1, 2}, builder);
  const auto ends_in_date = [&](const Row& row) {
    const std::int64_t value = row.fields.size() == 3 ? parse_integer(row.fields[2]).value_or(0) : 0;
    return row.line < columns.first_line || (value > earliest_time_stamp && value < latest_time_stamp);
  };
  if (options.use_weights && options.format == GraphFormat::automatic &&
      std::ranges::all_of(table.head(), ends_in_date)) {
    builder.refuse(
        columns.first_line,
        "the third column looks like time stamps; give -columns 1,2, or -columns 1,2,3 if they are weights");
  }
  return columns;
}

EdgeColumns certain_columns(const Table& table, GraphBuilder& builder) {
  const GraphOptions& options = builder.options;
  if (!options.columns.empty()) return chosen_columns(table, builder);
  if (const auto named = options.header.value_or(true) ? named_columns(table, options) : std::nullopt)
    return *named;
  const Top top = top_of(table, 0, 1, builder);
  const ColumnEvidence evidence(table, top.first_line);
  const bool is_open = options.format == GraphFormat::automatic && !is_konect(table);
  if (is_open) refuse_if_matrix(table, top, evidence, builder);
  if (top.header == nullptr) return without_header(table, top, evidence, builder);
  EdgeColumns columns = under_unknown_header(table, *top.header, options);
  if (is_open) require_certain(table, columns, evidence, builder);
  return columns;
}

}  // namespace

void refuse_columns(const Table& table, const EdgeColumns& columns, const std::string& doubt,
                    const std::vector<int>& suggestion, const GraphBuilder& builder) {
  const auto length = [&](const Row& row) { return row.line < columns.first_line ? 0 : row.fields.size(); };
  const Row& sample = *std::ranges::max_element(table.head(), {}, length);
  const auto name_of_column = [&](int i) { return i < std::ssize(columns.header) ? columns.header[i] : ""; };
  std::vector<std::string> shown;
  for (int i = 0; i < std::ssize(sample.fields) && shown.size() < most_shown_columns; ++i) {
    shown.push_back(concat(table.column_in_file(i) + 1,
                           name_of_column(i).empty() ? "" : ' ' + in_quotes(name_of_column(i)), " = ",
                           in_quotes(sample.fields[i])));
  }
  std::vector<std::string> numbers;
  numbers.reserve(suggestion.size());
  for (const int place : suggestion) numbers.push_back(std::to_string(table.column_in_file(place) + 1));
  builder.refuse(sample.line, doubt, ". The columns are ", join(shown, ", "),
                 shown.size() < sample.fields.size() ? ", ..." : "",
                 ". Give -columns SOURCE,TARGET[,WEIGHT] by name or number, as in -columns ",
                 join(numbers, ","),
                 "; or -graph_format adjlist if each row lists a node and its neighbours");
}

EdgeColumns find_edge_columns(const Table& table, GraphBuilder& builder) {
  EdgeColumns columns = certain_columns(table, builder);
  if (columns.first_line > table.head().front().line)
    builder.note("the links begin after line ", columns.first_line - 1,
                 "; what stands above is a header or a title");
  if (!builder.options.weight_name.empty() && columns.weight < 0 && !columns.header.empty())
    builder.refuse(columns.first_line - 1, "no column is called ", in_quotes(builder.options.weight_name));
  return columns;
}

}  // namespace sisq
