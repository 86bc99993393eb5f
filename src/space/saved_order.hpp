#pragma once

#include "sisq/graph/contact_graph.hpp"
#include "sisq/io/array_file.hpp"
#include "sisq/io/text.hpp"

namespace sisq {

/// For each node of `graph`, the bit that stands for it in the saved state at `path`. Throws BadInput if the
/// state was saved for other nodes. `notes` learns of any order that is not plain from the files.
std::vector<int> saved_bits(const ArrayReader& reader, const std::string& path, const ContactGraph& graph,
                            Notes* notes = nullptr);

}  // namespace sisq
