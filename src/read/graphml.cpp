#include "read/declared_nodes.hpp"
#include "read/readers.hpp"
#include "read/xml.hpp"

namespace sisq {
namespace {

class GraphmlReader : public XmlReader {
 public:
  explicit GraphmlReader(GraphBuilder& builder) : builder_(builder), nodes_(builder) {}

  void read() {
    parse(builder_.file.name, builder_.file.text);
    builder_.chosen_graph(graph_count_);
    nodes_.finish();
  }

 private:
  struct Edge {
    std::string source;
    std::string target;
    WeightAttribute weight;
    std::size_t line;
    Direction direction;
  };

  bool is_wanted() const { return graph_count_ == builder_.options.index.value_or(1); }

  void open(const std::string& name, Attributes& attributes) override {
    if (ancestor().empty() && name != "graphml" && name != "graph")
      builder_.refuse(line(), "this XML is ", in_quotes(name), ", and neither GraphML nor GEXF");
    if (name == "data") key_ = trim(attributes["key"]);
    if (name == "key") {
      key_ = trim(attributes["id"]);
      key_names_[key_] = attributes.contains("attr.name") ? attributes["attr.name"] : key_;
      const std::string_view scope = trim(attributes["for"]);
      key_is_for_edges_ = scope.empty() || scope == "edge" || scope == "all";
    }
    if (name == "graph") open_graph(trim(attributes["edgedefault"]));
    if (!is_wanted()) return;
    if (name == "hyperedge") builder_.refuse(line(), "a hyperedge is no link between two nodes");
    if (name == "node") open_nodes_.push_back(nodes_.declare(attributes["id"], line()));
    if (name != "edge") return;
    const std::string_view directed = trim(attributes["directed"]);
    const Direction of_graph = directions_.empty() ? Direction::unstated : directions_.back();
    open_edges_.push_back({attributes["source"], attributes["target"], default_weight_, line(),
                           directed.empty()                        ? of_graph
                           : directed == "true" || directed == "1" ? Direction::one_way
                                                                   : Direction::both_ways});
  }

  void open_graph(std::string_view edge_default) {
    if (directions_.empty()) ++graph_count_;
    const Direction outer = directions_.empty() ? Direction::unstated : directions_.back();
    directions_.push_back(edge_default == "directed"     ? Direction::one_way
                          : edge_default == "undirected" ? Direction::both_ways
                                                         : outer);
  }

  void close(const std::string& name, const std::string& text) override {
    if (name == "graph") directions_.pop_back();
    const auto key_name = [&] {
      return lower_case(trim(key_names_.contains(key_) ? key_names_[key_] : key_));
    };
    if (name == "default" && key_is_for_edges_) default_weight_.offer(key_name(), text, builder_.options);
    if (!is_wanted()) return;
    if (name == "data" && ancestor() == "edge" && !open_edges_.empty())
      open_edges_.back().weight.offer(key_name(), text, builder_.options);
    if (name == "data" && ancestor() == "node" && !open_nodes_.empty() &&
        (key_name() == "label" || key_name() == "name"))
      builder_.name_node(open_nodes_.back(), text);
    if (name == "node" && !open_nodes_.empty()) open_nodes_.pop_back();
    if (name != "edge" || open_edges_.empty()) return;
    const Edge& edge = open_edges_.back();
    const int source = nodes_.end_of_edge(edge.source, edge.line);
    builder_.add_link(source, nodes_.end_of_edge(edge.target, edge.line), edge.weight, edge.line,
                      edge.direction);
    open_edges_.pop_back();
  }

  GraphBuilder& builder_;
  DeclaredNodes nodes_;
  std::map<std::string, std::string> key_names_;
  std::string key_;
  bool key_is_for_edges_ = false;
  WeightAttribute default_weight_;
  // A node or an edge may hold a graph of its own.
  std::vector<Direction> directions_;
  std::vector<int> open_nodes_;
  std::vector<Edge> open_edges_;
  int graph_count_ = 0;
};

}  // namespace

void read_graphml(GraphBuilder& builder) { GraphmlReader(builder).read(); }

}  // namespace sisq
