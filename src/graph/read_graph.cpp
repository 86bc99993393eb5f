#include <algorithm>

#include "graph/readers.hpp"

namespace sisq {
namespace {

/// The formats that show in their first lines. The others are tables.
GraphFormat marked_format(const TextFile& file) {
  const std::string head = lower_case(std::string_view(file.text).substr(0, 1 << 16));
  if (trim(head).starts_with("%%matrixmarket")) return GraphFormat::matrix_market;
  std::string words;
  bool in_comment = false;
  int count = 0;
  const TextFile start{{}, head};
  for (Lines lines(start); count < 8 && lines.next();) {
    std::string_view line = trim(lines.text());
    in_comment |= line.starts_with("/*");
    if (in_comment && line.find("*/") == std::string_view::npos) continue;
    if (std::exchange(in_comment, false)) line = trim(line.substr(line.find("*/") + 2));
    if (line.empty() || line[0] == '#' || line[0] == '%' || line.starts_with("//") ||
        line.starts_with("creator ") || line.starts_with("version "))
      continue;
    words.append(line).append(" ");
    ++count;
  }
  if (words.starts_with("<?xml") || words.starts_with("<!") || words.starts_with("<graph") ||
      words.starts_with("<gexf"))
    return GraphFormat::graphml;
  if (words.find("*vertices") != std::string::npos || words.starts_with("*network") ||
      words.starts_with("*edges") || words.starts_with("*arcs"))
    return GraphFormat::pajek;
  if (words.starts_with("graph") && trim(std::string_view(words).substr(5)).starts_with('['))
    return GraphFormat::gml;
  if ((words.starts_with("graph") || words.starts_with("digraph") || words.starts_with("strict ")) &&
      words.find('{') != std::string::npos && words.find("{'") != words.find('{')) {
    return GraphFormat::dot;
  }
  if (words.starts_with('{') || words.starts_with("[{"))
    throw BadInput(file.name, " looks like JSON; save the graph as an edge list, GraphML or GML");
  Lines lines(file);
  return lines.next() && looks_like_graph6(trim(lines.text())) ? GraphFormat::graph6 : GraphFormat::automatic;
}

GraphFormat read_table(GraphFormat format, GraphBuilder& builder) {
  const Table table(builder.file, 3, builder.options.decimal_comma);
  builder.chosen_graph(1);
  if (table.head().empty()) return format;
  const Row& last = table.head().back();
  const bool has_one_column = std::all_of(table.head().begin(), table.head().end(),
                                          [](const Row& row) { return row.fields.size() == 1; });
  if (format == GraphFormat::automatic && has_one_column && table.head().size() < Table::head_rows &&
      last.fields[0].size() > 2) {
    builder.refuse(last.line,
                   "no line holds a link; separate its ends by a blank or a comma, or give -graph_format "
                   "edges if these are all nodes");
  }

  if (format == GraphFormat::automatic && !is_konect(table) && !builder.options.header) {
    if (has_matrix_market_size(table)) format = GraphFormat::matrix_market;
    if (format == GraphFormat::automatic && looks_like_matrix(table)) format = GraphFormat::matrix;
  }
  if (format == GraphFormat::matrix_market) {
    read_matrix_market(table, builder);
  } else if (format == GraphFormat::matrix) {
    read_matrix(table, builder);
  } else {
    const EdgeColumns columns = find_edge_columns(table, builder);
    read_edges(table, columns, builder);
    format = columns.is_contacts ? GraphFormat::contacts : GraphFormat::edges;
  }
  return format;
}

}  // namespace

bool is_konect(const Table& table) {
  const std::string_view first = table.preamble().empty() ? "" : table.preamble()[0];
  return first.starts_with("sym ") || first.starts_with("asym ") || first.starts_with("bip ");
}

bool names_weight(std::string_view name, const GraphOptions& options) {
  const std::string plain = plain_name(name);
  if (!options.weight_name.empty()) return plain == plain_name(options.weight_name);
  return plain == "weight" || plain == "weights" || plain == "value" || plain == "w" || plain == "strength";
}

std::size_t count_rows(const Table& table, std::size_t first_line) {
  std::size_t rows = 0;
  table.for_each_row(first_line, [&](const Row& /*row*/) { return ++rows > 0; });
  return rows;
}

ContactGraph read_graph(const TextFile& file, const GraphOptions& options, Notes& notes) {
  GraphBuilder builder(file, options, notes);
  GraphFormat format = options.format == GraphFormat::automatic ? marked_format(file) : options.format;
  if (format < GraphFormat::graphml) {
    format = read_table(format, builder);
  } else {
    std::array{read_graphml, read_dot, read_gml, read_pajek, read_graph6}.at(
        static_cast<int>(format) - static_cast<int>(GraphFormat::graphml))(builder);
  }
  ContactGraph graph = builder.build();
  constexpr std::array names{"",
                             "an edge list",
                             "an adjacency matrix (the row infects the column)",
                             "contacts 't i j'",
                             "Matrix Market",
                             "GraphML",
                             "DOT",
                             "GML",
                             "Pajek",
                             "graph6"};
  builder.note("read as ", names.at(static_cast<int>(format)), ": ", graph.node_count(), " nodes, ",
               graph.link_count(), graph.directed() ? " directed" : " undirected", " links",
               graph.weighted()      ? ", with weights (-weights ignore drops them)"
               : options.use_weights ? ""
                                     : ", weights ignored");
  return graph;
}

}  // namespace sisq
