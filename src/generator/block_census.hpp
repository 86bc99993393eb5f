#pragma once

#include "generator/census_sums.hpp"
#include "generator/kernels.hpp"

namespace sisq {

/// The totals of a tile's entries by their number of infected nodes.
std::array<double, full_tile_digits + 1> by_tile_level(const TileArray& entries, Index tile_size);

/// Takes a census block by block, while each is in the cache for another reason.
class BlockCensus {
 public:
  /// It reads the states of one infected node at once, so `vector` may be overwritten later.
  BlockCensus(const Blocking& blocking, const ClassRates& rates, const RateTables& tables, Vec vector);

  void add(const BlockRates& block, const void* x);

  /// Collective.
  Census total(MPI_Comm comm) const { return sums_.total(comm); }

 private:
  const Blocking& blocking_;
  const ClassRates& rates_;
  const RateTables& tables_;
  CensusSums sums_;
  std::vector<double> tile_totals_;
  std::vector<TileArray> by_level_;
};

}  // namespace sisq
