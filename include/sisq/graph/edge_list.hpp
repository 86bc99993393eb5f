#pragma once

#include "sisq/graph/graph_builder.hpp"
#include "sisq/io/text_file.hpp"

namespace sisq {

/// Reads lines of `source target [weight]`, separated by blanks. A label alone is a node, with or without
/// links. Adds to `notes` what was decided.
ContactGraph read_edge_list(const TextFile& file, const GraphOptions& options, Notes& notes);

}  // namespace sisq
