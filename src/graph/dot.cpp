// Boost.Graph's reader of DOT sorts the nodes by name, names no line, and nests without a limit; hence this
// one.
#include <algorithm>

#include "graph/readers.hpp"
#include "graph/tokens.hpp"

namespace sisq {
namespace {

class DotReader {
 public:
  DotReader(Tokens& tokens, GraphBuilder& builder) : tokens_(tokens), builder_(builder) {}

  void read_graph() {
    tokens_.accept("strict");
    if (!tokens_.accept("digraph")) tokens_.expect("graph");
    if (!tokens_.is_sign()) tokens_.value();
    read_block({}, 1);
  }

 private:
  struct Attributes {
    std::string weight = {}, direction = {};
  };

  Attributes read_attributes(Attributes attributes) {
    while (tokens_.accept("[")) {
      while (!tokens_.accept("]")) {
        const std::string key = lower_case(tokens_.value());
        const std::string value = tokens_.accept("=") ? tokens_.value() : "";
        if (names_weight(key, builder_.options)) attributes.weight = value;
        if (key == "dir") attributes.direction = lower_case(value);
        if (!tokens_.accept(",")) tokens_.accept(";");
      }
    }
    return attributes;
  }

  /// Returns the nodes that it names.
  std::vector<int> read_block(Attributes edge_defaults, int depth) {
    tokens_.check_depth(depth);
    tokens_.expect("{");
    std::vector<int> nodes;
    while (!tokens_.accept("}")) {
      if (tokens_.accept("edge")) {
        edge_defaults = read_attributes(edge_defaults);
      } else if (tokens_.accept("node") || tokens_.accept("graph")) {
        read_attributes({});
      } else if (!tokens_.accept(";")) {
        read_statement(edge_defaults, depth, nodes);
      }
    }
    std::sort(nodes.begin(), nodes.end());
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    return nodes;
  }

  /// A subgraph, or nodes with commas between them. A setting such as rankdir=LR names none.
  std::vector<int> read_end(const Attributes& edge_defaults, int depth) {
    if (tokens_.accept("subgraph") && !tokens_.is_sign()) tokens_.value();
    if (tokens_.is("{")) return read_block(edge_defaults, depth + 1);
    std::vector<int> nodes;
    do {
      const std::size_t line = tokens_.line();
      const std::string id = tokens_.value();
      if (tokens_.accept("=")) return tokens_.value(), nodes;
      while (tokens_.accept(":")) tokens_.value();
      nodes.push_back(builder_.add_node(id, line));
    } while (tokens_.accept(","));
    return nodes;
  }

  void read_statement(const Attributes& edge_defaults, int depth, std::vector<int>& named) {
    const std::size_t line = tokens_.line();
    std::vector<std::vector<int>> ends{read_end(edge_defaults, depth)};
    const bool is_arc = tokens_.is("->");
    while (tokens_.accept("--") || tokens_.accept("->")) ends.push_back(read_end(edge_defaults, depth));
    const Attributes attributes = read_attributes(ends.size() > 1 ? edge_defaults : Attributes{});
    for (const std::vector<int>& nodes : ends) named.insert(named.end(), nodes.begin(), nodes.end());
    const double weight =
        attributes.weight.empty() || ends.size() == 1 ? 1 : builder_.weight_of(attributes.weight, line);
    const bool is_one_way = is_arc && attributes.direction != "both" && attributes.direction != "none";
    for (std::size_t k = 1; k < ends.size(); ++k) {
      if ((links_ += ends[k - 1].size() * ends[k].size()) > 1'000'000 + 100 * builder_.file.text.size()) {
        throw LimitExceeded(builder_.file.where(line),
                            "subgraphs stand for more than 100 links for each byte of the file");
      }
      for (const int source : ends[k - 1]) {
        for (const int target : ends[k]) {
          const bool is_back = attributes.direction == "back";
          builder_.add_link(is_back ? target : source, is_back ? source : target, weight, line,
                            is_one_way ? Direction::one_way : Direction::both_ways);
        }
      }
    }
  }

  Tokens& tokens_;
  GraphBuilder& builder_;
  std::size_t links_ = 0;
};

}  // namespace

void read_dot(GraphBuilder& builder) {
  int count = 0;
  for (Tokens tokens(builder, true); !tokens.at_end(); tokens.accept(";")) {
    Notes unread;
    GraphBuilder other(builder.file, builder.options, unread);
    DotReader(tokens, ++count == builder.options.index.value_or(1) ? builder : other).read_graph();
    if (count > 100)
      throw LimitExceeded(builder.file.name,
                          " holds more than 100 graphs; put the one that you need in a file of its own");
  }
  builder.chosen_graph(count);
}

}  // namespace sisq
