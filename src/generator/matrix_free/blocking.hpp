#pragma once

#include "sisq/generator/matrix_free.hpp"

namespace sisq {

/// What two threads write must not share one.
constexpr int cache_line_bytes = 64;

/// A full tile fills eight vectors of AVX-512 with doubles. More are no faster, as the registers run out.
constexpr int full_tile_digits = 6;
constexpr int full_tile_size = 1 << full_tile_digits;
/// A wide tile does so with floats, and is used in single precision where there are enough plain nodes.
constexpr int wide_tile_digits = 7;
constexpr int wide_tile_size = 1 << wide_tile_digits;

/// The digits (classes) of a product space from `first` up to, and without, `last`.
struct DigitRange {
  int first = 0;
  int last = 0;
  int size() const { return last - first; }
};

/// Cuts a product space into tiles, blocks and the ranks' shares. The lowest digits, up to six or seven plain
/// nodes, form a tile. The inner digits number the tiles of a block, and the outer digits number the blocks.
class Blocking {
 public:
  /// Collective.
  Blocking(const ProductSpace& space, CacheSizes cache, MPI_Comm comm,
           Precision precision = Precision::float64);

  static DigitRange inner_digits_of(const NodeClasses& classes, CacheSizes cache, int ranks,
                                    Precision precision = Precision::float64);

  static int threads_for(double owned_states, CacheSizes cache);

  DigitRange tile_digits() const { return {0, inner_.first}; }
  DigitRange inner_digits() const { return inner_; }
  DigitRange outer_digits() const { return {inner_.last, space_.classes().count()}; }

  /// Ranks own whole slabs: the states that agree in this digit and all above it.
  int first_shared_digit() const { return first_shared_digit_; }

  Index tile_size() const { return space_.stride(inner_.first); }
  Index block_size() const { return space_.stride(inner_.last); }
  std::size_t block_bytes() const { return block_size() * entry_bytes(precision_); }
  Index tiles_per_block() const { return block_size() / tile_size(); }
  /// How many blocks apart the two ends of an outer digit's links are.
  Index block_stride(int digit) const { return space_.stride(digit) / block_size(); }

  IndexRange blocks_of(int rank) const;
  IndexRange owned_blocks() const { return owned_; }
  IndexRange owned_states() const { return {owned_.begin * block_size(), owned_.end * block_size()}; }
  int owner_of(Index block) const;

  /// Calls `visit(other, digit, change)` for each block that differs from `block` by one infected node.
  template <class Visit>
  void for_each_neighbour(Index block, const Visit& visit) const {
    std::array<int, max_classes> counts{};
    space_.decode(block * block_size(), counts);
    for (int digit = outer_digits().first; digit < outer_digits().last; ++digit) {
      if (counts[digit] > 0) visit(block - block_stride(digit), digit, -1);
      if (counts[digit] < space_.classes().size(digit)) visit(block + block_stride(digit), digit, 1);
    }
  }

  /// Those that share this rank's blocks.
  int threads() const { return threads_; }
  /// The blocks that a rank works on between two exchanges. It is the same on all ranks.
  Index blocks_per_step() const { return blocks_per_step_; }
  /// The same for a pass in place, which must set them all aside.
  Index blocks_per_step_in_place() const { return blocks_per_step_in_place_; }
  /// The places in a pass of this rank's blocks of one step.
  IndexRange places_in_step(Index step, Index per_step) const {
    return {std::clamp<Index>(step * per_step, 0, owned_.size()),
            std::clamp<Index>((step + 1) * per_step, 0, owned_.size())};
  }

  Precision precision() const { return precision_; }
  bool shares_memory() const { return shares_memory_; }
  int ranks() const { return ranks_; }
  const ProductSpace& space() const { return space_; }

 private:
  const ProductSpace& space_;
  int ranks_;
  bool shares_memory_;
  Precision precision_;
  DigitRange inner_;
  int first_shared_digit_;
  IndexRange owned_;
  int threads_;
  Index blocks_per_step_ = 1;
  Index blocks_per_step_in_place_ = 1;
};

}  // namespace sisq
