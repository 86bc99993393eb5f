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

  /// Whether the worst case of so many `passes` leaves the error a bound, while terms of `remaining_weight`
  /// are still to be added.
  bool has_room_for(double passes, double remaining_weight) const;

  /// Floats, if the tolerance has room for their rounding in all passes that are left. Those count for
  /// `remaining_weight`: the sum of their sensitivities, times the norm of the present term.
  Precision arithmetic_for(double remaining_weight) const;

  /// The Roundings::stores that are as bad as arithmetic in floats, in a pass of this `weight`.
  double stores_for_floats(double weight) const;

  void archive(Archive& archive) { archive(result_); }

  Propagation take();

 private:
  /// The least over the times, by the terms added so far.
  double survival_so_far() const;
  /// The error is relative to survival. This is a low estimate of it while the series is under way.
  double least_survival(double truncation) const;

  const Journey& journey_;
  std::vector<std::vector<double>> coefficients_;
  Propagation result_;
};

}  // namespace sisq
