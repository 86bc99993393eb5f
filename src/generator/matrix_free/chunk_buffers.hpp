#pragma once

#include <map>
#include <set>
#include <vector>

#include "generator/matrix_free/shared_segment.hpp"
#include "sisq/petsc/aligned_array.hpp"
#include "sisq/petsc/vector.hpp"

namespace sisq {

/// Two buffers for each thread, each of which holds a rank's blocks of one chunk. In the vector their tiles
/// lie a power of two apart, and would crowd into a few sets of the cache. Here they are packed side by side
/// (Goto and van de Geijn, "Anatomy of high-performance matrix multiplication").
///
/// Where ranks share a chunk, each also has copies of the blocks that it needs of its peers. They come
/// through shared memory on one machine, and otherwise as messages.
class ChunkBuffers {
 public:
  /// The blocks that two ranks need of each other, by their places in their owner's buffer.
  struct Border {
    std::set<Index> own;
    std::set<Index> theirs;
  };

  /// The sizes are the same on all ranks. `borders` has an entry for each peer. Collective.
  ChunkBuffers(MPI_Comm comm, bool share_memory, Index blocks, std::size_t block_bytes, int threads,
               const std::map<int, Border>& borders);

  /// The block at `place` in buffer 0 or 1 of a thread of this rank, or of a peer.
  std::byte* block(int rank, int member, int buffer, Index place) const {
    return of_rank_[rank] + offset_of(member, buffer, place);
  }

  /// Where the peers on this machine expect that block of this rank, or null if none needs it. Taking lines
  /// from another core's cache is slower than reading them from memory, so it should be written past the
  /// caches.
  std::byte* for_peers(int member, int buffer, Index place) const {
    return is_published_[place] ? segments_[rank_].get() + offset_of(member, buffer, place) : nullptr;
  }

  /// Waits until the peers have filled that buffer of all threads, and so are done with the other one.
  void exchange(int buffer);

 private:
  struct Message {
    int rank;
    IndexRange places;  ///< Empty within a machine.
  };

  Index offset_of(int member, int buffer, Index place) const {
    return ((2 * member + buffer) * blocks_ + place) * block_stride_;
  }

  MPI_Comm comm_;
  int rank_;
  Index blocks_;
  Index block_stride_;  ///< In bytes.
  int threads_;
  std::vector<SharedSegment> segments_;
  std::vector<std::unique_ptr<AlignedArray>> private_arrays_;
  std::vector<std::byte*> of_rank_;
  std::vector<bool> is_published_;
  std::vector<Message> sends_;
  std::vector<Message> receives_;
};

}  // namespace sisq
