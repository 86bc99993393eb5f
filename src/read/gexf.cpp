// Gephi's GEXF. An edge's weight is its attribute `weight`, or a declared attribute with the name of one.
#include "read/declared_nodes.hpp"
#include "read/readers.hpp"
#include "read/xml.hpp"

namespace sisq {
namespace {

class GexfReader : public XmlReader {
 public:
  explicit GexfReader(GraphBuilder& builder) : builder_(builder), nodes_(builder) {}

  void read() {
    builder_.chosen_graph(1);
    parse(builder_.file.name, builder_.file.text);
    nodes_.finish();
  }

 private:
  void open(const std::string& name, Attributes& attributes) override {
    if (ancestor().empty() && name != "gexf")
      builder_.refuse(line(), "this XML is ", in_quotes(name), ", not GEXF");
    if (name == "graph") open_graph(attributes);
    if (name == "attributes") declares_edge_attributes_ = attributes["class"] == "edge";
    if (name == "attribute" && declares_edge_attributes_)
      last_title_ = titles_[attributes["id"]] = attributes["title"];
    if (name == "node") builder_.name_node(nodes_.declare(attributes["id"], line()), attributes["label"]);
    if (name == "edge") open_edge(attributes);
    if (name == "attvalue" && ancestor(2) == "edge") read_value(attributes);
  }

  void open_graph(Attributes& attributes) {
    if (attributes["mode"] == "dynamic")
      builder_.note("it is dynamic; every link that it has at any time counts");
    // The standard's default is undirected, which -directed may overrule.
    if (attributes.contains("defaultedgetype")) direction_ = direction_named(attributes["defaultedgetype"]);
  }

  static Direction direction_named(std::string_view type) {
    return lower_case(type) == "directed" ? Direction::one_way : Direction::both_ways;
  }

  void open_edge(Attributes& attributes) {
    edge_ = attributes;
    edge_line_ = line();
    weight_ = default_weight_;
    has_timed_weight_ = false;
    if (attributes.contains("weight")) weight_.offer("weight", attributes["weight"], builder_.options);
  }

  void read_value(Attributes& attributes) {
    const std::string& key = attributes[attributes.contains("for") ? "for" : "id"];
    const WeightAttribute before = weight_;
    if (!weight_.offer(titles_.contains(key) ? titles_[key] : key, attributes["value"], builder_.options))
      return;
    if (has_timed_weight_ && before.rank == weight_.rank && before.text != weight_.text &&
        builder_.options.use_weights)
      builder_.refuse(line(),
                      "the weight of this edge changes with time; give -weights ignore, or save one moment");
    has_timed_weight_ = true;
  }

  void close(const std::string& name, const std::string& text) override {
    if (name == "default" && declares_edge_attributes_)
      default_weight_.offer(last_title_, text, builder_.options);
    if (name != "edge") return;
    const int source = nodes_.end_of_edge(edge_["source"], edge_line_);
    builder_.add_link(source, nodes_.end_of_edge(edge_["target"], edge_line_), weight_, edge_line_,
                      edge_.contains("type") ? direction_named(edge_["type"]) : direction_);
  }

  GraphBuilder& builder_;
  DeclaredNodes nodes_;
  Direction direction_ = Direction::unstated;
  bool declares_edge_attributes_ = false;
  std::map<std::string, std::string> titles_;  ///< Of the edges' attributes, by their ids.
  std::string last_title_;
  WeightAttribute default_weight_;

  Attributes edge_;
  std::size_t edge_line_ = 0;
  WeightAttribute weight_;
  bool has_timed_weight_ = false;
};

}  // namespace

void read_gexf(GraphBuilder& builder) { GexfReader(builder).read(); }

}  // namespace sisq
