#include "generator/matrix_free/blocking.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/team.hpp"
#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

/// Between two meetings of the threads. With fewer, the wait for the slowest costs more than a few percent.
constexpr Index blocks_per_thread = 4;
/// A pass in place sets the blocks of a step aside, so only a long one takes more: up to this many times as
/// many, while it keeps this many steps.
constexpr Index longest_step_in_place = 8;
constexpr Index least_steps_in_place = 256;

/// Where the slabs cannot be shared evenly, a rank gets this many or more, and so at most 3% above the mean.
constexpr Index least_uneven_slabs = 32;

/// As high as even shares allow, so that few digits have links between ranks.
int first_shared_digit_of(const ProductSpace& space, int lowest, int ranks) {
  for (int digit = space.classes().count(); digit > lowest; --digit) {
    const Index slabs = space.size() / space.stride(digit);
    if (slabs % ranks == 0 || slabs >= least_uneven_slabs * ranks) return digit;
  }
  return lowest;
}

}  // namespace

Blocking::Blocking(const ProductSpace& space, CacheSizes cache, MPI_Comm comm, Precision precision)
    : space_(space),
      ranks_(rank_count(comm)),
      shares_memory_(cache.share_memory),
      precision_(precision),
      inner_(inner_digits_of(space.classes(), cache, ranks_, precision)),
      first_shared_digit_(first_shared_digit_of(space, inner_.last, ranks_)),
      owned_(blocks_of(rank_of(comm))),
      threads_(threads_for(static_cast<double>(owned_states().size()), cache)) {
  const auto largest_team = static_cast<Index>(max_over_ranks(comm, threads_));
  if (largest_team > 1) blocks_per_step_ = blocks_per_step_in_place_ = blocks_per_thread * largest_team;
  if (ranks_ == 1) blocks_per_step_ = owned_.size();
  if (ranks_ == 1 && threads_ > 1) {
    blocks_per_step_in_place_ = std::clamp(owned_.size() / least_steps_in_place, blocks_per_step_in_place_,
                                           longest_step_in_place * blocks_per_step_in_place_);
  }
}

int Blocking::threads_for(double owned_states, CacheSizes cache) {
  return team_size_for(owned_states, static_cast<double>(blocks_per_thread * cache.block_states));
}

DigitRange Blocking::inner_digits_of(const NodeClasses& classes, CacheSizes cache, int ranks,
                                     Precision precision) {
  const int most_tile_digits = precision == Precision::float32 ? wide_tile_digits : full_tile_digits;
  int first = 0;
  while (first < std::min(most_tile_digits, classes.count()) && classes.size(first) == 1) ++first;
  constexpr double least_blocks_per_rank = 8;  // So that the shares are nearly even.
  double states = std::exp2(first);
  const double largest =
      std::min(static_cast<double>(cache.block_states) * states / std::exp2(most_tile_digits),
               classes.state_count() / (ranks == 1 ? 1 : least_blocks_per_rank * ranks));
  int last = first;
  while (last < classes.count() && (states *= classes.size(last) + 1) <= largest) ++last;
  return {first, last};
}

IndexRange Blocking::blocks_of(int rank) const {
  const IndexRange slabs = even_share(space_.size() / space_.stride(first_shared_digit_), rank, ranks_);
  return {slabs.begin * block_stride(first_shared_digit_), slabs.end * block_stride(first_shared_digit_)};
}

int Blocking::owner_of(Index block) const {
  int low = 0;
  for (int high = ranks_ - 1; low < high;) {
    const int middle = (low + high) / 2;
    if (block < blocks_of(middle).end) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

}  // namespace sisq
