#pragma once

#include <deque>

#include "generator/matrix_free/group.hpp"

namespace sisq {

/// The product as a sum over groups of digits, each of which reads all its neighbours from the L2 cache. The
/// group that finishes one product of a recurrence also begins the next, while its chunk is still there. So
/// two groups make a step in one trip through memory, and three in two. All is collective.
class GroupedPass {
 public:
  /// The kernels read `entries` of that precision.
  GroupedPass(MPI_Comm comm, const Blocking& blocking, const ClassRates& rates, Index chunk_tiles,
              Precision entries);

  int group_count() const { return static_cast<int>(groups_.size()); }

  /// A product begins with the lowest group or with the highest, and is finished by the other.
  enum class End { lowest, highest };

  /// Finishes the `pending` product at the given end, and there begins the `following` one, whose `x` is its
  /// result. Either may be null.
  void advance(const Phase* pending, End end, const Phase* following);

  /// A whole product, in a trip for each group.
  void apply(const Phase& product) {
    advance(nullptr, End::lowest, &product);
    advance(&product, End::highest, nullptr);
  }

 private:
  std::deque<Group> groups_;
};

}  // namespace sisq
