#pragma once

#include <deque>
#include <optional>

#include "generator/matrix_free/block_aggregator.hpp"
#include "generator/matrix_free/block_census.hpp"
#include "generator/matrix_free/block_walker.hpp"
#include "generator/matrix_free/grouped_pass.hpp"
#include "generator/matrix_free/in_place_order.hpp"
#include "generator/matrix_free/sweep_pipeline.hpp"

namespace sisq {

/// The tables and buffers of a matrix-free generator.
struct MatrixFreeGenerator::Passes {
  Passes(const Generator& generator, CacheSizes sizes);

  /// Whether there is a grouped pass whose kernels read `entries` of that precision.
  bool can_group(Precision entries) const;
  /// That pass, or null. Collective.
  GroupedPass* grouped(Precision entries);

  /// These take all terms of a block at once, and so round each entry once.
  void apply_by_blocks(const Product& product, const ReadEntries& x, const WriteEntries& y,
                       BlockCensus* census);
  void apply_in_place(const Product& product, const WriteEntries& x, BlockCensus* census);
  BlockExchange& block_exchange();

  /// That of a census. Collective.
  double extinction_flow(Vec x) const;
  /// In MSIS the kernels still couple a function's single nodes to the healthy state. This is what a product
  /// adds to each, over its curing rate. Collective.
  double false_coupling(Side side, Update update, Vec x) const;
  void take_back(double coupling, Vec y) const;

  /// The infected nodes among the outer digits of this rank's i-th block.
  int level_of(Index i) const {
    return blocking.space().level((blocking.owned_blocks().begin + i) * blocking.block_size());
  }
  /// Aggregates by the number of infected nodes.
  BlockAggregator& by_level(const MatrixFreeGenerator& generator);

  struct InPlace {
    InPlace(MPI_Comm comm, const Blocking& blocking);

    InPlaceOrder order;
    BlockExchange exchange;
    std::unique_ptr<AlignedArray> slots;
  };

  PrivateComm comm;
  const ClassRates& rates;
  CacheSizes cache;
  Blocking blocking;
  RateTables tables;
  std::deque<BlockWalker> walkers;  ///< One for each thread.
  // These are made on first use.
  std::array<std::optional<GroupedPass>, 2> grouped_passes;  ///< For each precision.
  std::optional<BlockExchange> exchange;
  std::array<std::optional<BlockExchange>, 2> sweep_exchanges;  ///< Descending and ascending.
  std::optional<SweepPipeline> pipeline;
  std::optional<InPlace> in_place;
  std::optional<Aggregates> levels;
  std::optional<BlockAggregator> level_aggregator;
};

}  // namespace sisq
