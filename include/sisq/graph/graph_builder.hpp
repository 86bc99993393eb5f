#pragma once

#include <optional>
#include <unordered_map>

#include "sisq/graph/contact_graph.hpp"
#include "sisq/io/text.hpp"

namespace sisq {

/// What a pair that is listed more than once means. `refuse` accepts it only if its weights agree.
enum class Repeats { refuse, sum, max, first };

/// How a graph is read or generated.
struct GraphOptions {
  bool directed = false;
  bool use_weights = true;
  Repeats repeats = Repeats::refuse;
  std::uint64_t seed = 1;  ///< For the random families.
};

/// Turns the nodes and links that a reader finds into a graph, by the rules that all formats share: the
/// order of the nodes, self-loops, zero weights and repeated pairs.
class GraphBuilder {
 public:
  GraphBuilder(std::string file_name, GraphOptions options);

  int add_node(std::string_view label);
  void add_link(std::string_view source, std::string_view target, double weight, std::size_t line);

  /// Adds to `notes` what was decided. Spends the builder.
  ContactGraph build(Notes& notes);

 private:
  struct Listing {
    Link link;
    std::size_t line;
  };

  void order_nodes();
  std::vector<Link> merge_repeats(Notes& notes);

  std::string file_name_;
  GraphOptions options_;
  std::unordered_map<std::string, int> nodes_;
  std::vector<std::string> labels_;
  std::vector<Listing> listings_;
  std::int64_t self_loops_ = 0;
};

}  // namespace sisq
