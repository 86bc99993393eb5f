#pragma once

#include <vector>

#include "sisq/petsc/aligned_array.hpp"

namespace sisq {

/// As reserve(), on huge pages. They spare a long vector most of its page faults and TLB misses.
template <class Item>
void reserve_huge_pages(std::vector<Item>& items, std::size_t count) {
  if (count <= items.capacity()) return;
  std::vector<Item> larger;
  larger.reserve(count);
  prefer_huge_pages(larger.data(), count * sizeof(Item));
  larger.insert(larger.end(), items.begin(), items.end());
  items = std::move(larger);
}

}  // namespace sisq
