#pragma once

#include "read/graph_builder.hpp"

// Each reader hands what it finds to the builder, whose file it reads. formats.cpp lists them.
namespace sisq {

/// Edge lists, contact lists, matrices and Matrix Market. Returns which it was, if `format` is `automatic`.
GraphFormat read_table(GraphFormat format, GraphBuilder& builder);
/// The same for a table that stands for the builder's file, such as a sheet, and has commas between its
/// fields.
GraphFormat read_converted_table(const TextFile& table, GraphFormat format, GraphBuilder& builder);

void read_adjacency_list(GraphBuilder& builder);
void read_dl(GraphBuilder& builder);
void read_dot(GraphBuilder& builder);
void read_gexf(GraphBuilder& builder);
void read_gml(GraphBuilder& builder);
/// Both graph6 and sparse6, which may share a file.
void read_graph6(GraphBuilder& builder);
void read_graphml(GraphBuilder& builder);
void read_mat(GraphBuilder& builder);
void read_node_link(GraphBuilder& builder);
void read_npy_graph(GraphBuilder& builder);
void read_npz(GraphBuilder& builder);
void read_pajek(GraphBuilder& builder);
void read_sif(GraphBuilder& builder);
void read_xlsx(GraphBuilder& builder);

bool looks_like_graph6(std::string_view line);
bool looks_like_sparse6(std::string_view line);

/// Throws BadInput, with its name and a way to convert it, for a format that looks like a table and is none.
void refuse_foreign_format(const TextFile& file);

/// In lower case with its dot, and without a further ".gz".
std::string extension_of(const std::string& name);

}  // namespace sisq
