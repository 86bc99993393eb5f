#pragma once

#include "generator/census_sums.hpp"
#include "generator/matrix_free/kernels.hpp"

namespace sisq {

/// Takes a census block by block, while each is in the cache for another reason.
class BlockCensus {
 public:
  BlockCensus(const ProductSpace& space, const RateTables& tables, int threads);

  /// Each thread is a `member` of its own.
  void add(int member, const BlockRates& block, const void* x);

  /// All but the flow of extinction. Collective.
  Census total(MPI_Comm comm);

 private:
  /// Recent blocks are summed in doubles, and then settled into the sums in extended precision.
  struct alignas(cache_line_bytes) Tally {
    CensusSums sums;
    std::vector<double> tile_totals;
    std::vector<TileArray> by_level;  ///< By the infected nodes outside the tile, from `first_level` on.
    int first_level = 0;
    std::array<double, max_classes> outer_counts{};
    Index tiles = 0;
  };

  void settle(Tally& tally) const;

  const NodeClasses& classes_;
  const RateTables& tables_;
  int further_levels_;  ///< How far apart the outer levels of the blocks of a tally may be.
  std::vector<Tally> tallies_;
};

}  // namespace sisq
