#pragma once

#include "sisq/solve/propagate.hpp"

namespace sisq {

/// Each pass infects at most one more node.
inline int highest_level_of_term(const Journey& journey, std::size_t k) {
  return journey.start.highest_level() + static_cast<int>(std::min<std::size_t>(k, ContactGraph::max_nodes));
}

/// The censuses of s(t) = Σ_k c_k(t) v_k at all times of a journey, where the terms v_k have either sign.
class Series {
 public:
  /// `coefficients` holds the c_k of each time, up to where they are negligible.
  Series(const Journey& journey, std::vector<std::vector<double>> coefficients);

  const std::vector<double>& latest_coefficients() const;

  void add(std::size_t k, const Census& term);

  /// Whether the terms added so far meet the tolerance, if they leave out `truncation`. Throws NotConverged
  /// if the `roundings` rule that out.
  bool is_complete(double truncation, Roundings roundings);

  void archive(Archive& archive) { archive(result_); }

  Propagation take();

 private:
  const Journey& journey_;
  std::vector<std::vector<double>> coefficients_;
  Propagation result_;
};

}  // namespace sisq
