#include <algorithm>

#include "graph/readers.hpp"

namespace sisq {
namespace {

struct Encoded {
  std::int64_t nodes = -1;
  std::string_view bits = {};  ///< Six in each character, of the upper triangle by columns.
};

Encoded parse_graph6(std::string_view line) {
  if (line.starts_with(">>graph6<<")) line.remove_prefix(10);
  if (line.empty() || !std::all_of(line.begin(), line.end(), [](char c) { return c >= '?' && c <= '~'; }))
    return {};
  const std::size_t length = line[0] == '~' ? 4 : 1;
  if (line.size() < length) return {};
  std::int64_t nodes = 0;
  for (std::size_t i = length > 1 ? 1 : 0; i < length; ++i) nodes = nodes << 6 | (line[i] - '?');
  if (static_cast<std::int64_t>(line.size() - length) != (nodes * (nodes - 1) / 2 + 5) / 6) return {};
  return {nodes, line.substr(length)};
}

}  // namespace

bool looks_like_graph6(std::string_view line) {
  return line.starts_with(">>graph6<<") || line.starts_with(">>sparse6<<") ||
         line.starts_with(">>digraph6<<") || parse_graph6(line).nodes > 1;
}

void read_graph6(GraphBuilder& builder) {
  std::vector<std::pair<Encoded, std::size_t>> graphs;
  for (Lines lines(builder.file); lines.next();) {
    if (trim(lines.text()).empty()) continue;
    graphs.emplace_back(parse_graph6(trim(lines.text())), lines.number());
    if (graphs.back().first.nodes < 0) {
      builder.refuse(lines.number(),
                     "this is not graph6; convert sparse6 and digraph6 first, or name another -graph_format");
    }
  }
  const auto& [graph, line] = graphs[builder.chosen_graph(static_cast<int>(graphs.size()))];
  builder.add_numbered_nodes(graph.nodes, 0, line);
  std::size_t bit = 0;
  for (int target = 1; target < graph.nodes; ++target) {
    for (int source = 0; source < target; ++source, ++bit) {
      if (((graph.bits[bit / 6] - '?') >> (5 - bit % 6) & 1) != 0)
        builder.add_link(source, target, 1, line, Direction::both_ways);
    }
  }
}

}  // namespace sisq
