#include "generator/block_walker.hpp"

namespace sisq {

Block BlockWalker::with_neighbours(Index i, Side side, const Sources& sources) {
  Block block = alone(i);
  neighbours_.clear();
  for (int digit = blocking_.outer_digits().first; digit < blocking_.outer_digits().last; ++digit) {
    const int count = rates_.counts[digit];
    for (const int change : {-1, 1}) {
      if (count + change < 0 || count + change > class_rates_.size(digit)) continue;
      const Index other = i + change * blocking_.block_stride(digit);
      const bool is_local = other >= 0 && other < blocking_.owned_blocks().size();
      if (is_local && sources.panels_follow && blocking_.in_panel(digit)) continue;
      Term term = term_along(class_rates_, side, digit, count, change);
      term.pressure += rates_.outer.pressure[digit];
      neighbours_.push_back(
          {is_local ? sources.local + other * blocking_.block_size()
                    : static_cast<const double*>(sources.exchange.received(sources.step, digit, change)),
           term, is_infection(side, change)});
    }
  }
  block.neighbours = neighbours_;
  return block;
}

}  // namespace sisq
