#pragma once

#include <list>
#include <optional>

#include "generator/block_census.hpp"
#include "generator/block_walker.hpp"
#include "generator/panel_pass.hpp"

namespace sisq {

/// The tables and buffers of a matrix-free generator.
struct MatrixFreeGenerator::Passes {
  Passes(const Generator& generator, CacheSizes cache);

  void apply(Side side, const double* x, double* y, Update update, BlockCensus* census);

  PrivateComm comm;
  Blocking blocking;
  RateTables tables;
  BlockWalker walker;
  BlockExchange exchange;
  std::list<PanelPass> panels;
  std::optional<AlignedArray> neighbour_sums;
  std::array<std::optional<BlockExchange>, 2>
      sweep_exchanges;  ///< Descending and ascending; made on first use.
};

}  // namespace sisq
