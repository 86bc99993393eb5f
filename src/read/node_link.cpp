// JSON with a list of nodes and a list of links, as NetworkX, D3 and Cytoscape write it.
#include <nlohmann/json.hpp>

#include "read/declared_nodes.hpp"
#include "read/readers.hpp"

namespace sisq {
namespace {

using Json = nlohmann::json;

std::string text_of(const Json& value) { return value.is_string() ? value.get<std::string>() : value.dump(); }

/// The parser keeps its own stack, but printing a value does not.
void check_json_nesting(const TextFile& file) {
  int depth = 0;
  bool in_string = false;
  for (std::size_t i = 0; i < file.text.size(); ++i) {
    const char c = file.text[i];
    if (in_string && c == '\\') ++i;
    if (c == '"') in_string = !in_string;
    if (!in_string) depth += c == '[' || c == '{' ? 1 : c == ']' || c == '}' ? -1 : 0;
    if (depth > max_nesting)
      throw LimitExceeded(file.where(file.line_at(i)), "brackets are nested more than ", max_nesting,
                          " deep");
  }
}

Json parsed(const GraphBuilder& builder) {
  check_json_nesting(builder.file);
  try {
    return Json::parse(builder.file.text);
  } catch (const Json::parse_error& error) {
    builder.refuse(builder.file.line_at(error.byte - 1), "the JSON is faulty");
  } catch (const Json::exception&) {
    builder.refuse(0, "the JSON holds a number that is out of range");
  }
}

/// The first of `keys` that an object has; null if none.
const Json* member(const Json& object, std::initializer_list<const char*> keys) {
  for (const char* key : keys) {
    if (object.is_object() && object.contains(key)) return &object[key];
  }
  return nullptr;
}

/// Cytoscape keeps an element's own attributes under "data".
const Json& attributes_of(const Json& element) {
  const Json* data = member(element, {"data"});
  return data != nullptr && data->is_object() && member(element, {"id", "source"}) == nullptr ? *data
                                                                                              : element;
}

class NodeLinkReader {
 public:
  explicit NodeLinkReader(GraphBuilder& builder) : builder_(builder), nodes_(builder) {}

  void read(const Json& graph) {
    const Json* elements = member(graph, {"elements"});
    const Json* links = member(elements != nullptr ? *elements : graph, {"links", "edges"});
    const Json* nodes = member(elements != nullptr ? *elements : graph, {"nodes"});
    if (links == nullptr || !links->is_array() || (nodes != nullptr && !nodes->is_array())) {
      builder_.refuse(0,
                      "this JSON has no lists \"nodes\" and \"links\"; save the graph with "
                      "networkx.node_link_data, or as an edge list");
    }
    if (nodes != nullptr) read_nodes(*nodes);
    const Json* directed = member(graph, {"directed"});
    const Direction direction = directed == nullptr || !directed->is_boolean() ? Direction::unstated
                                : directed->get<bool>()                        ? Direction::one_way
                                                                               : Direction::both_ways;
    ends_are_places_ = !has_numeric_ids_ && std::ranges::all_of(*links, [&](const Json& link) {
      return end_of(link, 0).is_number_integer() && end_of(link, 1).is_number_integer();
    });
    for (const Json& link : *links) read_link(link, direction);
    nodes_.finish();
  }

 private:
  void read_nodes(const Json& nodes) {
    for (const Json& element : nodes) {
      const Json& node = attributes_of(element);
      const Json* name = member(node, {"name", "label"});
      const Json* id = node.is_object() ? member(node, {"id", "key"}) : &node;
      if (id == nullptr && name != nullptr && name->is_string())
        by_name_.emplace(text_of(*name), places_.size());
      const std::string label = id != nullptr ? text_of(*id) : std::to_string(places_.size());
      has_numeric_ids_ = has_numeric_ids_ || (id != nullptr && parse_integer(label));
      places_.push_back(nodes_.declare(label, 0));
      if (name != nullptr && !name->is_null()) builder_.name_node(places_.back(), text_of(*name));
    }
    has_numeric_ids_ = has_numeric_ids_ || nodes.empty();
  }

  const Json& end_of(const Json& link, std::size_t which) const {
    if (link.is_array() && link.size() == 2) return link[which];
    const Json* end = which == 0 ? member(attributes_of(link), {"source", "from"})
                                 : member(attributes_of(link), {"target", "to"});
    if (end == nullptr || end->is_null())
      builder_.refuse(0, "the link ", in_quotes(link.dump()), " lacks its \"source\" or its \"target\"");
    return *end;
  }

  /// D3 names a node by its place in the list, or by its name.
  int node_at(const Json& end) {
    if (ends_are_places_ && !places_.empty()) {
      const auto place = end.get<std::int64_t>();
      if (place < 0 || place >= std::ssize(places_))
        builder_.refuse(0, "a link names node ", place, ", which the list lacks");
      return places_[place];
    }
    const std::string id = text_of(end);
    return by_name_.contains(id) ? places_[by_name_.at(id)] : nodes_.end_of_edge(id, 0);
  }

  void read_link(const Json& link, Direction direction) {
    WeightAttribute weight;
    if (link.is_object()) {
      for (const auto& [key, value] : attributes_of(link).items()) {
        if (weight_rank(key, builder_.options) != no_weight_rank)
          weight.offer(key, value.is_null() ? "NA" : text_of(value), builder_.options);
      }
    }
    const int source = node_at(end_of(link, 0));
    builder_.add_link(source, node_at(end_of(link, 1)), weight, 0, direction);
  }

  GraphBuilder& builder_;
  DeclaredNodes nodes_;
  std::vector<int> places_;
  std::map<std::string, std::size_t> by_name_;
  bool has_numeric_ids_ = false;
  bool ends_are_places_ = false;
};

}  // namespace

void read_node_link(GraphBuilder& builder) {
  builder.chosen_graph(1);
  NodeLinkReader(builder).read(parsed(builder));
}

}  // namespace sisq
