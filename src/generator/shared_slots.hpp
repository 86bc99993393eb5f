#pragma once

#include <mpi.h>

#include <atomic>
#include <cstddef>
#include <vector>

#include "sisq/petsc/vector.hpp"

namespace sisq {

/// For each rank, slots in an MPI window that the other ranks of its machine can read. Handing a block over
/// through them takes one copy, where MPI's own transport calls the kernel for each message.
class SharedSlots {
 public:
  /// Collective. Unless `enabled`, no rank counts as being on this machine.
  SharedSlots(MPI_Comm comm, bool enabled, std::size_t slot_count, std::size_t slot_bytes);
  SharedSlots(const SharedSlots&) = delete;
  SharedSlots& operator=(const SharedSlots&) = delete;
  ~SharedSlots();

  bool reaches(int rank) const { return bases_[rank] != nullptr; }

  /// Copies `data` into one of this rank's slots, which `reader` may use until it has released step `step`.
  /// Waits until the slot's last reader is done with it.
  void write(int slot, const void* data, std::size_t bytes, int reader, Index step);

  /// After a message from `rank` that says it is written.
  const void* read(int rank, int slot) const { return bases_[rank] + header_bytes + slot * slot_bytes_; }

  /// Says that this rank needs nothing more from this step or those before.
  void release(Index step);

 private:
  static constexpr std::size_t header_bytes = 4096;

  std::atomic_ref<Index> released_by(int rank) const {
    return std::atomic_ref(*reinterpret_cast<Index*>(bases_[rank]));
  }

  struct Loan {
    int reader = -1;
    Index step = 0;
  };

  MPI_Comm comm_;
  int rank_;
  std::size_t slot_bytes_;
  MPI_Win window_ = MPI_WIN_NULL;
  std::vector<std::byte*> bases_;
  std::vector<Loan> loans_;
};

}  // namespace sisq
