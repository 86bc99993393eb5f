#include <charconv>

#include "read/readers.hpp"
#include "read/tokens.hpp"

namespace sisq {
namespace {

void append_utf8(std::string& text, unsigned code) {
  const int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((following == 0 ? 0 : 0xFF80 >> following) | code >> 6 * following);
  for (int i = following - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

/// GML writes what is not ASCII as in &#233; or &amp;.
std::string without_entities(std::string_view text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view entity = text[i] == '&' ? text.substr(i, text.substr(i, 10).find(';') + 1) : "";
    unsigned code = entity == "&amp;"    ? '&'
                    : entity == "&quot;" ? '"'
                    : entity == "&lt;"   ? '<'
                    : entity == "&gt;"   ? '>'
                                         : 0;
    if (entity.starts_with("&#"))
      std::from_chars(entity.begin() + (entity[2] == 'x' ? 3 : 2), entity.end(), code,
                      entity[2] == 'x' ? 16 : 10);
    if (code == 0 || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) {
      plain += text[i];
      continue;
    }
    append_utf8(plain, code);
    i += entity.size() - 1;
  }
  return plain;
}

void skip_value(Tokens& tokens, int depth) {
  tokens.check_depth(depth);
  if (!tokens.accept("[")) return static_cast<void>(tokens.value());
  while (!tokens.accept("]")) skip_value(tokens, depth + 1);
}

/// The keys of a node or an edge that matter.
struct Item {
  std::size_t line;
  std::string id = {}, label = {}, source = {}, target = {};
  WeightAttribute weight = {};
};

Item read_item(Tokens& tokens, const GraphOptions& options) {
  Item item{tokens.line()};
  tokens.expect("[");
  while (!tokens.accept("]")) {
    const std::string key = lower_case(tokens.value());
    const bool is_label = key == "label" || (key == "name" && item.label.empty());
    std::string* slot = key == "id"       ? &item.id
                        : is_label        ? &item.label
                        : key == "source" ? &item.source
                        : key == "target" ? &item.target
                                          : nullptr;
    if (tokens.is_sign()) {
      skip_value(tokens, 2);
    } else if (slot == nullptr) {
      item.weight.offer(key, tokens.value(), options);
    } else {
      *slot = without_entities(tokens.value());
    }
  }
  return item;
}

void read_body(Tokens& tokens, GraphBuilder& builder) {
  Direction direction = Direction::unstated;
  std::vector<Item> edges;
  tokens.expect("[");
  while (!tokens.accept("]")) {
    if (tokens.accept("directed")) {
      direction = tokens.value() == "0" ? Direction::both_ways : Direction::one_way;
    } else if (tokens.accept("edge")) {
      edges.push_back(read_item(tokens, builder.options));
    } else if (tokens.accept("node")) {
      const Item node = read_item(tokens, builder.options);
      const std::string& id = node.id.empty() ? node.label : node.id;
      if (builder.has_node(id)) builder.refuse(node.line, "the id ", in_quotes(id), " is used twice");
      builder.name_node(builder.add_node(id, node.line), node.label);
    } else {
      tokens.value();
      skip_value(tokens, 1);
    }
  }
  const bool declares_nodes = builder.node_count() > 0;
  for (const Item& edge : edges) {
    const auto node = [&](const std::string& id) {
      if (declares_nodes && !builder.has_node(id))
        builder.refuse(edge.line, "an edge names ", in_quotes(id), ", which is the id of no node");
      return builder.add_node(id, edge.line);
    };
    const int source = node(edge.source);
    builder.add_link(source, node(edge.target), edge.weight, edge.line, direction);
  }
}

}  // namespace

void read_gml(GraphBuilder& builder) {
  int count = 0;
  for (Tokens tokens(builder, false); !tokens.at_end();) {
    const bool is_graph = lower_case(tokens.value()) == "graph";
    if (is_graph && ++count == builder.options.index.value_or(1)) {
      read_body(tokens, builder);
    } else {
      skip_value(tokens, 1);
    }
  }
  builder.chosen_graph(count);
}

}  // namespace sisq
