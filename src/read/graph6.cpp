// McKay's graph6 and sparse6, with six bits in each character. nauty's own readers end the program at a
// fault.
#include <algorithm>
#include <bit>

#include "read/readers.hpp"

namespace sisq {
namespace {

constexpr int bits_per_letter = 6;

struct Encoded {
  std::int64_t nodes = -1;  ///< -1 if the line is neither.
  bool is_sparse = false;
  std::string_view bits = {};
  std::size_t line = 0;

  std::size_t bit_count() const { return bits_per_letter * bits.size(); }
  bool bit(std::size_t place) const {
    return ((bits[place / bits_per_letter] - '?') >> (bits_per_letter - 1 - place % bits_per_letter) & 1) !=
           0;
  }
};

Encoded parse_graph6(std::string_view line) {
  for (const std::string_view banner : {">>graph6<<", ">>sparse6<<"})
    line.remove_prefix(line.starts_with(banner) ? banner.size() : 0);
  const bool is_sparse = line.starts_with(':');
  line.remove_prefix(is_sparse ? 1 : 0);
  if (line.empty() || !std::ranges::all_of(line, [](char c) { return c >= '?' && c <= '~'; })) return {};
  // One letter counts the nodes; or three after a tilde, or six after two.
  const std::size_t tildes = line.starts_with("~~") ? 2 : line[0] == '~' ? 1 : 0;
  const std::size_t length = tildes == 0 ? 1 : 4 * tildes;
  if (line.size() < length) return {};
  std::int64_t nodes = 0;
  for (std::size_t i = tildes; i < length; ++i) nodes = nodes << bits_per_letter | (line[i] - '?');
  const auto letters = static_cast<std::int64_t>(line.size() - length);
  if (!is_sparse && (tildes == 2 || letters != (nodes * (nodes - 1) / 2 + 5) / bits_per_letter)) return {};
  return {.nodes = nodes, .is_sparse = is_sparse, .bits = line.substr(length)};
}

/// The upper triangle, by columns.
void read_triangle(const Encoded& graph, GraphBuilder& builder) {
  std::size_t bit = 0;
  for (int target = 1; target < graph.nodes; ++target) {
    for (int source = 0; source < target; ++source) {
      if (graph.bit(bit++)) builder.add_link(source, target, 1, graph.line, Direction::both_ways);
    }
  }
}

/// Pairs of a bit, which moves on to the next node, and a node, which is a neighbour or a later node to move
/// to.
void read_steps(const Encoded& graph, GraphBuilder& builder) {
  const std::size_t width =
      std::max<std::size_t>(std::bit_width(static_cast<std::uint64_t>(graph.nodes - 1)), 1);
  std::int64_t node = 0;
  for (std::size_t bit = 0; bit + width < graph.bit_count();) {
    node += graph.bit(bit++) ? 1 : 0;
    std::int64_t other = 0;
    for (std::size_t i = 0; i < width; ++i) other = 2 * other + (graph.bit(bit++) ? 1 : 0);
    if (std::max(node, other) >= graph.nodes) return;
    if (other <= node)
      builder.add_link(static_cast<int>(other), static_cast<int>(node), 1, graph.line, Direction::both_ways);
    node = std::max(node, other);
  }
}

}  // namespace

bool looks_like_sparse6(std::string_view line) {
  return line.starts_with(">>sparse6<<") || (line.starts_with(':') && parse_graph6(line).nodes > 1);
}

bool looks_like_graph6(std::string_view line) {
  return starts_with_any(line, {">>graph6<<", ">>digraph6<<"}) ||
         (!looks_like_sparse6(line) && parse_graph6(line).nodes > 1);
}

void read_graph6(GraphBuilder& builder) {
  std::vector<Encoded> graphs;
  for (Lines lines(builder.file); lines.next();) {
    if (trim(lines.text()).empty()) continue;
    graphs.emplace_back(parse_graph6(trim(lines.text()))).line = lines.number();
    if (graphs.back().nodes < 0)
      builder.refuse(
          lines.number(),
          "this is neither graph6 nor sparse6; convert digraph6 first, or name another -graph_format");
  }
  const Encoded& graph = graphs[builder.chosen_graph(static_cast<int>(graphs.size()))];
  builder.add_numbered_nodes(graph.nodes, 0, graph.line);
  if (graph.nodes > 0) (graph.is_sparse ? read_steps : read_triangle)(graph, builder);
}

}  // namespace sisq
