#pragma once

#include "generator/matrix_free/block_exchange.hpp"
#include "generator/matrix_free/kernels.hpp"
#include "sisq/petsc/aligned_array.hpp"

namespace sisq {

/// Sets up one of this rank's blocks after another for a kernel. What it returns holds until its next call.
/// Each thread has its own.
class alignas(cache_line_bytes) BlockWalker {
 public:
  BlockWalker(const Blocking& blocking, const ClassRates& rates, const RateTables& tables)
      : blocking_(blocking), class_rates_(rates), tables_(tables), rates_(tables, rates) {}

  /// This rank's block number `i`, without neighbours.
  Block alone(Index i) {
    rates_.select(blocking_.space(), blocking_.owned_states().begin + i * blocking_.block_size());
    return {tables_, rates_};
  }

  /// Where the neighbours of a block are found.
  struct Sources {
    const BlockLocator& local;
    const BlockExchange& exchange;
    Index step;
  };

  /// With all neighbours. The terms of many are summed here already.
  Block gathered(Index i, Side side, const Sources& sources, Precision arithmetic = Precision::float64);

 private:
  const Blocking& blocking_;
  const ClassRates& class_rates_;
  const RateTables& tables_;
  BlockRates rates_;
  std::vector<Neighbour> neighbours_;
  std::optional<AlignedArray> neighbour_sums_;
};

}  // namespace sisq
