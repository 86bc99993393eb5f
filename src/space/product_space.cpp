#include "sisq/space/product_space.hpp"

#include <bit>

namespace sisq {

ProductSpace::ProductSpace(NodeClasses node_classes) : StateSpace(std::move(node_classes)), strides_{1} {
  if (classes().state_count() > 0x1p62) throw LimitExceeded("a state space may have at most 2^62 states");
  for (int c = 0; c < classes().count(); ++c) strides_.push_back(strides_.back() * (classes().size(c) + 1));
}

void ProductSpace::decode(Index state, std::span<int> counts) const {
  for (int c = 0; c < classes().count(); ++c) {
    const int radix = classes().size(c) + 1;
    counts[c] = static_cast<int>(radix == 2 ? state & 1 : state % radix);
    state = radix == 2 ? state >> 1 : state / radix;
  }
}

Index ProductSpace::encode(std::span<const int> counts) const {
  Index state = 0;
  for (int c = 0; c < classes().count(); ++c) state += counts[c] * strides_[c];
  return state;
}

int ProductSpace::level(Index state) const {
  return classes().all_singletons() ? std::popcount(static_cast<std::uint64_t>(state))
                                    : StateSpace::level(state);
}

}  // namespace sisq
