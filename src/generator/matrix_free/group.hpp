#pragma once

#include <deque>
#include <optional>

#include "generator/matrix_free/block_census.hpp"
#include "generator/matrix_free/chunk_buffers.hpp"
#include "generator/matrix_free/grouping.hpp"

namespace sisq {

/// A product between this rank's parts of two vectors.
struct Phase {
  const void* x;
  void* y;
  Product product;
  Census* census_of_x = nullptr;  ///< If not null, it is set, but for its flow of extinction.
};

/// The terms of the generator along one group of digits. The lowest group also has the diagonal and the terms
/// along the tile's nodes.
///
/// A chunk is the states that agree in all digits outside the tile and the group. It fits the L2 cache, and
/// holds all its own neighbours along the group.
class Group {
 public:
  /// The kernels read `entries` of that precision, to which the vectors' are rounded. Collective.
  Group(MPI_Comm comm, const Blocking& blocking, const ClassRates& rates, GroupDigits digits,
        Precision entries);

  /// One trip through memory, which does all `phases` with the group's terms on one chunk after another. The
  /// `x` of each further phase is the `y` of the one before, and only the last may ask for a census.
  /// Collective.
  void trip(std::span<const Phase> phases);

 private:
  /// From a block to a neighbour along one of the group's outer digits.
  struct Link {
    int rank;
    Index place;  ///< Among that rank's blocks of the chunk.
    int change;
    std::array<Term, 2> term;  ///< For each side.
  };

  /// What is the same for a block in every chunk.
  struct BlockInChunk {
    Counts counts;
    Influence influence;  ///< Of the group's outer digits.
    std::vector<Link> links;
  };

  /// What one thread works with.
  struct alignas(cache_line_bytes) Member {
    BlockRates block;
    Influence of_chunk;  ///< Of the digits outside the tile and the group.
    std::vector<Neighbour> neighbours;
  };

  struct Trip {
    std::span<const Phase> phases;
    std::vector<Index> chunks;  ///< The first state of each.
    std::optional<BlockCensus> census;
  };

  bool is_lowest() const { return digits_.inner.first == tables_.tile_digits; }
  IndexRange blocks_of(int rank) const;
  void tabulate_blocks();
  std::map<int, ChunkBuffers::Border> borders() const;
  std::vector<Index> chunks_up_to(int level) const;
  /// Where a block of a chunk begins in this rank's part of a vector, in bytes.
  Index offset_of(Index chunk, Index place) const;

  void select_chunk(Member& member, Index chunk) const;
  void select_block(Member& member, const BlockInChunk& block) const;
  /// A thread's turn 0 packs its first chunk. Each further one is a phase on a chunk, which reads one buffer
  /// and fills the other for the next turn.
  void take_turn(Trip& trip, int member, Index turn);

  MPI_Comm comm_;
  int rank_;
  const Blocking& blocking_;
  const ProductSpace& space_;
  const ClassRates& rates_;
  GroupDigits digits_;
  RateTables tables_;
  bool is_shared_;  ///< Whether ranks share each chunk. Otherwise each has chunks of its own.
  IndexRange owned_;
  std::vector<BlockInChunk> blocks_;
  std::deque<Member> members_;
  std::optional<ChunkBuffers> buffers_;  ///< Empty where a chunk is read in its place.
};

}  // namespace sisq
