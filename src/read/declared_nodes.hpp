#pragma once

#include <map>

#include "read/graph_builder.hpp"

namespace sisq {

/// The nodes of a format that declares each once, perhaps after an edge has named it, or declares none.
class DeclaredNodes {
 public:
  explicit DeclaredNodes(GraphBuilder& builder) : builder_(builder) {}

  int declare(const std::string& id, std::size_t line) {
    if (builder_.has_node(id) && undeclared_.erase(id) == 0)
      builder_.refuse(line, "the id ", in_quotes(id), " is used twice");
    const int node = builder_.add_node(id, line);
    builder_.name_node(node, "");
    if (trim(id) != id) padded_.emplace(trim(id), id);
    declares_any_ = true;
    return node;
  }

  /// Blanks around an id count only where they tell two nodes apart.
  int end_of_edge(const std::string& given, std::size_t line) {
    const std::string plain(trim(given));
    const std::string& id = builder_.has_node(given)                               ? given
                            : padded_.contains(plain) && !builder_.has_node(plain) ? padded_.at(plain)
                                                                                   : plain;
    if (!builder_.has_node(id)) undeclared_.emplace(id, line);
    return builder_.add_node(id, line);
  }

  void finish() const {
    if (declares_any_ && !undeclared_.empty()) {
      const auto& [id, line] = *undeclared_.begin();
      builder_.refuse(line, "an edge names ", in_quotes(id), ", which is the id of no node");
    }
  }

 private:
  GraphBuilder& builder_;
  std::map<std::string, std::size_t> undeclared_;
  std::map<std::string, std::string> padded_;
  bool declares_any_ = false;
};

}  // namespace sisq
