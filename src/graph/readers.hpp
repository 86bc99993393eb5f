#pragma once

#include "graph/graph_builder.hpp"
#include "sisq/io/table.hpp"

// Each reader hands what it finds to the builder, whose file it reads.
namespace sisq {

/// Which columns of a table hold what. -1 means none.
struct EdgeColumns {
  std::size_t first_line = 1;
  int source = 0;
  int target = 1;
  int weight = -1;
  int type = -1;          ///< Gephi's "Directed" or "Undirected".
  std::size_t count = 0;  ///< How many a link has; 0 where that may vary.
  std::vector<std::string> header = {};
  bool is_contacts = false;
};

/// The header of an edge list, if it has one with known names.
std::optional<EdgeColumns> named_columns(const Table& table, const GraphOptions& options);

/// The columns of a table that is an edge list or a contact list.
EdgeColumns find_edge_columns(const Table& table, GraphBuilder& builder);
void read_edges(const Table& table, const EdgeColumns& columns, GraphBuilder& builder);

bool is_konect(const Table& table);
bool looks_like_matrix(const Table& table);
void read_matrix(const Table& table, GraphBuilder& builder);

/// Whether the first row is the size line of Matrix Market, which a file may have without the banner.
bool has_matrix_market_size(const Table& table);
void read_matrix_market(const Table& table, GraphBuilder& builder);

void read_graphml(GraphBuilder& builder);
void read_dot(GraphBuilder& builder);
void read_gml(GraphBuilder& builder);
void read_pajek(GraphBuilder& builder);
void read_graph6(GraphBuilder& builder);
bool looks_like_graph6(std::string_view line);

/// Whether an attribute of this name is the weight.
bool names_weight(std::string_view name, const GraphOptions& options);

/// The rows with data from `first_line` on.
std::size_t count_rows(const Table& table, std::size_t first_line);

}  // namespace sisq
