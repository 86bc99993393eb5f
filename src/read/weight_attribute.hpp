#pragma once

#include "sisq/graph/read_graph.hpp"

namespace sisq {

constexpr int no_weight_rank = 255;

/// How surely a column or an attribute of this name is the weight: 0 for "weight" or the name that the
/// options give, more for "value" and the like, and no_weight_rank for any other.
int weight_rank(std::string_view name, const GraphOptions& options);

/// The attribute of one edge that is most surely its weight.
struct WeightAttribute {
  /// Returns whether it took this one. A later value replaces one under the same name, such as a default.
  bool offer(std::string_view name, std::string_view value, const GraphOptions& options);

  std::string text = {};
  int rank = no_weight_rank;
};

/// The name that has this rank.
std::string weight_name_of(int rank, const GraphOptions& options);

}  // namespace sisq
