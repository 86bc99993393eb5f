#pragma once

#include <vector>

#include "generator/matrix_free/blocking.hpp"

namespace sisq {

/// The digits of one group of the grouped pass. A chunk has a tile for each of their values.
struct GroupDigits {
  DigitRange inner;  ///< The lower ones, which number the tiles of a block.
  DigitRange outer;  ///< The higher ones, which number the blocks of a chunk.
};

/// A tile of the grouped pass has the same bytes, whichever `entries` its kernels read.
constexpr int tile_nodes_for(Precision entries) {
  return entries == Precision::float32 ? wide_tile_digits : full_tile_digits;
}

/// Splits the digits above the tile into as few groups as have chunks of about `chunk_tiles` on
/// each rank, lowest first. With 0, that size follows from the machine's cache. Only the last group has links
/// between ranks. Collective.
std::vector<GroupDigits> group_digits(MPI_Comm comm, const Blocking& blocking, Precision entries,
                                      Index chunk_tiles);

/// Whether a space has the plain nodes of a tile within a rank, and no digit that is too long for any chunk.
bool can_group(const Blocking& blocking, Precision entries);

}  // namespace sisq
