#pragma once

#include <deque>
#include <list>

#include "generator/aggregator.hpp"
#include "generator/matrix_free/sweep_kernels.hpp"
#include "sisq/petsc/aligned_array.hpp"

namespace sisq {

/// Aggregates on the tiles and blocks of the matrix-free generator, with the groups' nodes in any order.
///
/// The aggregate of a state is that of its tile's first state plus that of its place in the tile. So the
/// tiles that begin in the same aggregate are summed place by place, in vector registers, into one *slot*.
/// Only the slots, which are far fewer than the tiles, are then taken apart entry by entry.
class SlotAggregator {
 public:
  /// Takes this rank's `blocks`, in that order.
  SlotAggregator(const MatrixFreeGenerator& generator, const Aggregates& aggregates,
                 std::span<const Index> blocks);

  /// Leaves out what add_uniform_curings() adds once all blocks are summed.
  void add_flows(const ReadEntries& x, AggregateFlows& flows);
  void add_uniform_curings(AggregateFlows& flows) const;
  void scale(const WriteEntries& x, std::span<const double> factors);

 private:
  /// The tables of the kernels for the transitions of one group alone, or for the killing.
  struct RateSubset {
    RateSubset(const Blocking& blocking, ClassRates subset)
        : rates(std::move(subset)), tables(blocking, rates), of_block(tables, rates) {}

    ClassRates rates;
    RateTables tables;
    BlockRates of_block;
  };

  void add_subsets();
  Index aggregate_of(Index state) const;
  /// Points each tile of this rank's block `i` to its slot, which has `rows` rows of a tile's length. A new
  /// slot goes through `fill(aggregate, slot)`.
  template <class Fill>
  void find_slots(Index i, int rows, const Fill& fill);
  bool has_room_for_block(int rows) const;
  void clear_slots();
  void empty_slots_into(AggregateFlows& flows);

  const MatrixFreeGenerator& generator_;
  const Blocking& blocking_;
  const Aggregates& aggregates_;

  std::list<RateSubset> subsets_;
  std::vector<FlowTerm> terms_;         ///< One for each row of a slot but the first, which is the mass.
  std::vector<int> place_of_row_;       ///< In AggregateFlows.
  std::vector<double> uniform_curing_;  ///< Of each group; 0 where its nodes differ, and so have a row.

  std::vector<Index> of_place_;  ///< The aggregates of the first tile's states.
  std::vector<Index> of_tile_;   ///< Those of the first state of each tile in the first block.
  std::vector<Index> blocks_;

  std::vector<double*> slot_of_;  ///< For each aggregate; null if it has none now.
  std::vector<Index> with_slot_;
  std::vector<double*> tile_slots_;
  Index capacity_ = 0;  ///< Of the memory of the slots, in doubles.
  std::unique_ptr<AlignedArray> slots_;
};

/// Shares this rank's blocks among its threads, each with slots of its own.
class BlockAggregator : public Aggregator {
 public:
  BlockAggregator(const MatrixFreeGenerator& generator, const Aggregates& aggregates);

  AggregateFlows flows(Vec vector) override;
  void scale(Vec vector, std::span<const double> factors) override;

 private:
  MPI_Comm comm_;
  const Aggregates& aggregates_;
  std::deque<SlotAggregator> members_;
};

}  // namespace sisq
