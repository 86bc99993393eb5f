#pragma once

#include <span>
#include <vector>

#include "sisq/space/state_space.hpp"

namespace sisq {

/// The states of a space, gathered by how many nodes are infected in each of some groups of classes. An
/// aggregate is a point of a lattice, numbered as a mixed-radix number with one digit for each group.
class Aggregates {
 public:
  /// Classes with the same key form a group. The space's symmetry must take groups to groups. The largest
  /// group becomes the highest digit, which keeps the transitions between aggregates in a narrow band.
  Aggregates(const StateSpace& space, const std::vector<int>& keys);

  Index size() const { return strides_.back(); }
  int group_count() const { return static_cast<int>(sizes_.size()); }
  int group_of(int c) const { return group_of_class_[c]; }
  Index stride(int group) const { return strides_[group]; }
  int count_in(Index aggregate, int group) const {
    return static_cast<int>(aggregate / strides_[group] % (sizes_[group] + 1));
  }
  int level(Index aggregate) const;

  /// The aggregate of the state with these infected nodes in each class.
  Index of_counts(std::span<const int> counts) const;

  /// The first of the aggregates that the space's symmetry makes equal to this one.
  Index representative(Index aggregate) const {
    return representatives_.empty() ? aggregate : representatives_[aggregate];
  }

 private:
  void find_representatives(const StateSpace& space);

  std::vector<int> group_of_class_;
  std::vector<int> sizes_;
  std::vector<Index> strides_{1};
  std::vector<Index> representatives_;
};

/// For each aggregate, the total of a vector and its flows out of there.
class AggregateFlows {
 public:
  explicit AggregateFlows(const Aggregates& aggregates)
      : width_(width_for(aggregates.group_count())), sums_(aggregates.size() * width_) {}

  /// The places of the sums of one aggregate.
  static constexpr int mass = 0;
  static constexpr int stopped = 1;  ///< By killing, or into a state that a mask leaves out.
  static constexpr int infections(int group) { return 2 + 2 * group; }
  static constexpr int curings(int group) { return 3 + 2 * group; }
  static constexpr int width_for(int groups) { return infections(groups); }

  double* of(Index aggregate) { return &sums_[aggregate * width_]; }
  const double* of(Index aggregate) const { return &sums_[aggregate * width_]; }
  std::span<double> all() { return sums_; }

 private:
  int width_;
  std::vector<double> sums_;
};

}  // namespace sisq
