#pragma once

#include <array>
#include <functional>
#include <vector>

#include "generator/blocking.hpp"
#include "sisq/petsc/aligned_array.hpp"

namespace sisq {

/// Brings each block the neighbouring blocks that other ranks own, a few at a time, so that no rank holds a
/// ghost copy of the vector. All ranks go through the same steps, and work on at most one block in each.
class BlockExchange {
 public:
  /// `step_of(rank, i)` is the step at which that rank works on its i-th block.
  BlockExchange(MPI_Comm comm, const Blocking& blocking, const std::function<Index(int, Index)>& step_of);

  Index step_count() const { return step_count_; }

  /// Starts the messages of a step. `local` is this rank's part of the vector. Two steps may be under way.
  void start(Index step, const double* local);
  void finish(Index step);

  /// After finish(): the neighbour along `digit` of this step's block.
  const double* received(Index step, int digit, int change) const;

 private:
  struct Message {
    Index step;
    Index local_block;
    int rank;
    int tag;  ///< Names the link, as the receiver sees it.
  };

  static std::span<const Message> of_step(const std::vector<Message>& messages, Index step);
  double* slot(Index step, std::size_t place) const;

  MPI_Comm comm_;
  Index block_size_;
  Index step_count_ = 0;
  std::vector<Message> sends_;
  std::vector<Message> receives_;
  std::unique_ptr<AlignedArray> buffer_;
  std::array<std::vector<MPI_Request>, 2> requests_;
};

}  // namespace sisq
