#include "generator/matrix_free/block_walker.hpp"

namespace sisq {

Block BlockWalker::gathered(Index i, Side side, const Sources& sources, Precision arithmetic) {
  Block block = alone(i);
  neighbours_.clear();
  const IndexRange owned = blocking_.owned_blocks();
  blocking_.for_each_neighbour(owned.begin + i, [&](Index other, int digit, int change) {
    Term term = term_along(class_rates_, side, digit, rates_.counts[digit], change);
    term.pressure += rates_.outer.pressure[digit];
    neighbours_.push_back({owned.contains(other) ? sources.local(other - owned.begin)
                                                 : sources.exchange.received(sources.step, i, digit, change),
                           term, is_infection(side, change)});
  });
  block.neighbours = neighbours_;
  if (tables_.precision == Precision::float32 && tables_.tile_size == wide_tile_size)
    block.arithmetic = arithmetic;
  if (block.neighbours.size() <= neighbours_at_once) return block;
  double* sums =
      (neighbour_sums_ ? *neighbour_sums_ : neighbour_sums_.emplace(blocking_.block_size())).data();
  sum_neighbours(block, sources.local(i), sums);
  return {tables_, rates_, {}, block.arithmetic, sums};
}

}  // namespace sisq
