#pragma once

#include "generator/kernels.hpp"

// The SIMD kernels for solvers. They take their rates from the same code as the product does.
namespace sisq {

/// A pass of Gauss-Seidel as one block sees it.
struct BlockSweep {
  const Equations& equations;
  bool ascending;
  const double* source;  ///< The block's part of the source vector, or null.
  const double* mask;    ///< Likewise.
  Index point;           ///< The source's point, counted from the block's first state.
};

/// Updates the block `x` in place. Adds the ratios of new to old entries to `spread`, if that is not null.
void sweep_block(const Block& block, const BlockSweep& sweep, double* x, Spread* spread);

/// Neighbouring blocks lie powers of two apart, so more than this many evict each other from the caches.
constexpr std::size_t neighbours_at_once = 5;

/// Sets `sums` to the terms of the block's neighbours, a few at a time, and brings the block `x` into the
/// cache.
void sum_neighbours(const Block& block, const double* x, double* sums);

/// Adds x, x times the infection rate and x times the curing rate to the sums of each tile's inner level.
void sum_flows(const Block& block, const double* x, std::array<TileArray, 3>* by_level);

/// Multiplies each tile by the factors of its inner level.
void scale_block(const RateTables& tables, const TileArray* by_level, double* x);

}  // namespace sisq
