#include <algorithm>

#include "graph/readers.hpp"

namespace sisq {
namespace {

/// What the comments of SNAP and KONECT say about a list.
struct Preamble {
  Direction direction = Direction::unstated;
  bool is_konect;
  bool is_bipartite = false;  ///< The two columns then number different nodes.
  bool has_time_column = false;
};

Preamble read_preamble(const Table& table, GraphBuilder& builder) {
  Preamble preamble{.is_konect = is_konect(table)};
  Row row;
  for (const std::string_view line : table.preamble()) {
    const std::string text = lower_case(line);
    if (!cut_line(text, ' ', row) || row.fields.empty()) continue;
    if (text.starts_with("directed graph") || text.starts_with("asym "))
      preamble.direction = Direction::one_way;

    if (text.starts_with("bip ")) preamble.is_bipartite = true;
    if (preamble.is_konect && text.ends_with("signed"))
      builder.note("its weights are signs or ratings, and may be no strengths");
    if (row.fields.size() == 3 && (row.fields[2].starts_with("time") || row.fields[2].starts_with("unixts")))
      preamble.has_time_column = true;
    const auto nodes = row.fields.size() == 3 ? parse_integer(row.fields[1]) : std::nullopt;
    if (preamble.is_konect && !preamble.is_bipartite && nodes) builder.add_numbered_nodes(*nodes, 1, 2);
  }
  if (preamble.is_bipartite)
    builder.note("it is bipartite, so the labels of its two columns get an L and an R before them");
  return preamble;
}

/// The weight in a dictionary of NetworkX, such as {'weight': 2.5}; 1 if it has none.
double weight_in_dictionary(std::string_view text, std::size_t line, const GraphBuilder& builder) {
  for (std::size_t colon = text.find(':'); colon != std::string_view::npos;
       colon = text.find(':', colon + 1)) {
    const std::size_t start = text.find_last_of("{,:", colon - 1) + 1;
    if (!names_weight(text.substr(start, colon - start), builder.options)) continue;
    std::string_view value = text.substr(colon + 1, text.find_first_of(",})", colon) - colon - 1);
    value.remove_prefix(value.find('(') + 1);  // As in np.float64(2.5).
    std::string plain(value);
    std::erase(plain, '\'');
    return builder.weight_of(plain, line);
  }
  return 1;
}

class EdgeReader {
 public:
  EdgeReader(const Table& table, const EdgeColumns& columns, GraphBuilder& builder)
      : table_(table), columns_(columns), builder_(builder), preamble_(read_preamble(table, builder)) {
    if (preamble_.has_time_column && columns_.header.empty()) columns_.weight = -1;
    if (columns_.count > 3 && !preamble_.is_konect && builder.options.use_weights) {
      builder.refuse(columns_.first_line, columns_.count,
                     " columns without a header; add one that names source, target and weight, or give "
                     "-weights ignore or -graph_format");
    }
    std::vector<std::string> unused;
    for (int i = 0; i < std::ssize(columns_.header); ++i) {
      if (i == columns_.weight) builder.note("the column ", in_quotes(columns_.header[i]), " is the weight");
      if (i != columns_.source && i != columns_.target && i != columns_.weight && !columns_.header[i].empty())
        unused.push_back(in_quotes(columns_.header[i]));
    }
    if (!unused.empty())
      builder.note("columns that are not the weight: ", join(unused, ", "), " (-weight_name picks one)");
  }

  void read(const Row& row) {
    const int count = static_cast<int>(row.fields.size());
    if (std::equal(row.fields.begin(), row.fields.end(), columns_.header.begin(), columns_.header.end()))
      return;
    if (count <= std::max(columns_.source, columns_.target) || row.fields[columns_.target].empty())
      return read_lone_node(row);
    const bool has_dictionary = count == 3 && row.fields[2].starts_with('{');
    const bool is_too_wide = !columns_.header.empty() && row.fields.size() > columns_.header.size();
    if (is_too_wide || (columns_.count != 0 && row.fields.size() != columns_.count && !has_dictionary &&
                        builder_.options.use_weights)) {
      builder_.refuse(row.line, count, " columns, where other lines have ",
                      is_too_wide ? columns_.header.size() : columns_.count,
                      "; give every link a weight or none, and put a label or number that holds the "
                      "separator in double quotes");
    }
    const int source = node(row, columns_.source, "L");
    const int target = node(row, columns_.target, "R");
    builder_.add_link(source, target,
                      has_dictionary ? weight_in_dictionary(row.fields[2], row.line, builder_) : weight(row),
                      row.line, direction(row));
  }

 private:
  void read_lone_node(const Row& row) {
    if (std::ssize(row.fields) <= columns_.source) builder_.refuse(row.line, "too few columns for a link");
    const std::string_view label = row.fields[columns_.source];
    const bool has_more = std::ssize(row.fields) > std::max(columns_.source, columns_.target) + 1;
    if (has_more || (!row.first_is_quoted && row.fields.size() == 1 &&
                     label.find_first_of(" \t,;") != std::string_view::npos && !ends_in_separator(row))) {
      builder_.refuse(row.line, in_quotes(label),
                      " is not a link as the other lines write them; for a node without links, put its label "
                      "alone in double quotes");
    }
    if (!builder_.has_node(label) && ++lone_nodes_ == 1)
      builder_.note("a label alone, as on line ", row.line, ", is a node");
    builder_.add_node(label, row.line);
  }

  bool ends_in_separator(const Row& row) const {
    const char* end = row.fields[0].data() + row.fields[0].size();
    return table_.separator() != ' ' && *end == table_.separator();
  }

  int node(const Row& row, int column, const char* side) {
    const std::string_view label = row.fields[column];
    if (preamble_.is_bipartite) return builder_.add_node(side + std::string(label), row.line);
    const bool is_cut_wrongly =
        table_.separator() == ' ' && !label.empty() && (label.back() == ',' || label.back() == ';');
    const bool is_in_brackets = column == 0 && !row.first_is_quoted && !label.empty() &&
                                ((label[0] == '(' && label.find(')') == std::string_view::npos) ||
                                 label[0] == '[' || label.back() == ':');
    if (is_cut_wrongly || is_in_brackets || label == "->" || label == "--")
      builder_.refuse(row.line, in_quotes(label),
                      " is no label; write each line as 'source target [weight]', with one kind of "
                      "separator, or put the label in double quotes");
    return builder_.add_node(label, row.line);
  }

  double weight(const Row& row) const {
    if (columns_.weight < 0) return 1;
    const std::string_view field =
        columns_.weight < std::ssize(row.fields) ? row.fields[columns_.weight] : "";
    const double value = builder_.weight_of(field, row.line);
    return builder_.options.use_weights ? table_.non_negative(field, row.line, "weight") : value;
  }

  Direction direction(const Row& row) const {
    const std::string type = columns_.type >= 0 && columns_.type < std::ssize(row.fields)
                                 ? lower_case(row.fields[columns_.type])
                                 : "";
    return type == "directed"     ? Direction::one_way
           : type == "undirected" ? Direction::both_ways
                                  : preamble_.direction;
  }

  const Table& table_;
  EdgeColumns columns_;
  GraphBuilder& builder_;
  Preamble preamble_;
  std::size_t lone_nodes_ = 0;
};

}  // namespace

void read_edges(const Table& table, const EdgeColumns& columns, GraphBuilder& builder) {
  EdgeReader reader(table, columns, builder);
  table.for_each_row(columns.first_line, [&](const Row& row) {
    reader.read(row);
    return true;
  });
}

}  // namespace sisq
