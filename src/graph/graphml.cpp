// By Expat, which streams, knows the line, and bounds the expansion of entities.
#include <expat.h>

#include <map>
#include <memory>

#include "graph/readers.hpp"

namespace sisq {
namespace {

using Attributes = std::map<std::string, std::string>;

class GraphmlReader {
 public:
  explicit GraphmlReader(GraphBuilder& builder)
      : builder_(builder), parser_(XML_ParserCreate("UTF-8"), XML_ParserFree) {}

  void read() {
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** pairs) {
          guarded(self, [&](GraphmlReader& reader) {
            Attributes attributes;
            for (const char** pair = pairs; *pair != nullptr; pair += 2) attributes[pair[0]] = trim(pair[1]);
            reader.open(local_name(name), attributes);
          });
        },
        [](void* self, const char* name) {
          guarded(self, [&](GraphmlReader& reader) { reader.close(local_name(name)); });
        });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int length) {
      guarded(self, [&](GraphmlReader& reader) {
        reader.text_.append(text, reader.text_.size() < max_field_bytes ? length : 0);
      });
    });
    constexpr std::size_t piece = 1 << 24;
    for (std::string_view rest = trim(builder_.file.text); !rest.empty();
         rest.remove_prefix(std::min(piece, rest.size()))) {
      if (XML_Parse(parser_.get(), rest.data(), static_cast<int>(std::min(piece, rest.size())),
                    rest.size() <= piece ? 1 : 0) == XML_STATUS_OK)
        continue;
      if (failure_) std::rethrow_exception(failure_);
      builder_.refuse(line(), "the XML is faulty: ", XML_ErrorString(XML_GetErrorCode(parser_.get())));
    }
    builder_.chosen_graph(graph_count_);
    for (const auto& [id, place] : undeclared_) {
      if (declared_any_)
        builder_.refuse(place, "an edge names ", in_quotes(id), ", which is the id of no node");
    }
  }

 private:
  /// No exception may cross Expat's C frames.
  template <class Body>
  static void guarded(void* self, const Body& body) {
    auto& reader = *static_cast<GraphmlReader*>(self);
    try {
      if (!reader.failure_) body(reader);
    } catch (...) {
      reader.failure_ = std::current_exception();
      XML_StopParser(reader.parser_.get(), XML_FALSE);
    }
  }

  static std::string local_name(std::string_view name) {
    return std::string(name.substr(name.find(':') + 1));
  }
  std::size_t line() const { return XML_GetCurrentLineNumber(parser_.get()); }
  bool is_wanted() const { return graph_count_ == builder_.options.index.value_or(1); }

  void open(const std::string& name, Attributes& attributes) {
    if (++depth_ > max_nesting)
      throw LimitExceeded(builder_.file.where(line()), "elements are nested more than ", max_nesting,
                          " deep");
    if (depth_ == 1 && name != "graphml" && name != "graph")
      builder_.refuse(line(), "this XML is ", in_quotes(name), ", not GraphML");
    if (name == "data" || name == "default") text_.clear();
    if (name == "data") key_ = attributes["key"];
    if (name == "key") {
      key_ = attributes["id"];
      key_names_[key_] = attributes.contains("attr.name") ? attributes["attr.name"] : key_;
      if (attributes["for"] == "node") key_ = "";
    }
    if (name == "graph" && graph_depth_++ == 0) {
      ++graph_count_;
      const std::string& given = attributes["edgedefault"];
      default_direction_ = given == "directed"     ? Direction::one_way
                           : given == "undirected" ? Direction::both_ways
                                                   : Direction::unstated;
    }
    if (!is_wanted()) return;
    if (name == "hyperedge") builder_.refuse(line(), "a hyperedge is no link between two nodes");
    if (name == "node") open_node(attributes["id"]);
    if (name != "edge") return;
    const std::string& directed = attributes["directed"];
    edge_ = {attributes["source"], attributes["target"], default_weight_, line(),
             directed.empty()                        ? default_direction_
             : directed == "true" || directed == "1" ? Direction::one_way
                                                     : Direction::both_ways};
  }

  void open_node(const std::string& id) {
    if (builder_.has_node(id) && undeclared_.erase(id) == 0)
      builder_.refuse(line(), "the id ", in_quotes(id), " is used twice");
    node_ = builder_.add_node(id, line());
    builder_.name_node(node_, "");
    declared_any_ = true;
  }

  void close(const std::string& name) {
    --depth_;
    if (name == "graph") --graph_depth_;
    const std::string key = name == "data" || name == "default"
                                ? lower_case(key_names_.contains(key_) ? key_names_[key_] : key_)
                                : "";
    if (name == "default" && names_weight(key, builder_.options)) default_weight_ = trim(text_);
    if (!is_wanted()) return;
    if (name == "data" && edge_ && names_weight(key, builder_.options)) edge_->weight = trim(text_);
    if (name == "data" && !edge_ && node_ >= 0 && (key == "label" || key == "name"))
      builder_.name_node(node_, text_);
    if (name == "node") node_ = -1;
    if (name != "edge" || !edge_) return;
    const Edge edge = *std::exchange(edge_, {});
    const auto node = [&](const std::string& id) {
      if (!builder_.has_node(id)) undeclared_.emplace(id, edge.line);
      return builder_.add_node(id, edge.line);
    };
    const int source = node(edge.source);
    builder_.add_link(source, node(edge.target),
                      edge.weight.empty() ? 1 : builder_.weight_of(edge.weight, edge.line), edge.line,
                      edge.direction);
  }

  struct Edge {
    std::string source, target, weight;
    std::size_t line;
    Direction direction;
  };

  GraphBuilder& builder_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  std::exception_ptr failure_;
  std::map<std::string, std::string> key_names_;
  std::map<std::string, std::size_t> undeclared_;  ///< An edge may come before its nodes.
  std::string key_;
  std::string text_;
  std::string default_weight_;
  std::optional<Edge> edge_;
  Direction default_direction_ = Direction::unstated;
  int node_ = -1;
  int depth_ = 0;
  int graph_depth_ = 0;
  int graph_count_ = 0;
  bool declared_any_ = false;
};

}  // namespace

void read_graphml(GraphBuilder& builder) { GraphmlReader(builder).read(); }

}  // namespace sisq
