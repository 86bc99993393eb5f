#include "read/formats.hpp"
#include "read/readers.hpp"

namespace sisq {

ContactGraph read_graph(const TextFile& file, const GraphOptions& options, Notes& notes) {
  GraphBuilder builder(file, options, notes);
  const FormatEntry* entry = &format_of(file, options);
  if (entry->format == GraphFormat::automatic && options.columns.empty()) refuse_foreign_format(file);
  if (entry->read == nullptr) {
    entry = &format_table()[static_cast<int>(read_table(entry->format, builder))];
  } else if (!options.columns.empty() && !entry->is_binary) {
    throw BadInput(file.name, " is ", entry->description, ", which has no columns; leave out -columns");
  } else {
    entry->read(builder);
  }
  ContactGraph graph = builder.build();
  builder.note("read as ", entry->description, ": ", graph.node_count(), " nodes, ", graph.link_count(),
               graph.directed() ? " directed" : " undirected", " links",
               graph.weighted()      ? ", with weights (-weights ignore drops them)"
               : options.use_weights ? ""
                                     : ", weights ignored");
  return graph;
}

ContactGraph read_graph_bytes(const std::string& name, std::string bytes, const GraphOptions& options,
                              Notes& notes) {
  TextFile file{name, std::move(bytes)};
  if (!format_of(file, options, true).is_binary)
    file = decode_text(name, std::move(file.text), options.encoding, notes);
  return read_graph(file, options, notes);
}

}  // namespace sisq
