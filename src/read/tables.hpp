#pragma once

#include "read/graph_builder.hpp"
#include "sisq/io/table.hpp"

// The readers of tables.
namespace sisq {

constexpr std::string_view two_mode_remedy =
    "If it is two-mode, save its rows and columns as one graph, with "
    "networkx.bipartite.from_biadjacency_matrix, or "
    "save its product with its transpose";

/// Which columns of a table hold what. -1 means none.
struct EdgeColumns {
  std::size_t first_line = 1;
  int source = 0;
  int target = 1;
  int weight = -1;
  int possible_weight = -1;  ///< Without a weight: a column of numbers whose name says nothing.
  int type = -1;             ///< Gephi's "Directed" or "Undirected".
  std::size_t count = 0;     ///< How many a link has; 0 where that may vary.
  std::vector<std::string> header = {};
  bool is_contacts = false;
  bool is_chosen = false;        ///< By -columns.
  bool weight_is_named = false;  ///< As such, so that a 0 there is no link even if weights are ignored.
};

/// The builder's file as a table. A `separator` of 0 is found from the text.
Table table_of(const TextFile& file, GraphBuilder& builder, char separator = 0);

/// The columns under a header that names the ends, if the table has one; it may be the last comment above it.
std::optional<EdgeColumns> named_columns(const Table& table, const GraphOptions& options);

/// The columns under `header`, of which `source` and `target` are the ends.
EdgeColumns under_header(const Table& table, const Row& header, int source, int target,
                         const GraphOptions& options);

/// The last comment above the table, if it has a word for each column.
std::optional<Row> commented_header(const Table& table);

/// 1 under a header of R's, which has no name for the column of row names, and otherwise 0.
int unnamed_columns(const Table& table, const Row& header);

/// Whether a column of this name holds times or counts the rows, and so no end.
bool names_time(const std::string& plain);
bool names_index(const std::string& plain);

/// The columns of a table that is an edge list or a contact list. Refuses unless they are certain.
EdgeColumns find_edge_columns(const Table& table, GraphBuilder& builder);
void read_edges(const Table& table, const EdgeColumns& columns, GraphBuilder& builder);

enum class FirstRow { link, header, title };

/// What a row above all links is, if the ends are in these columns. Refuses where that is in doubt.
FirstRow judge_first_row(const Table& table, const Row& first, int source, int target, GraphBuilder& builder);

/// Refuses, with the columns and a sample of each, and the value of -columns that `suggestion` would be.
[[noreturn]] void refuse_columns(const Table& table, const EdgeColumns& columns, const std::string& doubt,
                                 const std::vector<int>& suggestion, const GraphBuilder& builder);

bool is_konect(const Table& table);
bool looks_like_matrix(const Table& table);
void read_matrix(const Table& table, GraphBuilder& builder);

/// Whether the first row is the size line of Matrix Market, which a file may have without the banner.
bool has_matrix_market_size(const Table& table);
void read_matrix_market(const Table& table, GraphBuilder& builder);

/// The rows with data from `first_line` on.
std::size_t count_rows(const Table& table, std::size_t first_line);

/// The number of fields that most of the first rows have, a dictionary of NetworkX included.
std::size_t commonest_width(const Table& table);

/// Whether a field is empty, or one of the words that programs write for a missing value.
bool is_missing_value(std::string_view field);

/// Whether a field of `table` stands for a missing label. Quoted, or among codes such as those of countries,
/// "NA" is a label.
bool is_missing_label(const Table& table, std::string_view field, std::string_view other_end,
                      const GraphOptions& options);

}  // namespace sisq
