#pragma once

#include <span>

#include "generator/matrix_free/rate_tables.hpp"

// The SIMD kernels. Each is compiled for several instruction sets, of which Highway picks one at run time.
// A `void` pointer is to entries in the precision of the tables. They are widened on loading, unless a block
// asks for arithmetic in floats.
namespace sisq {

/// A neighbouring block along an outer digit. The term's pressure includes that of the outer digits.
struct Neighbour {
  const void* block;
  Term term;
  bool infection;
};

/// A block with the rates of its states, and the neighbours whose terms count in this pass.
struct Block {
  const RateTables& tables;
  const BlockRates& rates;
  std::span<const Neighbour> neighbours = {};
  /// Floats need wide tiles and entries in single precision.
  Precision arithmetic = Precision::float64;
  const void* neighbour_sums =
      nullptr;  ///< The terms of further neighbours, for each state, in that arithmetic.
};

/// No state has this many infected nodes.
constexpr int no_level = -1;

/// One product, or a part of one.
struct Product {
  Side side;
  Update update;
  int stop_level = no_level;  ///< The result is 0 on the states with this many infected nodes.
  /// Otherwise the diagonal, `update.input` and the terms along the tile's nodes are left out.
  bool has_tile_terms = true;
};

/// Where a kernel puts a block's result, and what it brings into the cache while it computes.
struct Destination {
  void* y;
  Index stride;                  ///< From one tile to the next, in `y` and `ahead`.
  Precision precision;           ///< Of both. It may be double where the block computes in floats.
  const void* ahead;             ///< Tiles that a later call needs. They may be `y` itself.
  void* packed = nullptr;        ///< If not null, those tiles are copied here side by side, as a block.
  void* published = nullptr;     ///< If not null, that block is written here too, past the caches.
  const void* remote = nullptr;  ///< A neighbour that is in no cache of this core, or null.
};

/// Updates the destination from the block `x`, with the terms inside the block and those of its neighbours.
void apply_block(const Block& block, const Product& product, const void* x, const Destination& destination);

/// Copies the tiles `destination.ahead` to `destination.packed`, and does nothing else.
void pack_block(const RateTables& tables, const Destination& destination);

/// Neighbouring blocks lie powers of two apart, so more than this many evict each other from the caches.
constexpr std::size_t neighbours_at_once = 5;

/// Sets `sums` to the terms of the block's neighbours, a few at a time, and brings the block `x` into the
/// cache.
void sum_neighbours(const Block& block, const void* x, void* sums);

/// Returns the largest exit rate in the block, and writes them all if `rates` is not null.
double exit_rates(const Block& block, double* rates);

struct BlockSums {
  double total;
  double norm;
};

/// Adds each tile's total to `tile_totals`, and each tile to the entry of `by_level` for its inner level.
BlockSums sum_block(const RateTables& tables, const void* x, double* tile_totals, TileArray* by_level);

}  // namespace sisq
