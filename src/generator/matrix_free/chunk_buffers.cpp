#include "generator/matrix_free/chunk_buffers.hpp"

#include <atomic>

#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

/// Between two blocks, so that the same tile of each lies in other sets of the L1 cache.
constexpr Index padding_bytes = 512;

/// Above those of BlockExchange.
constexpr int chunk_tag = 1000;

std::vector<IndexRange> as_ranges(const std::set<Index>& places) {
  std::vector<IndexRange> ranges;
  for (const Index place : places) {
    if (ranges.empty() || ranges.back().end < place) ranges.push_back({place, place});
    ++ranges.back().end;
  }
  return ranges;
}

}  // namespace

ChunkBuffers::ChunkBuffers(MPI_Comm comm, bool share_memory, Index blocks, std::size_t block_bytes,
                           int threads, const std::map<int, Border>& borders)
    : comm_(comm),
      rank_(rank_of(comm)),
      blocks_(blocks),
      block_stride_(static_cast<Index>(block_bytes) + padding_bytes),
      threads_(threads),
      segments_(rank_count(comm)),
      of_rank_(rank_count(comm)),
      is_published_(blocks) {
  const std::size_t bytes = 2 * blocks * threads * block_stride_;
  if (share_memory) segments_ = share_segments(comm, bytes);
  const auto buffers_of = [&](int rank) {
    if (rank != rank_ && segments_[rank] != nullptr) return segments_[rank].get();
    private_arrays_.push_back(std::make_unique<AlignedArray>(bytes / sizeof(double)));
    return reinterpret_cast<std::byte*>(private_arrays_.back()->data());
  };
  fail_together(comm, [&] {
    of_rank_[rank_] = buffers_of(rank_);
    for (const auto& [peer, border] : borders) of_rank_[peer] = buffers_of(peer);
  });
  for (const auto& [peer, border] : borders) {
    const bool is_near = segments_[peer] != nullptr;
    for (const Index place : border.own) is_published_[place] = is_published_[place] || is_near;
    const std::vector<IndexRange> signal_alone(1);
    for (const IndexRange places : is_near ? signal_alone : as_ranges(border.own))
      sends_.push_back({peer, places});
    for (const IndexRange places : is_near ? signal_alone : as_ranges(border.theirs))
      receives_.push_back({peer, places});
  }
}

void ChunkBuffers::exchange(int buffer) {
  std::vector<MPI_Request> requests;
  const auto bytes_of = [&](IndexRange places) { return static_cast<int>(places.size() * block_stride_); };
  std::atomic_thread_fence(std::memory_order_release);
  for (int member = 0; member < threads_; ++member) {
    for (const auto& [peer, places] : receives_) {
      check_mpi(MPI_Irecv(block(peer, member, buffer, places.begin), bytes_of(places), MPI_BYTE, peer,
                          chunk_tag, comm_, &requests.emplace_back()));
    }
    for (const auto& [peer, places] : sends_) {
      check_mpi(MPI_Isend(block(rank_, member, buffer, places.begin), bytes_of(places), MPI_BYTE, peer,
                          chunk_tag, comm_, &requests.emplace_back()));
    }
  }
  if (!requests.empty())
    check_mpi(MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE));
  std::atomic_thread_fence(std::memory_order_acquire);
}

}  // namespace sisq
