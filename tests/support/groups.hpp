#pragma once

#include <memory>

#include "sisq/generator/matrix_free.hpp"
#include "sisq/petsc/collective.hpp"
#include "support/support.hpp"

namespace sisq::test {

/// The sizes of classes that leave room for three groups on up to three ranks.
inline std::vector<int> sizes_for_groups(bool with_twins) {
  if (with_twins) return {1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 5};
  return std::vector(rank_count(world()) == 3 ? 16 : 12, 1);
}

/// For a random_twin_model() of those `sizes`, with chunks just small enough to make so many groups.
inline std::unique_ptr<MatrixFreeGenerator> generator_in_groups(const Model& model,
                                                                const std::vector<int>& sizes, int groups,
                                                                Precision precision = Precision::float64,
                                                                bool share_memory = true) {
  for (Index tiles = 2048; tiles >= 2; tiles = tiles * 3 / 4) {
    auto generator = std::make_unique<MatrixFreeGenerator>(
        world(), model, NodeClasses(twin_keys(sizes)),
        CacheSizes{.block_states = 128, .share_memory = share_memory, .chunk_tiles = tiles}, precision);
    if (generator->group_count() == groups) return generator;
  }
  throw BadInput("no size of a chunk makes ", groups, " groups");
}

}  // namespace sisq::test
