#pragma once

#include "generator/kernels.hpp"

// The SIMD kernels for solvers. They take their rates from the same code as the product does.
namespace sisq {

/// A pass of Gauss-Seidel as one block sees it.
struct BlockSweep {
  const Equations& equations;
  bool ascending;
  const void* source;  ///< The block's part of the source vector, or null.
  const void* mask;    ///< Likewise.
  Index point;         ///< The source's point, counted from the block's first state.
};

/// Updates the block `x` in place. Adds the ratios of new to old entries to `spread`, if that is not null.
void sweep_block(const Block& block, const BlockSweep& sweep, void* x, Spread* spread);

/// Adds x, x times the infection rate and x times the curing rate to the sums of each tile's inner level.
void sum_flows(const Block& block, const void* x, std::array<TileArray, 3>* by_level);

/// Multiplies each tile by the factors of its inner level.
void scale_block(const RateTables& tables, const TileArray* by_level, void* x);

}  // namespace sisq
