#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "petsc/huge_vector.hpp"

namespace sisq {

/// A stable sort of links by their source, and then by `before`. The sources are counted, so that only the
/// links of one node are compared.
template <class Item, class SourceOf, class Before>
void sort_by_source(std::vector<Item>& items, int nodes, SourceOf source_of, Before before) {
  std::vector<std::size_t> places(nodes + 1);
  for (const Item& item : items) ++places[source_of(item) + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  std::vector<Item> sorted;
  reserve_huge_pages(sorted, items.size());
  sorted.resize(items.size());
  for (const Item& item : items) sorted[places[source_of(item)]++] = item;
  items = std::move(sorted);
  Item* first = items.data();
  for (int node = 0; node < nodes; ++node) {
    Item* const last = items.data() + places[node];
    if (!std::is_sorted(first, last, before)) std::stable_sort(first, last, before);
    first = last;
  }
}

}  // namespace sisq
