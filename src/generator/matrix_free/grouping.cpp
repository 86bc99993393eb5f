#include "generator/matrix_free/grouping.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

/// Each group rounds a partial sum once more, and float_pass_rounding() allows for this many.
constexpr int most_groups = 5;

/// The stencil of a block stays in the L1 cache, and its rates take a few percent of its time. With a quarter
/// as many tiles they take a tenth.
constexpr Index most_tiles_per_block = 64;

/// A digit cannot be split, so a longer one would make chunks of many MiB.
constexpr int most_values_of_digit = 1024;

/// A full tile of doubles, or a wide one of floats.
constexpr Index tile_bytes = full_tile_size * sizeof(double);

/// A chunk of up to this many L2 caches reads only its two or three farthest neighbours from L3, which costs
/// less than another trip through memory. One that is the whole space has no such trip to save.
constexpr double most_caches_per_chunk = 5;
constexpr double most_caches_in_one_chunk = 0.5;

Index cache_bytes() {
  // Some systems do not say. Beyond the upper size, a core's share of L3 no longer holds the largest chunks.
  constexpr Index least_bytes = 256 << 10;
  constexpr Index most_bytes = 512 << 10;
  Index bytes = 0;
#ifdef _SC_LEVEL2_CACHE_SIZE
  bytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
#endif
  return std::clamp(bytes, least_bytes, most_bytes);
}

/// The most tiles in a chunk, where a rank has so many in all. Collective.
double tiles_for_cache(MPI_Comm comm, double tiles_of_rank) {
  const double in_cache = min_over_ranks(comm, static_cast<double>(cache_bytes())) / tile_bytes;
  const double in_largest = most_caches_per_chunk * in_cache;
  return tiles_of_rank <= in_largest ? most_caches_in_one_chunk * in_cache : in_largest;
}

}  // namespace

bool can_group(const Blocking& blocking, Precision entries) {
  const int tile_nodes = tile_nodes_for(entries);
  const NodeClasses& classes = blocking.space().classes();
  for (int c = 0; c < classes.count(); ++c) {
    if (classes.size(c) + 1 > (c < tile_nodes ? 2 : most_values_of_digit)) return false;
  }
  return tile_nodes <= blocking.first_shared_digit();
}

std::vector<GroupDigits> group_digits(MPI_Comm comm, const Blocking& blocking, Precision entries,
                                      Index chunk_tiles) {
  const int tile_nodes = tile_nodes_for(entries);
  const ProductSpace& space = blocking.space();
  const int top = space.classes().count();
  // The tiles that one rank has in a chunk of these digits.
  const auto tiles = [&](int first, int last) {
    const Index all = space.stride(last) / space.stride(first);
    return static_cast<double>(all) / (last > blocking.first_shared_digit() ? blocking.ranks() : 1);
  };
  const double most_tiles = chunk_tiles > 0 ? static_cast<double>(std::max<Index>(chunk_tiles, 2))
                                            : tiles_for_cache(comm, tiles(tile_nodes, top));
  const double block_tiles = std::min<double>(most_tiles_per_block, most_tiles / 2);

  std::vector<GroupDigits> groups;
  int last = top;
  int groups_left = 1;
  while (groups_left < most_groups && std::pow(most_tiles, groups_left) < tiles(tile_nodes, top))
    ++groups_left;
  do {
    const int shared = std::min(last, blocking.first_shared_digit());
    const double even = std::log2(tiles(tile_nodes, last)) / groups_left;
    const auto misfit = [&](int first) { return std::abs(std::log2(tiles(first, last)) - even); };
    int first = std::max(tile_nodes, std::min(last - 1, shared));
    while (first > tile_nodes && (groups_left == 1 || misfit(first - 1) < misfit(first) ||
                                  (shared < last && 4 * tiles(first, shared) < block_tiles))) {
      --first;
    }
    int middle = std::min(first + 1, shared);
    while (middle < shared && tiles(first, middle + 1) <= block_tiles) ++middle;
    groups.insert(groups.begin(), GroupDigits{{first, middle}, {middle, last}});
    last = first;
    --groups_left;
  } while (last > tile_nodes);
  return groups;
}

}  // namespace sisq
