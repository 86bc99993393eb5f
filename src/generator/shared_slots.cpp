#include "generator/shared_slots.hpp"

#include <cstring>
#include <exception>
#include <thread>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

/// Taking lines from another core's cache is slower than reading them from memory.
void copy_past_caches(const void* from, std::size_t bytes, std::byte* to) {
#ifdef __SSE2__
  if (bytes % 4096 == 0) {
    for (std::size_t i = 0; i < bytes / sizeof(__m128i); ++i) {
      _mm_stream_si128(reinterpret_cast<__m128i*>(to) + i,
                       _mm_loadu_si128(static_cast<const __m128i*>(from) + i));
    }
    return _mm_sfence();
  }
#endif
  std::memcpy(to, from, bytes);
}

}  // namespace

SharedSlots::SharedSlots(MPI_Comm comm, bool enabled, std::size_t slot_count, std::size_t slot_bytes)
    : comm_(comm),
      rank_(rank_of(comm)),
      slot_bytes_(slot_bytes),
      bases_(rank_count(comm)),
      loans_(slot_count) {
  if (!enabled || rank_count(comm) == 1) return;
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine);
  std::vector<int> ranks(rank_count(machine));
  MPI_Allgather(&rank_, 1, MPI_INT, ranks.data(), 1, MPI_INT, machine);
  // A header more than is needed, so that the slots can begin on a cache line.
  const auto bytes = static_cast<MPI_Aint>((slot_count * slot_bytes / header_bytes + 3) * header_bytes);
  void* base = nullptr;
  MPI_Win_allocate_shared(bytes, 1, MPI_INFO_NULL, machine, &base, &window_);
  for (int i = 0; i < std::ssize(ranks); ++i) {
    MPI_Aint size = 0;
    int unit = 0;
    MPI_Win_shared_query(window_, i, &size, &unit, &base);
    bases_[ranks[i]] = static_cast<std::byte*>(base) + (64 - reinterpret_cast<std::uintptr_t>(base) % 64);
  }
  release(-1);
  MPI_Barrier(machine);
  MPI_Comm_free(&machine);
}

SharedSlots::~SharedSlots() {
  // Freeing waits for all ranks, and a failure may be this rank's alone.
  if (window_ != MPI_WIN_NULL && std::uncaught_exceptions() == 0) MPI_Win_free(&window_);
}

void SharedSlots::write(int slot, const void* data, std::size_t bytes, int reader, Index step) {
  Loan& loan = loans_[slot];
  while (loan.reader >= 0 && released_by(loan.reader).load(std::memory_order_acquire) < loan.step) {
    int found = 0;
    // Keeps this rank's messages moving.
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, comm_, &found, MPI_STATUS_IGNORE);
    std::this_thread::yield();
  }
  copy_past_caches(data, bytes, bases_[rank_] + header_bytes + slot * slot_bytes_);
  std::atomic_thread_fence(std::memory_order_release);
  loan = {reader, step};
}

void SharedSlots::release(Index step) {
  if (reaches(rank_)) released_by(rank_).store(step, std::memory_order_release);
}

}  // namespace sisq
