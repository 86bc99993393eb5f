#pragma once

#include <vector>

#include "generator/matrix_free/blocking.hpp"

namespace sisq {

/// The digits of one group of the grouped pass. A chunk has a tile for each of their values.
struct GroupDigits {
  DigitRange inner;  ///< The lower ones, which number the tiles of a block.
  DigitRange outer;  ///< The higher ones, which number the blocks of a chunk.
};

/// Splits the digits above a tile of `tile_nodes` into as few groups as have chunks of about `chunk_tiles` on
/// each rank, lowest first. With 0, that size follows from the machine's cache. Only the last group has links
/// between ranks. Collective.
std::vector<GroupDigits> group_digits(MPI_Comm comm, const Blocking& blocking, int tile_nodes,
                                      Index chunk_tiles);

/// Whether a space has that many plain nodes within a rank, and no digit that is too long for any chunk.
bool can_group(const Blocking& blocking, int tile_nodes);

}  // namespace sisq
